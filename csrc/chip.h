/* One chip: from the values of its outputs to registers, and from registers to writes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "write.h"

enum {
	LV_OUTPUTS = 24,
	/* Every other register on its own, and every other group register. */
	LV_MAX_WRITES_PER_PLAN = 19,
	LV_UNUSED = -1
};

enum lv_kind { LV_KIND_LV, LV_KIND_NCP5608 };

/* The NCP5608's two blocks, as indexes of its outputs and of its register copies. */
enum { LV_BACKLIGHT, LV_FLASH };

/* How much the shadow registers can be trusted. */
enum lv_trust {
	LV_KNOWN,  /* write only what differs */
	LV_STALE,  /* probably right, but write everything */
	LV_UNKNOWN /* anything may be in the chip */
};

struct lv_output {
	int32_t channel; /* index into the chip's frame, or LV_UNUSED */
	float top;       /* the value that level 255 stands for */
	double step_ua;  /* mean current for each unit of the value */
};

struct lv_chip {
	enum lv_kind kind;
	uint8_t address; /* 7 bits */
	struct lv_output outputs[LV_OUTPUTS];
	uint32_t frame_size;
	const float *curve;  /* for each level, a part of the top from 0 to 1 */
	double allowance_ua; /* the mean current at which it gets too hot, or 0 */

	enum lv_trust trust;
	bool blanked; /* dark, whatever the frame says */
	bool paused;  /* left out of plans */

	uint8_t setup[3]; /* LV: registers 00h to 02h */
	bool use_groups;  /* LV52511 */

	bool connect_led4;   /* NCP5608 */
	uint8_t strobe_code; /* NCP5608: takes the torch's place while it is not 0 */

	uint8_t target[LV_REGISTERS];
	uint8_t shadow[LV_REGISTERS]; /* as last written */

	/* Kept up only on a bus with limits. After a failed write, the last two are bounds. */
	double target_ua[LV_OUTPUTS];
	double most_ua[LV_OUTPUTS];
	uint8_t least[LV_REGISTERS];
};

/* Sets the target registers. A duty of 255 means 100 %. */
void lv_pack(struct lv_chip *chip, const uint8_t *duties);

/* Lowers each current and duty in `registers` that is lower in `other`. */
void lv_lower(uint8_t *registers, const uint8_t *other);

/*
 * Fills `writes` with the cheapest way between two sets of registers, and returns their number.
 * With no `from`, every register is written. Only documented registers are, and a group register
 * only with the value at which all its members end, so that no output shows a third value.
 */
size_t lv_plan(const struct lv_chip *chip, const uint8_t *from, const uint8_t *to,
	       struct lv_cost cost, struct lv_write *writes);

/* Sets the target registers. Returns true if it had to lower the backlight's code for 500 mA. */
bool lv_ncp5608_pack(struct lv_chip *chip, uint8_t *codes);

/* From shadow to target, in an order that stays within 500 mA after every write. */
size_t lv_ncp5608_plan(const struct lv_chip *chip, struct lv_write *writes);
