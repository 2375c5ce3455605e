/* The protocols, each of which has a file of its own. */
#pragma once

#include "receiver.h"

/* The state of these two is a struct lv_universes. */
extern const struct lv_protocol *const lv_protocol_sacn, *const lv_protocol_artnet;

enum { LV_LAST_SACN_UNIVERSE = 63999, LV_LAST_ARTNET_UNIVERSE = 32767 };

extern const struct lv_protocol *const lv_protocol_ddp;

/* What a pixel is. Up to LV_PIXEL_GREY, these are DDP's own numbers. */
enum lv_pixel { LV_PIXEL_ANY, LV_PIXEL_RGB, LV_PIXEL_RGBW = 3, LV_PIXEL_GREY, LV_PIXEL_MIXED = 8 };

/* DDP's state. The caller sets the first part, and leaves the rest zero. */
struct lv_ddp {
	uint32_t offset; /* of the frame's first channel, in the sender's numbering */
	enum lv_pixel pixel; /* the target's */

	bool is_heard, is_pending;
	int64_t heard_ns, pushes_until_ns;
};
