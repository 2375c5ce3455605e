/* All the chips of one bus. A frame goes through render, plan, some transport, and commit. */
#pragma once

#include "chip.h"

/* In every mask, bit n stands for chips[n]. */
enum { LV_MAX_CHIPS = 64 };

struct lv_bus {
	struct lv_chip *chips[LV_MAX_CHIPS];
	size_t chip_count;
	struct lv_cost cost;

	uint64_t limited; /* result of lv_bus_render() */

	/* Results of lv_bus_plan(); room for LV_MAX_WRITES_PER_CHIP for each chip. */
	struct lv_write *writes;
	size_t write_count;
	uint64_t planned;
	uint32_t planned_bits;
};

/* Sets every chip's target registers from a frame. */
void lv_bus_render(struct lv_bus *bus, const uint8_t *levels);

/* Plans the writes that bring the chips to their targets. Each chip's writes are adjacent. */
void lv_bus_plan(struct lv_bus *bus);

/* Records that the plan was sent. The chips in `failed` may have taken any part of it. */
void lv_bus_commit(struct lv_bus *bus, uint64_t failed);
