/* Writes as bits on the wire, most significant first. */
#pragma once

#include <stddef.h>

#include "write.h"

enum {
	LV_3WIRE_MAX_BYTES = 32, /* of one write */
	LV_2WIRE_SPARE_BYTES = 8, /* room for a word to be stored past the end */
	LV_2WIRE_MAX_BYTES = 38 + LV_2WIRE_SPARE_BYTES /* of one write */
};

/* The bytes of one SDEN window. Returns their number. */
size_t lv_frame_3wire(const struct lv_write *write, uint8_t *bytes);

size_t lv_2wire_bits(const struct lv_write *write);

/*
 * The writes back to back, each with its own start; the last byte is filled up with 1s.
 * `bytes` needs room for them and for LV_2WIRE_SPARE_BYTES. Returns the bits before the filling.
 */
size_t lv_frame_2wire(const struct lv_write *writes, size_t count, uint8_t *bytes);
