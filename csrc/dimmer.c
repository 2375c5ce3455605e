#include "dimmer.h"

/* Twice as many as the finest output has, since gamma stretches the bright ones. */
enum { FADE_STEPS = 16384 };

float lv_progress(int64_t start_ns, int64_t duration_ns, int64_t now_ns, int64_t *next_ns)
{
	int64_t elapsed_ns = now_ns - start_ns, step_ns = duration_ns / FADE_STEPS;

	if (!duration_ns || elapsed_ns >= duration_ns)
		return 1;
	if (step_ns > duration_ns - elapsed_ns)
		step_ns = duration_ns - elapsed_ns;
	if (now_ns + step_ns < *next_ns)
		*next_ns = now_ns + step_ns;
	return elapsed_ns > 0 ? (float)elapsed_ns / (float)duration_ns : 0;
}

float lv_dimmer_factor(const struct lv_dimmer *dimmer, int64_t now_ns, int64_t *next_ns)
{
	float part = lv_progress(dimmer->start_ns, dimmer->duration_ns, now_ns, next_ns);

	return part < 1 ? dimmer->from + (dimmer->to - dimmer->from) * part : dimmer->to;
}

void lv_dimmer_set(struct lv_dimmer *dimmer, float factor, int64_t fade_ns, int64_t now_ns)
{
	float from = lv_dimmer_factor(dimmer, now_ns, &(int64_t){ 0 });

	*dimmer = (struct lv_dimmer){ now_ns, fade_ns, from, factor };
}
