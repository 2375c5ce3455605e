/* The order of a frame's writes. With limits, whatever falls is written before whatever rises. */
#include "encoder.h"

#include <math.h>
#include <string.h>

#include "light.h"

#define BIT(n) (UINT64_C(1) << (n))

/* A chip's mean current before its writes, after them, and at worst in between. */
struct load {
	double before_ua, after_ua, peak_ua;
};

static struct load load_of(const struct lv_chip *chip)
{
	struct load load = { 0 };

	for (int i = 0; i < LV_OUTPUTS; i++) {
		double before_ua = chip->most_ua[i];
		double after_ua = chip->paused ? before_ua : chip->target_ua[i];

		load.before_ua += before_ua;
		load.after_ua += after_ua;
		load.peak_ua += before_ua > after_ua ? before_ua : after_ua;
	}
	return load;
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

/* Whether its rises must wait for its falls, while the other chips draw at most `others_ua`. */
static bool needs_two_steps(const struct lv_encoder *encoder, const struct lv_chip *chip,
			    struct load load, double others_ua)
{
	return chip->trust == LV_UNKNOWN ||
	       memcmp(chip->shadow, chip->target, chip->ops->scale_register_count) ||
	       (chip->allowance_ua && load.peak_ua > chip->allowance_ua) ||
	       (encoder->budget_ua && others_ua + load.peak_ua > encoder->budget_ua);
}

/* Plans the falls, and returns the chips that are left. `starts` says where each of those is. */
static uint64_t plan_falls(struct lv_encoder *encoder, uint8_t lows[][LV_REGISTERS],
			   const uint8_t **starts)
{
	struct load loads[LV_MAX_CHIPS];
	double now_ua = 0, final_ua = 0;
	uint64_t left = 0;

	for (size_t i = 0; i < encoder->chip_count; i++) {
		loads[i] = load_of(encoder->chips[i]);
		now_ua += loads[i].before_ua;
		final_ua += loads[i].after_ua;
	}
	for (size_t i = 0; i < encoder->chip_count; i++) {
		const struct lv_chip *chip = encoder->chips[i];
		bool falls = loads[i].after_ua <= loads[i].before_ua;
		double others_ua =
			falls ? now_ua - loads[i].before_ua : final_ua - loads[i].after_ua;

		if (chip->paused)
			continue;
		if (needs_two_steps(encoder, chip, loads[i], others_ua)) {
			memcpy(lows[i], chip->target, LV_REGISTERS);
			chip->ops->lower(lows[i], chip->least);
			plan_chip(encoder, i, starts[i], lows[i]);
			starts[i] = lows[i];
			left |= BIT(i);
		} else if (falls) {
			plan_chip(encoder, i, starts[i], chip->target);
			now_ua += loads[i].after_ua - loads[i].before_ua;
		} else {
			left |= BIT(i);
		}
	}
	return left;
}

/* Notes bounds that hold before, during and after the chip's writes. */
static void note_bounds(const struct lv_encoder *encoder, const struct lv_chip *chip)
{
	struct lv_bounds bounds = { .most_ua = (float)load_of(chip).peak_ua };

	memcpy(bounds.least, chip->least, LV_REGISTERS);
	chip->ops->lower(bounds.least, chip->target);
	encoder->journal[chip->address] = bounds;
}

void lv_encoder_plan(struct lv_encoder *encoder)
{
	uint8_t lows[LV_MAX_CHIPS][LV_REGISTERS];
	const uint8_t *starts[LV_MAX_CHIPS];

	for (size_t i = 0; i < encoder->chip_count; i++)
		starts[i] = trusted_registers(encoder->chips[i]);
	encoder->write_count = 0;
	encoder->planned_bits = 0;
	encoder->planned = 0;
	encoder->rising = encoder->has_limits ? plan_falls(encoder, lows, starts) : UINT64_MAX;
	encoder->falling_count = encoder->write_count;
	for (size_t i = 0; i < encoder->chip_count; i++)
		if (encoder->rising & BIT(i) && !encoder->chips[i]->paused)
			plan_chip(encoder, i, starts[i], encoder->chips[i]->target);
	for (size_t i = 0; i < encoder->chip_count && encoder->journal; i++)
		if (encoder->planned & BIT(i))
			note_bounds(encoder, encoder->chips[i]);
}

static void widen_bounds(struct lv_chip *chip)
{
	for (int i = 0; i < LV_OUTPUTS; i++)
		chip->most_ua[i] = fmax(chip->most_ua[i], chip->target_ua[i]);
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
			changed |= memcmp(chip->shadow, chip->target, LV_REGISTERS) != 0;
			chip->trust = LV_KNOWN;
			memcpy(chip->shadow, chip->target, LV_REGISTERS);
			memcpy(chip->least, chip->target, LV_REGISTERS);
			if (encoder->has_limits)
				memcpy(chip->most_ua, chip->target_ua, sizeof(chip->most_ua));
			if (encoder->journal)
				note_bounds(encoder, chip);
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
	chip->most_ua[output] = value * chip->outputs[output].step_ua;
	if (encoder->journal)
		note_bounds(encoder, chip);
}
