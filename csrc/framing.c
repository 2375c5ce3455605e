#include "framing.h"

#include <endian.h>
#include <string.h>

enum { START = 0x3fe, START_BITS = 10, BYTE_BITS = 9 };

struct bit_writer {
	uint8_t *next;
	uint64_t pending;
	unsigned pending_bits;
};

static void put_bits(struct bit_writer *writer, uint32_t value, unsigned bits)
{
	writer->pending = writer->pending << bits | value;
	writer->pending_bits += bits;
	if (writer->pending_bits >= 32) {
		uint32_t word =
			htobe32((uint32_t)(writer->pending >> (writer->pending_bits -= 32)));

		memcpy(writer->next, &word, sizeof(word));
		writer->next += sizeof(word);
	}
}

static void finish(struct bit_writer *writer)
{
	unsigned filling = -writer->pending_bits % 8;

	put_bits(writer, (1u << filling) - 1, filling);
	while (writer->pending_bits)
		*writer->next++ = (uint8_t)(writer->pending >> (writer->pending_bits -= 8));
}

size_t lv_frame_3wire(const struct lv_write *write, uint8_t *bytes)
{
	bytes[0] = (uint8_t)(write->address << 1);
	bytes[1] = write->first_register;
	memcpy(bytes + 2, write->data, write->length);
	return 2u + write->length;
}

size_t lv_2wire_bits(const struct lv_write *write)
{
	return START_BITS + BYTE_BITS * (2u + write->length);
}

size_t lv_frame_2wire(const struct lv_write *writes, size_t count, uint8_t *bytes)
{
	struct bit_writer writer = { .next = bytes };
	size_t bits = 0;

	for (size_t i = 0; i < count; i++) {
		uint8_t plain[LV_3WIRE_MAX_BYTES];
		size_t length = lv_frame_3wire(&writes[i], plain);

		put_bits(&writer, START, START_BITS);
		/* The 0 after each byte commits it. */
		for (size_t byte = 0; byte < length; byte++)
			put_bits(&writer, (uint32_t)plain[byte] << 1, BYTE_BITS);
		bits += lv_2wire_bits(&writes[i]);
	}
	finish(&writer);
	return bits;
}
