/* The LV5239TA and LV52511MNZ. Sets of registers are bit masks, indexed by register number. */
#include <string.h>

#include "families.h"

enum { FULL_ON = 0x03, DUTY = 0x06, GROUP = 0x20, GROUPS = 7, CURRENT_BITS = 0x1f };

/* A chip's setup holds its first three registers, and then whether to use group registers. */
enum { CURRENT_REGISTERS = 3, SETUP_USE_GROUPS = 3 };

#define BIT(n) (UINT64_C(1) << (n))
#define ALL_REGISTERS (BIT(LV_REGISTERS) - 1)
#define ONE_COLOUR (UINT64_C(0x249249) << DUTY)
#define TWO_LEDS (UINT64_C(0x3f) << DUTY)

static const uint64_t group_members[GROUPS] = {
	ONE_COLOUR,    ONE_COLOUR << 1, ONE_COLOUR << 2, TWO_LEDS,
	TWO_LEDS << 6, TWO_LEDS << 12,	TWO_LEDS << 18,
};

/* A duty of 255 means 100 %. */
static bool pack(struct lv_chip *chip, uint8_t *duties)
{
	memcpy(chip->target, chip->setup, CURRENT_REGISTERS);
	memset(chip->target + FULL_ON, 0, 3);
	/* FFh stays under a full-on bit, so the two registers may be written in either order. */
	memcpy(chip->target + DUTY, duties, LV_OUTPUTS);
	if (!memchr(duties, 255, LV_OUTPUTS))
		return false;
	for (int output = 0; output < LV_OUTPUTS; output++)
		if (duties[output] == 255)
			chip->target[FULL_ON + output % 3] |= 1u << (output / 3);
	return false;
}

static void lower(uint8_t *registers, const uint8_t *other)
{
	for (int reg = 0; reg < LV_REGISTERS; reg++) {
		int bits = reg < FULL_ON ? CURRENT_BITS : 0xff;

		if (reg >= FULL_ON && reg < DUTY)
			registers[reg] &= other[reg];
		else if ((other[reg] & bits) < (registers[reg] & bits))
			registers[reg] = (registers[reg] & ~bits) | (other[reg] & bits);
	}
}

static int lowest(uint64_t registers)
{
	return __builtin_ctzll(registers);
}

static uint64_t changed_registers(const uint8_t *from, const uint8_t *to)
{
	uint64_t changed = 0;

	for (int reg = 0; reg < LV_REGISTERS; reg++)
		changed |= (uint64_t)(from[reg] != to[reg]) << reg;
	return changed;
}

/* The groups whose members all end at one value; bit 0 is register 20h. */
static unsigned uniform_groups(const uint8_t *to)
{
	unsigned uniform = 0;

	for (int group = 0; group < GROUPS; group++) {
		uint64_t rest = group_members[group];
		uint8_t value = to[lowest(rest)];

		while (rest && to[lowest(rest)] == value)
			rest &= rest - 1;
		if (!rest)
			uniform |= 1u << group;
	}
	return uniform;
}

/* What one more write costs besides its data, in clock periods. */
static uint32_t overhead(struct lv_cost cost)
{
	return cost.write_bits + cost.gap_bits;
}

/* Adds each gap that costs no more to write through than a new write would. */
static uint64_t bridge_gaps(uint64_t registers, struct lv_cost cost)
{
	uint64_t bridged = registers;

	for (unsigned gap = 1; gap < LV_REGISTERS && gap * cost.byte_bits <= overhead(cost);
	     gap++) {
		uint64_t before_gap = registers & registers >> (gap + 1);

		for (unsigned step = 1; step <= gap; step++)
			bridged |= before_gap << step;
	}
	return bridged;
}

static uint64_t registers_to_write(uint64_t changed, unsigned groups, struct lv_cost cost)
{
	for (unsigned rest = groups; rest; rest &= rest - 1)
		changed &= ~group_members[lowest(rest)];
	return bridge_gaps(changed, cost) | (uint64_t)groups << GROUP;
}

/* Time first; among equals, fewer writes. */
static uint64_t price(uint64_t registers, struct lv_cost cost)
{
	uint64_t writes = __builtin_popcountll(registers & ~(registers << 1));
	uint64_t bytes = __builtin_popcountll(registers);

	return (writes * overhead(cost) + bytes * cost.byte_bits) << 8 | writes;
}

static uint64_t cheapest_registers(const uint8_t *from, const uint8_t *to, bool use_groups,
				   struct lv_cost cost)
{
	uint64_t changed = changed_registers(from, to);
	uint64_t best = bridge_gaps(changed, cost);
	unsigned usable = changed && use_groups ? uniform_groups(to) : 0;

	/* Every subset: a group that changes nothing may still join two others into one write. */
	for (unsigned groups = usable; groups; groups = (groups - 1) & usable) {
		uint64_t candidate = registers_to_write(changed, groups, cost);

		if (price(candidate, cost) < price(best, cost))
			best = candidate;
	}
	return best;
}

/* A group register is written only with the value at which all its members end. */
static size_t plan(const struct lv_chip *chip, const uint8_t *from, const uint8_t *to,
		   struct lv_cost cost, struct lv_write *writes)
{
	uint64_t registers =
		from ? cheapest_registers(from, to, chip->setup[SETUP_USE_GROUPS], cost) :
		       ALL_REGISTERS;
	size_t count = 0;

	while (registers) {
		struct lv_write *write = &writes[count++];
		int reg = lowest(registers);

		write->address = chip->address;
		write->first_register = reg;
		write->length = lowest(~(registers >> reg));
		if (reg < GROUP)
			memcpy(write->data, to + reg, write->length);
		else
			for (int i = 0; i < write->length; i++)
				write->data[i] = to[lowest(group_members[reg - GROUP + i])];
		registers &= ~(BIT(reg + write->length) - 1);
	}
	return count;
}

/* Full scale is the current code in the chip's setup, at a duty of 100 %. */
static void light(const struct lv_chip *chip, const uint8_t *registers, float *parts)
{
	for (int bank = 0; bank < CURRENT_REGISTERS; bank++) {
		float current = chip->code_currents[registers[bank] & CURRENT_BITS] /
				chip->code_currents[chip->setup[bank] & CURRENT_BITS];

		for (int output = bank; output < LV_OUTPUTS; output += 3) {
			bool is_full_on = registers[FULL_ON + bank] >> (output / 3) & 1;
			float duty = is_full_on ? 1 : registers[DUTY + output] / 256.0f;

			parts[output] = chip->fixed_outputs >> output & 1 ? duty : duty * current;
		}
	}
}

static const struct lv_chip_ops ops = { pack, lower, plan, light, CURRENT_REGISTERS };
const struct lv_chip_ops *const lv_family_lv = &ops;
