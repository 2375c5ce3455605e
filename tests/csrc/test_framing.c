/* The expected bytes are worked out by hand from the datasheets' bit tables. */
#include <string.h>

#include "check.h"
#include "framing.h"

static const struct lv_write example = { 0x41, 0x02, 1, { 0x07 } };

static void test_3wire(void)
{
	uint8_t bytes[LV_3WIRE_MAX_BYTES];

	CHECK(lv_frame_3wire(&example, bytes) == 3);
	CHECK(!memcmp(bytes, "\x82\x02\x07", 3));
	CHECK(lv_frame_3wire(&(struct lv_write){ 0x77, 0x06, 2, { 0xaa, 0x55 } }, bytes) == 4);
	CHECK(!memcmp(bytes, "\xee\x06\xaa\x55", 4));
}

static void test_2wire_pads_with_ones(void)
{
	uint8_t bytes[LV_2WIRE_MAX_BYTES];

	CHECK(lv_frame_2wire(&example, 1, bytes) == 37);
	CHECK(!memcmp(bytes, "\xff\xa0\x80\x40\x77", 5));
}

static void test_2wire_packs_writes_back_to_back(void)
{
	const struct lv_write writes[] = { example, { 0x40, 0x06, 1, { 0xff } } };
	uint8_t bytes[2 * LV_2WIRE_MAX_BYTES];

	/* ...00000111 0 | 111111111 0 10000000 0 00000110 0 11111111 0 | 111111 */
	CHECK(lv_frame_2wire(writes, 2, bytes) == 74);
	CHECK(!memcmp(bytes, "\xff\xa0\x80\x40\x77\xfd\x00\x06\x7f\xbf", 10));
}

static void test_the_longest_write_fits(void)
{
	const struct lv_write longest = { 0x40, 0, LV_REGISTERS, { 0 } };
	uint8_t two[LV_2WIRE_MAX_BYTES], three[LV_3WIRE_MAX_BYTES];

	CHECK(lv_frame_2wire(&longest, 1, two) == 28 + 9 * 30);
	CHECK(lv_frame_3wire(&longest, three) == 32);
}

int main(void)
{
	test_3wire();
	test_2wire_pads_with_ones();
	test_2wire_packs_writes_back_to_back();
	test_the_longest_write_fits();
}
