/* The order of a frame's writes. With limits, whatever falls is written before whatever rises. */
#include "bus.h"

#include <math.h>
#include <string.h>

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

static void plan_chip(struct lv_bus *bus, size_t index, const uint8_t *from, const uint8_t *to)
{
	const struct lv_chip *chip = bus->chips[index];
	struct lv_write *writes = bus->writes + bus->write_count;
	size_t count = chip->kind == LV_KIND_LV ? lv_plan(chip, from, to, bus->cost, writes) :
						  lv_ncp5608_plan(chip, writes);

	for (size_t i = 0; i < count; i++)
		bus->planned_bits += bus->cost.write_bits + writes[i].length * bus->cost.byte_bits;
	if (count)
		bus->planned |= BIT(index);
	bus->write_count += count;
}

/* Whether its rises must wait for its falls, while the other chips draw at most `others_ua`. */
static bool needs_two_steps(const struct lv_bus *bus, const struct lv_chip *chip, struct load load,
			    double others_ua)
{
	/* An NCP5608's plan puts its falls first anyway. */
	if (chip->kind != LV_KIND_LV)
		return false;
	return chip->trust == LV_UNKNOWN || memcmp(chip->shadow, chip->target, sizeof(chip->setup)) ||
	       (chip->allowance_ua && load.peak_ua > chip->allowance_ua) ||
	       (bus->budget_ua && others_ua + load.peak_ua > bus->budget_ua);
}

/* Plans the falls, and returns the chips that are left. `starts` says where each of those is. */
static uint64_t plan_falls(struct lv_bus *bus, uint8_t lows[][LV_REGISTERS], const uint8_t **starts)
{
	struct load loads[LV_MAX_CHIPS];
	double now_ua = 0, final_ua = 0;
	uint64_t left = 0;

	for (size_t i = 0; i < bus->chip_count; i++) {
		loads[i] = load_of(bus->chips[i]);
		now_ua += loads[i].before_ua;
		final_ua += loads[i].after_ua;
	}
	/* Backwards, so that an NCP5608 in an unknown state, which may rise, is the last. */
	for (size_t i = bus->chip_count; i--;) {
		const struct lv_chip *chip = bus->chips[i];
		bool falls = loads[i].after_ua <= loads[i].before_ua;
		double others_ua = falls ? now_ua - loads[i].before_ua : final_ua - loads[i].after_ua;

		if (chip->paused)
			continue;
		if (needs_two_steps(bus, chip, loads[i], others_ua)) {
			memcpy(lows[i], chip->target, LV_REGISTERS);
			lv_lower(lows[i], chip->least);
			plan_chip(bus, i, starts[i], lows[i]);
			starts[i] = lows[i];
			left |= BIT(i);
		} else if (falls || chip->trust == LV_UNKNOWN) {
			plan_chip(bus, i, starts[i], chip->target);
			now_ua += loads[i].after_ua - loads[i].before_ua;
		} else {
			left |= BIT(i);
		}
	}
	return left;
}

/* Before a chip's writes, and after them. */
static void note_bounds(const struct lv_bus *bus, const struct lv_chip *chip)
{
	struct lv_bounds bounds = { .most_ua = (float)load_of(chip).peak_ua };

	memcpy(bounds.least, chip->least, LV_REGISTERS);
	lv_lower(bounds.least, chip->target);
	bus->journal[chip->address] = bounds;
}

void lv_bus_plan(struct lv_bus *bus)
{
	uint8_t lows[LV_MAX_CHIPS][LV_REGISTERS];
	const uint8_t *starts[LV_MAX_CHIPS];

	for (size_t i = 0; i < bus->chip_count; i++)
		starts[i] = trusted_registers(bus->chips[i]);
	bus->write_count = 0;
	bus->planned_bits = 0;
	bus->planned = 0;
	bus->rising = bus->has_limits ? plan_falls(bus, lows, starts) : UINT64_MAX;
	bus->falling_count = bus->write_count;
	for (size_t i = 0; i < bus->chip_count; i++)
		if (bus->rising & BIT(i) && !bus->chips[i]->paused)
			plan_chip(bus, i, starts[i], bus->chips[i]->target);
	for (size_t i = 0; i < bus->chip_count && bus->journal; i++)
		if (bus->planned & BIT(i))
			note_bounds(bus, bus->chips[i]);
}

static void widen_bounds(struct lv_chip *chip)
{
	for (int i = 0; i < LV_OUTPUTS; i++)
		chip->most_ua[i] = fmax(chip->most_ua[i], chip->target_ua[i]);
	lv_lower(chip->least, chip->target);
}

bool lv_bus_commit(struct lv_bus *bus, uint64_t failed)
{
	bool changed = false;

	for (size_t i = 0; i < bus->chip_count; i++) {
		struct lv_chip *chip = bus->chips[i];

		if (failed & BIT(i)) {
			chip->trust = LV_UNKNOWN;
			if (bus->planned & BIT(i))
				widen_bounds(chip);
		} else if (bus->planned & BIT(i)) {
			changed |= memcmp(chip->shadow, chip->target, LV_REGISTERS) != 0;
			chip->trust = LV_KNOWN;
			memcpy(chip->shadow, chip->target, LV_REGISTERS);
			memcpy(chip->least, chip->target, LV_REGISTERS);
			if (bus->has_limits)
				memcpy(chip->most_ua, chip->target_ua, sizeof(chip->most_ua));
			if (bus->journal)
				note_bounds(bus, chip);
		}
	}
	bus->planned = 0;
	return changed;
}
