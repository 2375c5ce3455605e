/* The order of a frame's writes. With limits, whatever falls is written before whatever rises. */
#include "encoder.h"

#include <string.h>

#include "light.h"

#define BIT(n) (UINT64_C(1) << (n))

/* A chip's load before its writes, after them, and at worst in between. */
struct load {
	uint32_t before, after, peak;
};

/* Where a chip stands between its falls and its rises. */
struct halfway {
	const uint8_t *registers; /* NULL if they cannot be trusted */
	uint32_t planned_bits; /* up to the end of its falls */
	bool raises_current;
	uint8_t lows[LV_REGISTERS];
};

static struct load load_of(const struct lv_chip *chip)
{
	const uint32_t *afters = chip->paused ? chip->most_loads : chip->target_loads;
	struct load load = { 0 };

	for (int i = 0; i < LV_OUTPUTS; i++) {
		int32_t before = chip->most_loads[i], after = afters[i];

		load.before += before;
		load.after += after;
		load.peak += before > after ? before : after;
	}
	return load;
}

static bool passes(uint64_t load, double limit_ua)
{
	return limit_ua && (double)(int64_t)load > limit_ua * LV_LOAD_PER_UA;
}

/* Its first write after power-on, which has no light to protect. */
static bool starts_cold(const struct lv_chip *chip)
{
	return chip->blanked && !memcmp(chip->least, (uint8_t[LV_REGISTERS]){ 0 }, LV_REGISTERS);
}

/* This counts for outputs that are going dark too, since the current would meet their old duty. */
static bool raises_current(const struct lv_chip *chip)
{
	return chip->ops->raises_current && chip->ops->raises_current(chip->least, chip->target) &&
	       !starts_cold(chip);
}

static const uint8_t *trusted_registers(const struct lv_chip *chip)
{
	return chip->trust == LV_KNOWN ? chip->shadow : NULL;
}

static void plan_chip(struct lv_encoder *encoder, size_t index, const uint8_t *from,
		      const uint8_t *to)
{
	const struct lv_chip *chip = encoder->chips[index];
	struct lv_write *writes = encoder->writes + encoder->write_count;
	size_t count = chip->ops->plan(chip, from, to, encoder->cost, writes);

	for (size_t i = 0; i < count; i++)
		encoder->planned_bits +=
			encoder->cost.write_bits + writes[i].length * encoder->cost.byte_bits;
	if (count)
		encoder->planned |= BIT(index);
	encoder->write_count += count;
}

static bool changes_scale(const struct lv_chip *chip)
{
	bool changes = false;

	for (int i = 0; i < chip->ops->scale_register_count; i++)
		changes |= chip->shadow[i] != chip->target[i];
	return changes;
}

/* Whether its rises must wait for its falls, while the other chips draw at most `others`. */
static bool needs_two_steps(const struct lv_encoder *encoder, const struct lv_chip *chip,
			    struct load load, uint64_t others)
{
	return chip->trust == LV_UNKNOWN || changes_scale(chip) ||
	       passes(load.peak, chip->allowance_ua) ||
	       passes(others + load.peak, encoder->budget_ua);
}

/*
 * Plans the falls, and returns the chips that are left. A chip in two steps falls early and rises
 * last. That leaves room in the budget for others to take one step, which halves their writes.
 */
static uint64_t plan_falls(struct lv_encoder *encoder, const struct load *loads,
			   struct halfway *halfways)
{
	/* The most that flows now, and once the chips in one step have risen. */
	uint64_t now = 0, later = 0, left = 0;

	for (size_t i = 0; i < encoder->chip_count; i++) {
		now += loads[i].before;
		later += loads[i].after;
	}
	for (size_t i = 0; i < encoder->chip_count; i++) {
		const struct lv_chip *chip = encoder->chips[i];
		struct halfway *halfway = &halfways[i];
		struct load load = loads[i];
		bool falls = load.after <= load.before;
		uint64_t others = falls ? now - load.before : later - load.after;
		/* Room is no room if the chip may have refused to make it. */
		bool makes_room = !encoder->chips_may_refuse;

		if (chip->paused)
			continue;
		if (needs_two_steps(encoder, chip, load, others)) {
			memcpy(halfway->lows, chip->target, LV_REGISTERS);
			chip->ops->lower(halfway->lows, chip->least);
			plan_chip(encoder, i, halfway->registers, halfway->lows);
			halfway->registers = halfway->lows;
			halfway->planned_bits = encoder->planned_bits;
			halfway->raises_current = raises_current(chip);
			left |= BIT(i);
			if (makes_room && chip->trust != LV_UNKNOWN && !changes_scale(chip)) {
				now -= load.peak - load.after;
				later -= load.peak - load.before;
			}
		} else if (falls) {
			plan_chip(encoder, i, halfway->registers, chip->target);
			/* One that refuses a later write may stay at its peak. */
			now = others + (makes_room ? load.after : load.peak);
		} else {
			left |= BIT(i);
			later = others + (makes_room ? load.after : load.peak);
		}
	}
	return left;
}

/* The writes to other chips count towards the period that a chip's lowered duties need. */
static void plan_second_step(struct lv_encoder *encoder, size_t index,
			     const struct halfway *halfway)
{
	const struct lv_chip *chip = encoder->chips[index];

	if (halfway->raises_current) {
		int64_t bits = encoder->planned_bits - halfway->planned_bits;
		int64_t left_ns = chip->pwm_period_ns - bits * encoder->cost.bit_ns;

		if (left_ns > encoder->pause_ns)
			encoder->pause_ns = left_ns;
	}
	plan_chip(encoder, index, halfway->registers, chip->target);
}

static void plan_rises(struct lv_encoder *encoder, const struct halfway *halfways)
{
	uint64_t second_steps = 0;

	for (size_t i = 0; i < encoder->chip_count; i++) {
		if (!(encoder->rising & BIT(i)) || encoder->chips[i]->paused)
			continue;
		if (halfways[i].registers == halfways[i].lows)
			second_steps |= BIT(i);
		else
			plan_chip(encoder, i, halfways[i].registers, encoder->chips[i]->target);
	}
	for (; second_steps; second_steps &= second_steps - 1) {
		size_t i = __builtin_ctzll(second_steps);

		plan_second_step(encoder, i, &halfways[i]);
	}
}

/* Notes bounds that hold before, during and after the chip's writes. */
static void note_bounds(const struct lv_encoder *encoder, const struct lv_chip *chip,
			uint32_t peak_load)
{
	struct lv_bounds bounds = { .most_ua = (float)peak_load / LV_LOAD_PER_UA };

	memcpy(bounds.least, chip->least, LV_REGISTERS);
	chip->ops->lower(bounds.least, chip->target);
	encoder->journal[chip->address] = bounds;
}

void lv_encoder_plan(struct lv_encoder *encoder)
{
	struct load loads[LV_MAX_CHIPS];
	struct halfway halfways[LV_MAX_CHIPS];
	bool falls_first = encoder->has_limits;

	for (size_t i = 0; i < encoder->chip_count; i++) {
		const struct lv_chip *chip = encoder->chips[i];

		halfways[i].registers = trusted_registers(chip);
		loads[i] = encoder->has_limits ? load_of(chip) : (struct load){ 0 };
		/* An earlier board may have dimmed it finely. */
		falls_first |= chip->trust == LV_UNKNOWN && raises_current(chip);
	}
	encoder->write_count = 0;
	encoder->planned_bits = 0;
	encoder->planned = 0;
	encoder->pause_ns = 0;
	encoder->rising = falls_first ? plan_falls(encoder, loads, halfways) : UINT64_MAX;
	encoder->falling_count = encoder->write_count;
	plan_rises(encoder, halfways);
	for (size_t i = 0; i < encoder->chip_count && encoder->journal; i++)
		if (encoder->planned & BIT(i))
			note_bounds(encoder, encoder->chips[i], loads[i].peak);
}

static void widen_bounds(struct lv_chip *chip)
{
	for (int i = 0; i < LV_OUTPUTS; i++)
		if (chip->target_loads[i] > chip->most_loads[i])
			chip->most_loads[i] = chip->target_loads[i];
	chip->ops->lower(chip->least, chip->target);
}

bool lv_encoder_commit(struct lv_encoder *encoder, uint64_t failed)
{
	bool changed = false;

	lv_shadows_lock();
	for (size_t i = 0; i < encoder->chip_count; i++) {
		struct lv_chip *chip = encoder->chips[i];

		if (failed & BIT(i)) {
			chip->trust = LV_UNKNOWN;
			if (encoder->planned & BIT(i))
				widen_bounds(chip);
		} else if (encoder->planned & BIT(i)) {
			changed = changed || memcmp(chip->shadow, chip->target, LV_REGISTERS);
			chip->trust = LV_KNOWN;
			memcpy(chip->shadow, chip->target, LV_REGISTERS);
			memcpy(chip->least, chip->target, LV_REGISTERS);
			if (encoder->has_limits)
				memcpy(chip->most_loads, chip->target_loads,
				       sizeof(chip->most_loads));
			if (encoder->journal)
				note_bounds(encoder, chip, load_of(chip).peak);
		}
	}
	lv_shadows_unlock();
	encoder->planned = 0;
	return changed;
}

void lv_encoder_note_output(struct lv_encoder *encoder, struct lv_chip *chip, int output,
			    uint8_t value)
{
	lv_shadows_lock();
	chip->shadow[output] = chip->least[output] = value;
	lv_shadows_unlock();
	chip->most_loads[output] = value * chip->step_loads[output];
	if (encoder->journal)
		note_bounds(encoder, chip, load_of(chip).peak);
}
