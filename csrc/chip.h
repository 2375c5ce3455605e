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

/* A load is a mean current. It counts in these parts of a microamp, so that sums are exact. */
enum { LV_LOAD_PER_UA = 256, LV_MOST_OUTPUT_LOAD = 0x8000000 /* so a chip's sum fits 32 bits */ };

/* What a frame asks of a chip's outputs, before any limit and before rounding. */
struct lv_demand {
	float wanted[LV_OUTPUTS];
	float lowest[LV_OUTPUTS]; /* 1 if the output should not be rounded to dark */
	float highest[LV_OUTPUTS];
	uint32_t step_loads[LV_OUTPUTS]; /* for each unit of a value; only on a bus with limits */
};

/* A family's current codes with one resistor. Chips share this. */
struct lv_code_table {
	float currents_ua[LV_CURRENT_CODES];
	/* The greatest duty times current that fine dimming serves with each code. */
	float reaches_ua[LV_CURRENT_CODES];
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

	/*
	 * For fine dimming, or NULL. Picks the lowest currents that serve the demand when it is
	 * scaled by `factor`, and changes it to match them.
	 */
	void (*choose_currents)(struct lv_chip *chip, struct lv_demand *demand, float factor);

	/* Whether a current that outputs share rises. NULL if they share none. */
	bool (*raises_current)(const uint8_t *from, const uint8_t *to);

	/* How many registers, from the first, scale the current of several outputs. */
	uint8_t scale_register_count;
};

/* What every frame reads comes first, since a frame mostly finds the cache cold. */
struct lv_chip {
	const struct lv_chip_ops *ops;
	const float *curve; /* for each level, a part of the top from 0 to 1 */
	double allowance_ua; /* the mean current at which it gets too hot, or 0 */
	uint32_t frame_size;
	enum lv_trust trust;
	uint8_t address; /* 7 bits */
	bool blanked; /* dark, whatever the frame says */
	bool paused; /* left out of plans */
	bool dims_finely;

	uint8_t setup[4]; /* its family gives these a meaning */
	uint8_t code_drops[4]; /* how far fine dimming has taken each current below the setup's */

	uint8_t strobe_output;
	uint8_t strobe_value; /* takes the place of that output's value while it is not 0 */

	int8_t channels[LV_OUTPUTS]; /* each output's index into the chip's frame, or LV_UNUSED */
	float tops[LV_OUTPUTS]; /* the value that level 255 stands for */

	uint8_t target[LV_REGISTERS];
	uint8_t shadow[LV_REGISTERS]; /* as last written */
	uint8_t least[LV_REGISTERS]; /* the same, or a bound after a failed write */

	uint32_t step_loads[LV_OUTPUTS]; /* for each unit of a value, at the set currents */
	/* Kept up only on a bus with limits. After a failed write, the second is a bound. */
	uint32_t target_loads[LV_OUTPUTS];
	uint32_t most_loads[LV_OUTPUTS];

	const struct lv_code_table *codes; /* NULL if the family has none */
	uint32_t fixed_outputs; /* bit n is set if no current code affects output n */
	uint32_t pwm_period_ns; /* a new duty may take this long to apply */
	double heat_discounts[LV_OUTPUTS]; /* the part of a load that allowance_ua leaves out */
};
