/* One write to one chip, before any framing. */
#pragma once

#include <stdint.h>

enum { LV_REGISTERS = 30, LV_ADDRESSES = 128 };

struct lv_write {
	uint8_t address; /* 7 bits */
	uint8_t first_register;
	uint8_t length;
	uint8_t data[LV_REGISTERS];
};

/* A write of n data bytes takes write_bits + n * byte_bits on the wire. */
struct lv_cost {
	uint32_t write_bits;
	uint32_t byte_bits;
	uint32_t gap_bits; /* the pause after each write, in clock periods */
	uint32_t bit_ns; /* no bit is quicker; 0 if the clock is not ours to set */
};
