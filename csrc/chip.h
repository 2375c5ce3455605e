/* One chip: from the values of its outputs to registers, and from registers to writes. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "write.h"

enum {
	LV_OUTPUTS = 24,
	/* Every other register on its own, and every other group register. */
	LV_MAX_WRITES_PER_CHIP = 19,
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
	uint8_t top;     /* the value that level 255 stands for */
	double step_ua;  /* mean current for each unit of the value */
};

struct lv_chip {
	enum lv_kind kind;
	uint8_t address; /* 7 bits */
	struct lv_output outputs[LV_OUTPUTS];
	uint32_t frame_size;

	enum lv_trust trust;
	bool blanked; /* dark, whatever the frame says */
	bool paused;  /* left out of plans */

	uint8_t setup[3]; /* LV: registers 00h to 02h */
	bool use_groups;  /* LV52511 */

	bool connect_led4;   /* NCP5608 */
	uint8_t strobe_code; /* NCP5608: takes the torch's place while it is not 0 */

	uint8_t target[LV_REGISTERS];
	uint8_t shadow[LV_REGISTERS]; /* as last written */
};

/* Sets the target registers. A duty of 255 means 100 %. */
void lv_pack(struct lv_chip *chip, const uint8_t *duties);

/*
 * Fills `writes` with the cheapest way from shadow to target, and returns their number.
 * Only documented registers are written, and a group register only with the value at which
 * all its members end, so that no output shows a third value in between.
 */
size_t lv_plan(const struct lv_chip *chip, struct lv_cost cost, struct lv_write *writes);

/* Sets the target registers. Returns true if the backlight yields to stay within 500 mA. */
bool lv_ncp5608_pack(struct lv_chip *chip, const uint8_t *codes);

/* Like lv_plan(), in an order that stays within 500 mA after every write. */
size_t lv_ncp5608_plan(const struct lv_chip *chip, struct lv_write *writes);
