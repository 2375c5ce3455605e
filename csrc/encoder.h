/* From a frame to the writes for the chips of one bus: render, plan, send, and commit. */
#pragma once

#include "chip.h"
#include "frame.h"

/* In every mask, bit n stands for chips[n]. */
enum { LV_MAX_CHIPS = 64, LV_MAX_WRITES_PER_CHIP = 38 /* a plan down, and a plan up */ };

/* What is sure about a chip, for a process that takes over after a crash. */
struct lv_bounds {
	float most_ua;
	uint8_t least[32];
};

struct lv_encoder {
	struct lv_chip *chips[LV_MAX_CHIPS];
	size_t chip_count;
	struct lv_cost cost;
	double budget_ua; /* or 0 */
	bool has_limits; /* a budget, or some chip's allowance or fine dimming */
	bool chips_may_refuse; /* a write, while the others go on */
	/* NULL, or one for each 7-bit address. It is kept up in mid-frame too. */
	struct lv_bounds *journal;

	uint64_t limited; /* result of lv_encoder_render() */

	/* Results of lv_encoder_plan(); room for LV_MAX_WRITES_PER_CHIP for each chip. */
	struct lv_write *writes;
	size_t write_count;
	uint32_t planned_bits;
	uint64_t planned;
	/* The first writes make room in the budget. The rest are safe only if those succeed. */
	size_t falling_count;
	uint64_t rising;
	int64_t pause_ns; /* to wait between the two, so that no raised current meets an old duty */
};

/* Sets every chip's target registers from a frame. */
void lv_encoder_render(struct lv_encoder *encoder, const struct lv_frame *frame);

/* Plans the writes that bring the chips to their targets, within the limits after every byte. */
void lv_encoder_plan(struct lv_encoder *encoder);

/* Records that someone else wrote this output, whose register has the same index. */
void lv_encoder_note_output(struct lv_encoder *encoder, struct lv_chip *chip, int output,
			    uint8_t value);

/*
 * Records that the plan was sent. The chips in `failed` may have taken any part of it.
 * Returns whether any register changed.
 */
bool lv_encoder_commit(struct lv_encoder *encoder, uint64_t failed);
