/* Many random plans, for the sanitizers. The Python tests prove that plans are the cheapest. */
#include <string.h>

#include "check.h"
#include "families.h"

static void store(uint8_t *registers, int reg, uint8_t value)
{
	CHECK(reg < 0x1e || (reg >= 0x20 && reg <= 0x26));
	if (reg < 0x1e)
		registers[reg] = value;
	for (int output = 0; output < LV_OUTPUTS; output++)
		if (reg == 0x20 + output % 3 || reg == 0x23 + output / 6)
			registers[6 + output] = value;
}

static void test_plans_reach_the_target(struct lv_cost cost)
{
	struct lv_chip chip = { .ops = lv_family_lv, .setup = { 0, 0, 0, true } };
	uint8_t duties[LV_OUTPUTS] = { 0 };

	for (int round = 0; round < 20000; round++) {
		struct lv_write writes[LV_MAX_WRITES_PER_PLAN];
		int stride = 1 + rand() % 3, value = rand() % 3 ? rand() : 255;

		for (int output = rand() % 3; output < LV_OUTPUTS; output += stride)
			duties[output] = rand() % 8 ? value : rand();
		chip.ops->pack(&chip, duties);

		size_t count = chip.ops->plan(&chip, chip.shadow, chip.target, cost, writes);

		CHECK(count <= LV_MAX_WRITES_PER_PLAN);
		for (size_t i = 0; i < count; i++)
			for (int byte = 0; byte < writes[i].length; byte++)
				store(chip.shadow, writes[i].first_register + byte,
				      writes[i].data[byte]);
		CHECK(!memcmp(chip.shadow, chip.target, LV_REGISTERS));
		CHECK(chip.ops->plan(&chip, chip.shadow, chip.target, cost, writes) == 0);
	}
}

int main(void)
{
	test_plans_reach_the_target((struct lv_cost){ 28, 9, 0, 0 });
	test_plans_reach_the_target((struct lv_cost){ 16, 8, 55, 0 });
	test_plans_reach_the_target((struct lv_cost){ 0, 29, 0, 0 });
}
