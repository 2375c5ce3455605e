#include "fit.h"

enum {
	/* A factor is a multiple of one over this, which is 1/64 of a value's step. */
	FACTOR_STEPS = 16384,
	GUESSES = 2
};

/* Values stay as wide as floats here, so that the compiler can work on several at once. */
static inline void round_steady(const struct lv_demand *restrict demand, struct lv_scale scale,
				int32_t *restrict values)
{
	for (int i = 0; i < LV_OUTPUTS; i++) {
		float exact = demand->wanted[i] * scale.factor + 0.5f;
		float lowest = scale.keeps_lit ? demand->lowest[i] : 0,
		      highest = demand->highest[i];

		exact = exact > lowest ? exact : lowest;
		values[i] = (int32_t)(exact < highest ? exact : highest);
	}
}

float lv_share_values(const struct lv_share *share, struct lv_scale scale, int32_t *values)
{
	if (share->heat_scale.factor < scale.factor)
		scale.factor = share->heat_scale.factor;
	scale.keeps_lit &= share->heat_scale.keeps_lit;
	round_steady(&share->demand, scale, values);
	/* A strobe is never dimmed; the rest yields to it. */
	if (share->chip->strobe_value)
		values[share->chip->strobe_output] = share->chip->strobe_value;
	return scale.factor;
}

void lv_share_loads(const struct lv_share *restrict share, const int32_t *restrict values,
		    uint32_t *restrict loads)
{
	for (int i = 0; i < LV_OUTPUTS; i++) {
		uint32_t value = values[i];

		/* 255 is full on, which is 256 steps. */
		loads[i] = (value + (value + 1) / 256) * share->demand.step_loads[i];
	}
}

/* What counts against a limit, at some scale. */
typedef double measure_ua(const struct lv_share *shares, size_t count, struct lv_scale scale);

/* A strobe is too short to count as heat. Leaving it out also keeps the other LEDs steady. */
static double heat_ua(const struct lv_share *share, size_t count, struct lv_scale scale)
{
	int32_t values[LV_OUTPUTS];
	uint32_t loads[LV_OUTPUTS];
	double total = 0;

	(void)count;
	round_steady(&share->demand, scale, values);
	lv_share_loads(share, values, loads);
	for (int i = 0; i < LV_OUTPUTS; i++)
		total += (int32_t)loads[i] * (1 - share->chip->heat_discounts[i]);
	return total / LV_LOAD_PER_UA;
}

/* A paused chip goes on drawing what it drew, but room is made for its coming strobe. */
static double load_ua(const struct lv_share *shares, size_t count, struct lv_scale scale)
{
	uint64_t total = 0;

	for (const struct lv_share *share = shares; share < shares + count; share++) {
		const struct lv_chip *chip = share->chip;
		int32_t values[LV_OUTPUTS];
		uint32_t loads[LV_OUTPUTS], chip_load = 0;

		lv_share_values(share, scale, values);
		lv_share_loads(share, values, loads);
		for (int i = 0; i < LV_OUTPUTS && chip->paused; i++)
			if (i != chip->strobe_output || !chip->strobe_value)
				loads[i] = chip->most_loads[i];
		for (int i = 0; i < LV_OUTPUTS; i++)
			chip_load += loads[i];
		total += chip_load;
	}
	return (double)total / LV_LOAD_PER_UA;
}

static int clamp(double value, int lowest, int highest)
{
	return value > highest ? highest : value > lowest ? (int)value : lowest;
}

/*
 * The highest step that fits, or -1. Rounding makes the load a staircase, so it is searched for:
 * the first tries take the load to be proportional, and the rest move on in growing strides.
 */
static int highest_step(const struct lv_share *shares, size_t count, double limit_ua,
			measure_ua *measure, bool keeps_lit)
{
	int fitting = -1, too_high = FACTOR_STEPS + 1, step = FACTOR_STEPS, stride = 1;

	for (int tries = 0;; tries++) {
		struct lv_scale scale = { (float)step / FACTOR_STEPS, keeps_lit };
		double measured_ua = measure(shares, count, scale);
		bool fits = measured_ua <= limit_ua;

		*(fits ? &fitting : &too_high) = step;
		if (too_high - fitting == 1)
			return fitting;

		int middle = (fitting + too_high) / 2;

		if (tries < GUESSES && measured_ua > 0) {
			step = clamp(step * limit_ua / measured_ua, fitting + 1, too_high - 1);
		} else {
			step = fits ? clamp(step + stride, step, middle) :
				      clamp(step - stride, middle, step);
			stride = stride < FACTOR_STEPS ? 2 * stride : stride;
		}
	}
}

static struct lv_scale fit(const struct lv_share *shares, size_t count, double limit_ua,
			   measure_ua *measure)
{
	int step = highest_step(shares, count, limit_ua, measure, true);

	if (step >= 0)
		return (struct lv_scale){ (float)step / FACTOR_STEPS, true };
	/* Something has to go dark, so the factor must tell that the chips are limited. */
	step = clamp(highest_step(shares, count, limit_ua, measure, false), 0, FACTOR_STEPS - 1);
	return (struct lv_scale){ (float)step / FACTOR_STEPS, false };
}

struct lv_scale lv_fit_heat(const struct lv_share *share)
{
	double allowance_ua = share->chip->allowance_ua;

	return allowance_ua ? fit(share, 1, allowance_ua, heat_ua) : LV_UNLIMITED;
}

struct lv_scale lv_fit_budget(const struct lv_share *shares, size_t count, double budget_ua)
{
	return fit(shares, count, budget_ua, load_ua);
}

static float factor_for(double limit_ua, double load)
{
	return load > limit_ua * LV_LOAD_PER_UA ? (float)(limit_ua * LV_LOAD_PER_UA / load) : 1;
}

float lv_estimate_heat_factor(const struct lv_share *share)
{
	const struct lv_demand *demand = &share->demand;
	double load = 0;

	if (!share->chip->allowance_ua)
		return 1;
	for (int i = 0; i < LV_OUTPUTS; i++)
		load += demand->wanted[i] * demand->step_loads[i] *
			(1 - share->chip->heat_discounts[i]);
	return factor_for(share->chip->allowance_ua, load);
}

float lv_estimate_budget_factor(const struct lv_share *shares, size_t count, double budget_ua)
{
	double load = 0;

	for (const struct lv_share *share = shares; share < shares + count; share++) {
		float chip_load = 0;

		for (int i = 0; i < LV_OUTPUTS; i++)
			chip_load += share->demand.wanted[i] * share->demand.step_loads[i];
		load += chip_load * lv_estimate_heat_factor(share);
	}
	return factor_for(budget_ua, load);
}
