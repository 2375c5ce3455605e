#include "bus.h"

#include <string.h>

#define BIT(n) (UINT64_C(1) << (n))

static uint8_t output_value(const struct lv_output *output, const uint8_t *levels)
{
	if (output->channel == LV_UNUSED || !levels[output->channel] || !output->top)
		return 0;

	unsigned value = (levels[output->channel] * output->top + 127u) / 255u;

	return value ? value : 1;
}

void lv_bus_render(struct lv_bus *bus, const uint8_t *levels)
{
	bus->limited = 0;
	for (size_t i = 0; i < bus->chip_count; i++) {
		struct lv_chip *chip = bus->chips[i];
		uint8_t values[LV_OUTPUTS] = { 0 };

		for (int output = 0; output < LV_OUTPUTS && !chip->blanked; output++)
			values[output] = output_value(&chip->outputs[output], levels);
		if (chip->kind == LV_KIND_LV)
			lv_pack(chip, values);
		else if (lv_ncp5608_pack(chip, values))
			bus->limited |= BIT(i);
		levels += chip->frame_size;
	}
}

static void plan_chip(struct lv_bus *bus, size_t index)
{
	const struct lv_chip *chip = bus->chips[index];
	struct lv_write *writes = bus->writes + bus->write_count;
	size_t count = chip->kind == LV_KIND_LV ? lv_plan(chip, bus->cost, writes) :
						  lv_ncp5608_plan(chip, writes);

	for (size_t i = 0; i < count; i++)
		bus->planned_bits += bus->cost.write_bits + writes[i].length * bus->cost.byte_bits;
	if (count)
		bus->planned |= BIT(index);
	bus->write_count += count;
}

void lv_bus_plan(struct lv_bus *bus)
{
	bus->write_count = 0;
	bus->planned = 0;
	bus->planned_bits = 0;
	for (size_t i = 0; i < bus->chip_count; i++)
		if (!bus->chips[i]->paused)
			plan_chip(bus, i);
}

void lv_bus_commit(struct lv_bus *bus, uint64_t failed)
{
	for (size_t i = 0; i < bus->chip_count; i++) {
		struct lv_chip *chip = bus->chips[i];

		if (failed & BIT(i)) {
			chip->trust = LV_UNKNOWN;
		} else if (bus->planned & BIT(i)) {
			memcpy(chip->shadow, chip->target, LV_REGISTERS);
			chip->trust = LV_KNOWN;
		}
	}
}
