/* The monotonic clock, which is also Python's time.monotonic_ns(). */
#pragma once

#include <stdint.h>

int64_t lv_now_ns(void);

/* Stops this thread's clock at a moment, for a dry run that never waits. 0 lets it go again. */
void lv_hold_clock(int64_t now_ns);

/* Returns no sooner than `duration_ns` from now. */
void lv_wait_ns(int64_t duration_ns);
