/* The times that more than one protocol uses. */
#pragma once

#include <stdint.h>

#define MS_NS INT64_C(1000000)
#define NEVER_NS INT64_MAX

/* A source of sACN or DDP that is silent for this long is gone. */
#define DATA_LOSS_NS (2500 * MS_NS)

static inline int64_t sooner(int64_t first_ns, int64_t second_ns)
{
	return first_ns < second_ns ? first_ns : second_ns;
}
