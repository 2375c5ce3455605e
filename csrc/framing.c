#include "framing.h"

#include <endian.h>
#include <string.h>

enum { START = 0x3fe, START_BITS = 10, BYTE_BITS = 9, BYTES_AT_ONCE = 6 };

struct bit_writer {
	uint8_t *next;
	uint64_t pending;
	unsigned pending_bits;
};

/* Takes up to 56 bits. It stores a whole word each time, and the next store overwrites the rest. */
static void put_bits(struct bit_writer *writer, uint64_t value, unsigned bits)
{
	writer->pending = writer->pending << bits | value;
	writer->pending_bits += bits;

	uint64_t word = htobe64(writer->pending << (64 - writer->pending_bits));

	memcpy(writer->next, &word, sizeof(word));
	writer->next += writer->pending_bits / 8;
	writer->pending_bits %= 8;
}

/* The 0 after each byte commits it. */
static uint64_t committed(const uint8_t *bytes, int count)
{
	uint64_t bits = 0;

	for (int i = 0; i < count; i++)
		bits = bits << BYTE_BITS | bytes[i] << 1;
	return bits;
}

static void put_write(struct bit_writer *writer, const struct lv_write *write)
{
	const uint8_t header[] = { (uint8_t)(write->address << 1), write->first_register };
	int length = write->length, done = 0;

	put_bits(writer, START << 2 * BYTE_BITS | committed(header, 2), START_BITS + 2 * BYTE_BITS);
	for (; length - done >= BYTES_AT_ONCE; done += BYTES_AT_ONCE)
		put_bits(writer, committed(write->data + done, BYTES_AT_ONCE),
			 BYTES_AT_ONCE * BYTE_BITS);
	if (done < length)
		put_bits(writer, committed(write->data + done, length - done),
			 (length - done) * BYTE_BITS);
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
		put_write(&writer, &writes[i]);
		bits += lv_2wire_bits(&writes[i]);
	}
	if (writer.pending_bits)
		*writer.next |= 0xff >> writer.pending_bits;
	return bits;
}
