/* From levels to the values of outputs: gamma, balance, master and limits, rounded once. */
#include <math.h>

#include "encoder.h"

/* Finds a scale to within 1/64 of a step. */
enum { HALVINGS = 14 };

struct scale {
	float factor;
	bool keeps_lit; /* no output that should be lit is rounded to 0 */
};

static const struct scale UNLIMITED = { 1, true };

/* A chip's part of the frame. */
struct share {
	struct lv_chip *chip;
	float wanted[LV_OUTPUTS];
	struct scale scale;
};

static struct scale lesser(struct scale first, struct scale second)
{
	return (struct scale){ fminf(first.factor, second.factor),
			       first.keeps_lit && second.keeps_lit };
}

static void want(struct share *share, const uint8_t *levels, float master)
{
	const struct lv_chip *chip = share->chip;

	for (int i = 0; i < LV_OUTPUTS; i++) {
		const struct lv_output *output = &chip->outputs[i];
		bool dark = chip->blanked || output->channel == LV_UNUSED;

		share->wanted[i] =
			dark ? 0 : chip->curve[levels[output->channel]] * output->top * master;
	}
}

static void round_steady(const struct share *share, struct scale scale, uint8_t *values)
{
	for (int i = 0; i < LV_OUTPUTS; i++) {
		int value = (int)(share->wanted[i] * scale.factor + 0.5f);

		values[i] = value | (!value & (share->wanted[i] > 0) & scale.keeps_lit);
	}
}

static void round_values(const struct share *share, struct scale scale, uint8_t *values)
{
	round_steady(share, scale, values);
	/* A strobe is never dimmed; the rest yields to it. */
	if (share->chip->strobe_value)
		values[share->chip->strobe_output] = share->chip->strobe_value;
}

static double output_ua(const struct lv_chip *chip, int output, uint8_t value)
{
	/* 255 is full on, which is 256 steps. */
	return (value == 255 ? 256 : value) * chip->outputs[output].step_ua;
}

/* What counts against a limit, at some scale. */
typedef double measure_ua(const struct share *shares, size_t count, struct scale scale);

/* A strobe is too short to count as heat. Leaving it out also keeps the other LEDs steady. */
static double heat_ua(const struct share *shares, size_t count, struct scale scale)
{
	double total_ua = 0;

	for (const struct share *share = shares; share < shares + count; share++) {
		uint8_t values[LV_OUTPUTS];

		round_steady(share, scale, values);
		for (int i = 0; i < LV_OUTPUTS; i++)
			total_ua += output_ua(share->chip, i, values[i]) *
				    (1 - share->chip->outputs[i].heat_discount);
	}
	return total_ua;
}

/* A paused chip goes on drawing what it drew, but room is made for its coming strobe. */
static double load_ua(const struct share *shares, size_t count, struct scale scale)
{
	double total_ua = 0;

	for (const struct share *share = shares; share < shares + count; share++) {
		uint8_t values[LV_OUTPUTS];
		bool held = share->chip->paused;

		round_values(share, lesser(scale, share->scale), values);
		for (int i = 0; i < LV_OUTPUTS; i++)
			total_ua += held && !(i == share->chip->strobe_output &&
					      share->chip->strobe_value) ?
					    share->chip->most_ua[i] :
					    output_ua(share->chip, i, values[i]);
	}
	return total_ua;
}

/* The highest scale that fits. Rounding makes the load a staircase, so it is searched for. */
static struct scale fit(const struct share *shares, size_t count, double limit_ua,
			measure_ua *measure)
{
	if (!limit_ua || measure(shares, count, UNLIMITED) <= limit_ua)
		return UNLIMITED;

	struct scale best = { 0, measure(shares, count, (struct scale){ 0, true }) <= limit_ua };
	float step = 1;

	for (int i = 0; i < HALVINGS; i++) {
		struct scale tried = { best.factor + (step /= 2), best.keeps_lit };

		if (measure(shares, count, tried) <= limit_ua)
			best = tried;
	}
	return best;
}

/* Returns whether a limit holds the chip back. */
static bool pack(const struct share *share, struct scale scale, bool has_limits)
{
	struct lv_chip *chip = share->chip;
	uint8_t values[LV_OUTPUTS];
	bool limited = false;

	round_values(share, scale, values);
	for (int i = 0; i < LV_OUTPUTS && scale.factor < 1; i++)
		limited |= share->wanted[i] > 0;
	limited |= chip->ops->pack(chip, values);
	for (int i = 0; i < LV_OUTPUTS && has_limits; i++)
		chip->target_ua[i] = output_ua(chip, i, values[i]);
	return limited;
}

void lv_encoder_render(struct lv_encoder *encoder, const uint8_t *levels, float master)
{
	struct share shares[LV_MAX_CHIPS];
	uint64_t limited = 0;

	for (size_t i = 0; i < encoder->chip_count; i++) {
		struct share *share = &shares[i];

		share->chip = encoder->chips[i];
		share->scale = UNLIMITED;
		want(share, levels, master);
		share->scale = fit(share, 1, share->chip->allowance_ua, heat_ua);
		levels += share->chip->frame_size;
	}

	struct scale supply = encoder->chip_count ? fit(shares, encoder->chip_count,
							encoder->budget_ua, load_ua) :
						    UNLIMITED;

	for (size_t i = 0; i < encoder->chip_count; i++)
		limited |= (uint64_t)pack(&shares[i], lesser(supply, shares[i].scale),
					  encoder->has_limits)
			   << i;
	encoder->limited = limited;
}
