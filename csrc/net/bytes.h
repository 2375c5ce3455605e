/* Reads numbers from a packet byte by byte, since they need not be aligned. */
#pragma once

#include <stdint.h>

static inline uint16_t big16(const uint8_t *bytes)
{
	return bytes[0] << 8 | bytes[1];
}

static inline uint32_t big32(const uint8_t *bytes)
{
	return (uint32_t)big16(bytes) << 16 | big16(bytes + 2);
}

static inline uint16_t little16(const uint8_t *bytes)
{
	return bytes[1] << 8 | bytes[0];
}
