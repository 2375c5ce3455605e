/* One chip: from the values of its outputs to registers, and from registers to writes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "write.h"

enum {
	LV_OUTPUTS = 24,
	LV_CURRENT_CODES = 32,
	/* Every other register on its own, and every other group register. */
	LV_MAX_WRITES_PER_PLAN = 19,
	LV_UNUSED = -1
};

/* How much the shadow registers can be trusted. */
enum lv_trust {
	LV_KNOWN, /* write only what differs */
	LV_STALE, /* probably right, but write everything */
	LV_UNKNOWN /* anything may be in the chip */
};

struct lv_output {
	int32_t channel; /* index into the chip's frame, or LV_UNUSED */
	float top; /* the value that level 255 stands for */
	double step_ua; /* mean current for each unit of the value */
	double heat_discount; /* the part of that current that does not count for allowance_ua */
};

struct lv_chip;

/* All that the core knows of a chip family. Each file in chips/ fills in one. */
struct lv_chip_ops {
	/* Sets the target registers. Returns true if it had to lower a value for a rating. */
	bool (*pack)(struct lv_chip *chip, uint8_t *values);

	/* Lowers `registers` wherever `other` gives less current. */
	void (*lower)(uint8_t *registers, const uint8_t *other);

	/*
	 * Fills `writes` with the cheapest way between two sets of registers, and returns their
	 * number. With no `from`, every register is written. No output may show a third value.
	 */
	size_t (*plan)(const struct lv_chip *chip, const uint8_t *from, const uint8_t *to,
		       struct lv_cost cost, struct lv_write *writes);

	/*
	 * Sets each output's mean current under these registers, as a part of its full scale, which
	 * is the chip's set current with no dimming. Any thread may call this.
	 */
	void (*light)(const struct lv_chip *chip, const uint8_t *registers, float *parts);

	/* How many registers, from the first, scale the current of several outputs. */
	uint8_t scale_register_count;
};

struct lv_chip {
	const struct lv_chip_ops *ops;
	uint8_t address; /* 7 bits */
	struct lv_output outputs[LV_OUTPUTS];
	uint32_t frame_size;
	const float *curve; /* for each level, a part of the top from 0 to 1 */
	double allowance_ua; /* the mean current at which it gets too hot, or 0 */

	enum lv_trust trust;
	bool blanked; /* dark, whatever the frame says */
	bool paused; /* left out of plans */

	uint8_t setup[4]; /* its family gives these a meaning */
	float code_currents[LV_CURRENT_CODES]; /* of each current code, in any one unit */
	uint32_t fixed_outputs; /* bit n is set if no current code affects output n */

	uint8_t strobe_output;
	uint8_t strobe_value; /* takes the place of that output's value while it is not 0 */

	uint8_t target[LV_REGISTERS];
	uint8_t shadow[LV_REGISTERS]; /* as last written */

	/* Kept up only on a bus with limits. After a failed write, the last two are bounds. */
	double target_ua[LV_OUTPUTS];
	double most_ua[LV_OUTPUTS];
	uint8_t least[LV_REGISTERS];
};
