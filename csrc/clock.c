#include "clock.h"

#include <time.h>

#include "nanoseconds.h"

/* Below this, the scheduler's timer slack would be most of the wait. */
#define SHORTEST_SLEEP_NS 50000

int64_t lv_now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

void lv_wait_ns(int64_t duration_ns)
{
	int64_t end_ns = lv_now_ns() + duration_ns;

	for (int64_t left_ns = duration_ns; left_ns > 0; left_ns = end_ns - lv_now_ns())
		if (left_ns >= SHORTEST_SLEEP_NS) {
			struct timespec left = lv_timespec(left_ns);

			nanosleep(&left, NULL);
		}
}
