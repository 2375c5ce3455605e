/* What the service and the flash guard say to each other: one reply to each request. */
#pragma once

#include <stdint.h>

enum lv_guard_command {
	LV_GUARD_FIRE, /* write `value`, and `end_value` after the duration */
	LV_GUARD_END, /* write the end now, if that is still to do */
	LV_GUARD_QUIT /* exit without writing: the flash is known to be off */
};

struct lv_guard_request {
	uint8_t command;
	uint8_t value;
	uint8_t end_value;
	uint32_t duration_us;
};

/* The guard also sends one as soon as it is ready. */
struct lv_guard_reply {
	int32_t error; /* the errno of the write that was asked for, or 0 */
	uint32_t value; /* what it wrote last */
	int64_t written_ns; /* and when */
};
