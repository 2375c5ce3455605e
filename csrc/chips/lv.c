/* The LV5239TA and LV52511MNZ. Sets of registers are bit masks, indexed by register number. */
#include <endian.h>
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

/* A duty of 255 means 100 %. memchr() would fetch more cold code than this takes to run. */
static bool has_full_on(const uint8_t *duties)
{
	uint8_t found = 0;

	for (int output = 0; output < LV_OUTPUTS; output++)
		found |= duties[output] == 255;
	return found;
}

static bool pack(struct lv_chip *chip, uint8_t *duties)
{
	for (int bank = 0; bank < CURRENT_REGISTERS; bank++)
		chip->target[bank] = chip->setup[bank] - chip->code_drops[bank];
	memset(chip->target + FULL_ON, 0, 3);
	/* FFh stays under a full-on bit, so the two registers may be written in either order. */
	memcpy(chip->target + DUTY, duties, LV_OUTPUTS);
	if (!has_full_on(duties))
		return false;
	for (int output = 0; output < LV_OUTPUTS; output++)
		chip->target[FULL_ON + output % 3] |= (duties[output] == 255) << (output / 3);
	return false;
}

static uint8_t lesser(uint8_t first, uint8_t second)
{
	return first < second ? first : second;
}

static void lower(uint8_t *restrict registers, const uint8_t *restrict other)
{
	for (int bank = 0; bank < CURRENT_REGISTERS; bank++) {
		registers[bank] =
			(registers[bank] & ~CURRENT_BITS) |
			lesser(registers[bank] & CURRENT_BITS, other[bank] & CURRENT_BITS);
		registers[FULL_ON + bank] &= other[FULL_ON + bank];
	}
	for (int reg = DUTY; reg < LV_REGISTERS; reg++)
		registers[reg] = lesser(registers[reg], other[reg]);
}

static int lowest(uint64_t registers)
{
	return __builtin_ctzll(registers);
}

/* Compares eight registers at once. */
static uint64_t changed_from(int first, const uint8_t *from, const uint8_t *to)
{
	const uint64_t low_bits = 0x7f7f7f7f7f7f7f7f;
	uint64_t old, new;

	memcpy(&old, from + first, sizeof(old));
	memcpy(&new, to + first, sizeof(new));

	uint64_t differences = le64toh(old ^ new);
	/* The sum sets the top bit of each byte that is not 0, and the product gathers those. */
	uint64_t top_bits = (((differences & low_bits) + low_bits) | differences) & ~low_bits;

	return top_bits * 0x0002040810204081 >> 56 << first;
}

static uint64_t changed_registers(const uint8_t *from, const uint8_t *to)
{
	return changed_from(0, from, to) | changed_from(8, from, to) | changed_from(16, from, to) |
	       changed_from(LV_REGISTERS - 8, from, to);
}

/* The groups whose members all end at one value; bit 0 is register 20h. */
static unsigned uniform_groups(const uint8_t *to)
{
	unsigned uniform = 0;

#pragma GCC unroll 7
	for (int group = 0; group < GROUPS; group++) {
		uint64_t rest = group_members[group] & (group_members[group] - 1);
		uint8_t value = to[lowest(group_members[group])];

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
	uint32_t longest_gap = overhead(cost) / cost.byte_bits;

	if (longest_gap > LV_REGISTERS)
		longest_gap = LV_REGISTERS;
	/* Each run grows by that much, and then shrinks again unless it has met the next. */
	for (uint32_t i = 0; i < longest_gap; i++)
		registers |= registers << 1;
	for (uint32_t i = 0; i < longest_gap; i++)
		registers &= registers >> 1;
	return registers;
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
		float current = chip->codes->currents_ua[registers[bank] & CURRENT_BITS] /
				chip->codes->currents_ua[chip->setup[bank] & CURRENT_BITS];

		for (int output = bank; output < LV_OUTPUTS; output += 3) {
			bool is_full_on = registers[FULL_ON + bank] >> (output / 3) & 1;
			float duty = is_full_on ? 1 : registers[DUTY + output] / 256.0f;

			parts[output] = chip->fixed_outputs >> output & 1 ? duty : duty * current;
		}
	}
}

/* A code is kept until the light is well below where it began, so that hovering changes nothing. */
static int code_for(const float *reaches_ua, float wanted_ua, int present, int highest)
{
	int lowest_serving = 0;

	for (int code = 0; code < LV_CURRENT_CODES; code++)
		lowest_serving += wanted_ua > reaches_ua[code];

	bool keeps =
		!wanted_ua || (lowest_serving < present &&
			       wanted_ua >= 0.9f * reaches_ua[present - 1] - reaches_ua[0] / 4);
	int code = keeps ? present : lowest_serving;

	return code < highest ? code : highest;
}

static void choose_currents(struct lv_chip *chip, struct lv_demand *demand, float factor)
{
	const struct lv_code_table *codes = chip->codes;
	/* Open-drain outputs are the last ones. */
	int end = lowest(chip->fixed_outputs | BIT(LV_OUTPUTS));

	for (int bank = 0; bank < CURRENT_REGISTERS; bank++) {
		int full = chip->setup[bank] & CURRENT_BITS;
		float brightest = 0;

		for (int output = bank; output < end; output += 3)
			brightest = demand->wanted[output] > brightest ? demand->wanted[output] :
									 brightest;

		int code =
			code_for(codes->reaches_ua, brightest * factor * codes->currents_ua[full],
				 chip->least[bank] & CURRENT_BITS, full);
		float gain = codes->currents_ua[full] / codes->currents_ua[code];
		uint32_t step_load = (uint32_t)codes->currents_ua[code] * (LV_LOAD_PER_UA / 256);

		chip->code_drops[bank] = full - code;
		for (int output = bank; output < end && code < full; output += 3) {
			demand->wanted[output] *= gain;
			/* 255 would be a double step, and the next code could not follow on. */
			demand->highest[output] = 254;
			demand->step_loads[output] = step_load;
		}
	}
}

static bool raises_current(const uint8_t *from, const uint8_t *to)
{
	for (int bank = 0; bank < CURRENT_REGISTERS; bank++)
		if ((to[bank] & CURRENT_BITS) > (from[bank] & CURRENT_BITS))
			return true;
	return false;
}

static const struct lv_chip_ops ops = {
	pack, lower, plan, light, choose_currents, raises_current, CURRENT_REGISTERS
};
const struct lv_chip_ops *const lv_family_lv = &ops;
