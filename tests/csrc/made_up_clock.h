/*
 * A clock that only the core's waits move. On a real one, the calls around a wait take longer than
 * the shortest waits, and would hide a missing one.
 */
#pragma once

#include <stdint.h>

static int64_t now_ns = 1000000000;

void __wrap_lv_wait_ns(int64_t duration_ns)
{
	now_ns += duration_ns > 0 ? duration_ns : 0;
}
