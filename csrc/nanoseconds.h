/* Nanoseconds as the kernel takes them. Not in clock.h, since cffi reads no inline function. */
#pragma once

#include <stdint.h>
#include <time.h>

#define NS_PER_S INT64_C(1000000000)

static inline struct timespec lv_timespec(int64_t time_ns)
{
	return (struct timespec){ .tv_sec = time_ns / NS_PER_S, .tv_nsec = time_ns % NS_PER_S };
}
