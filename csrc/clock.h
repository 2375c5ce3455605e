/* The monotonic clock, which is also Python's time.monotonic_ns(). */
#pragma once

#include <stdint.h>

int64_t lv_now_ns(void);

/* Returns no sooner than `duration_ns` from now. */
void lv_wait_ns(int64_t duration_ns);
