/* For libFuzzer: a receiver and a run of packets from the input, for each of the protocols. */
#include <string.h>
#include <sys/types.h>

#include "check.h"
#include "protocols.h"
#include "universes.h"

enum { MAX_PACKET = 700 };

static const uint8_t *input;
static size_t input_left;
static uint32_t frame_size;

static uint8_t next(void)
{
	return input_left ? (input_left--, *input++) : 0;
}

static uint16_t next16(void)
{
	uint16_t high = next();

	return high << 8 | next();
}

ssize_t __wrap_send(int fd, const void *frame, size_t size, int flags)
{
	(void)fd, (void)frame, (void)flags;
	CHECK(size == frame_size);
	return size;
}

static void put16(uint8_t *bytes, uint16_t value)
{
	bytes[0] = value >> 8;
	bytes[1] = value;
}

/* These make a packet that is likely to be valid, so that the fuzzer gets past the headers. */

static size_t make_sacn(uint8_t *bytes)
{
	uint16_t count = next16() % 520;

	memcpy(bytes, "\0\x10\0\0ASC-E1.17", 13);
	bytes[22] = next() % 20;
	if (next() % 4 == 0) {
		bytes[21] = 8, bytes[43] = 1, bytes[44] = next(), bytes[46] = next() % 3;
		return 49;
	}
	bytes[21] = 4, bytes[43] = 2, bytes[108] = next(), bytes[110] = next() % 3;
	bytes[111] = next(), bytes[112] = next(), bytes[114] = next() % 6;
	put16(bytes + 117, 0x02a1);
	put16(bytes + 123, count + 1);
	return 126 + count;
}

static size_t make_artnet(uint8_t *bytes)
{
	static const uint8_t opcodes[] = { 0x50, 0x50, 0x51, 0x52, 0x20 };
	uint16_t count = next16() % 520;

	memcpy(bytes, "Art-Net", 8);
	bytes[9] = opcodes[next() % sizeof(opcodes)];
	bytes[12] = next(), bytes[13] = next() % 20, bytes[14] = next() % 6;
	put16(bytes + 16, count);
	return 18 + count;
}

static size_t make_ddp(uint8_t *bytes)
{
	uint16_t count = next16() % 520;

	bytes[0] = 0x40 | next() % 32, bytes[2] = next(), bytes[3] = next();
	put16(bytes + 4, next() % 2 ? 0xffff : 0);
	put16(bytes + 6, next16() % (2 * frame_size));
	put16(bytes + 8, count);
	return (bytes[0] & 0x10 ? 14 : 10) + count;
}

/* From a block of just that size, so that the sanitizer sees any read past its end. */
static void take_exactly(struct lv_receiver *receiver, const uint8_t *bytes, size_t size,
			 uint32_t address, int64_t now_ns)
{
	uint8_t *exact = memcpy(malloc(size), bytes, size);

	lv_receiver_take(receiver, &(struct lv_packet){ exact, size, address, 1 }, now_ns);
	free(exact);
}

static void take_packet(struct lv_receiver *receiver, size_t (*make)(uint8_t *), int64_t now_ns)
{
	uint8_t bytes[MAX_PACKET] = { 0 };
	size_t size = make(bytes);

	for (int damages = next() % 4; damages; damages--) {
		uint8_t position = next();

		bytes[position % 130] = next();
	}
	if (next() % 4 == 1)
		size = next16() % MAX_PACKET;

	uint32_t address = next() % 3;

	/* A check that is off by one shows only on a packet that is just too short. */
	if (size)
		take_exactly(receiver, bytes, size - 1, address, now_ns);
	take_exactly(receiver, bytes, size, address, now_ns);
}

static void check_counts(const struct lv_universes *all)
{
	uint32_t live = 0, awaited = 0;

	for (uint32_t i = 0; i < all->count; i++) {
		live += all->each[i].winner != NULL;
		awaited += all->each[i].is_awaited;
		CHECK(all->each[i].winner == lv_sources_best(&all->each[i].sources, NULL));
	}
	CHECK(live == all->live_count && awaited == all->awaited_count);
}

static void run(struct lv_receiver *receiver, size_t (*make)(uint8_t *),
		const struct lv_universes *all)
{
	int64_t now_ns = INT64_C(1) << 40, due_ns = INT64_MAX;

	while (input_left) {
		uint8_t pause = next();

		now_ns += (int64_t)pause * pause * pause * 1000;
		take_packet(receiver, make, now_ns);
		due_ns = lv_receiver_tick(receiver, now_ns);
		CHECK(due_ns > now_ns);
		check_counts(all);
		if (next() % 2)
			receiver->news = (struct lv_news){ 0 };
	}
	/* In silence every source goes, and then nothing wakes the bridge. */
	for (int wake_ups = 0; due_ns != INT64_MAX; wake_ups++) {
		CHECK(wake_ups < 200);
		due_ns = lv_receiver_tick(receiver, due_ns);
	}
	CHECK(!receiver->has_source);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	input = data, input_left = size;

	struct lv_universes all = { .first = 1, .channels = 1 + next16() % LV_UNIVERSE_SIZE };
	struct lv_ddp ddp = { .offset = (int16_t)next16(), .pixel = next() % 5 };

	all.skipped = next16() % all.channels;
	all.default_sync_address = next() % 2;
	frame_size = 1 + next16() % (3 * all.channels);
	all.count = (all.skipped + frame_size + all.channels - 1) / all.channels;
	all.each = calloc(all.count, sizeof(*all.each));

	struct lv_receiver receiver = { .state = &all,
					.holds = next() % 2,
					.frame_size = frame_size,
					.frame = calloc(frame_size, 1),
					.shown = calloc(frame_size, 1) };

	switch (next() % 3) {
	case 0:
		receiver.protocol = lv_protocol_sacn;
		run(&receiver, make_sacn, &all);
		break;
	case 1:
		receiver.protocol = lv_protocol_artnet;
		run(&receiver, make_artnet, &all);
		break;
	default:
		receiver.protocol = lv_protocol_ddp, receiver.state = &ddp;
		run(&receiver, make_ddp, &all);
	}
	free(all.each), free(receiver.frame), free(receiver.shown);
	return 0;
}
