/* What a mixer hands to an encoder. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
	LV_MAX_CHANNELS = 1536,
	/* Fades and ramps pass between whole levels. A fine level counts in these parts of one. */
	LV_PARTS_PER_LEVEL = 256
};

struct lv_frame {
	float dimming; /* the master brightness times the daylight, from 0 to 1 */
	bool has_fractions; /* if not, they must not be read */
	uint8_t levels[LV_MAX_CHANNELS]; /* rounded */
	int8_t fractions[LV_MAX_CHANNELS]; /* the parts that the rounding took away */
};
