/* Parses Art-Net 4: data, synchronisation and polls. */
#include <string.h>

#include "bytes.h"
#include "protocols.h"
#include "times.h"
#include "universes.h"

/* Positions in a packet. */
enum {
	OPCODE = 8,
	HEADER_SIZE = 10,
	SEQUENCE = 12,
	PHYSICAL_PORT = 13,
	START_CODE = 13, /* of an ArtNzs */
	UNIVERSE = 14,
	LEVEL_COUNT = 16,
	LEVELS = 18,
	SYNC_SIZE = 14,
	POLL_FLAGS = 12,
	POLL_SIZE = 14,
	POLL_LAST_UNIVERSE = 14,
	POLL_FIRST_UNIVERSE = 16,
	TARGETED_POLL_SIZE = 18,
};

enum { ART_POLL = 0x2000, ART_DMX = 0x5000, ART_NZS = 0x5100, ART_SYNC = 0x5200 };
enum { TARGETED = 0x20 };

/* A sender may repeat unchanged levels only every 4 s. */
#define SOURCE_TIMEOUT_NS (10000 * MS_NS)
#define SYNC_TIMEOUT_NS (4000 * MS_NS)
/* After a longer pause, a lower number means that the sender has restarted. */
#define LONGEST_OVERTAKING_NS (500 * MS_NS)

static const char PREFIX[] = "Art-Net";
static const char CUT_SHORT[] = "it is cut short";

/* 1 to 19 behind. A sender that does not count sends 0. */
static bool is_stale(uint8_t sequence, uint8_t last, int64_t pause_ns)
{
	return sequence && last && sequence != last && (uint8_t)(last - sequence) < 20 &&
	       pause_ns < LONGEST_OVERTAKING_NS;
}

static const struct lv_universe_rules RULES = { SOURCE_TIMEOUT_NS, SYNC_TIMEOUT_NS, is_stale };

static const char *take_data(struct lv_receiver *receiver, const struct lv_packet *packet,
			     int64_t now_ns)
{
	const uint8_t *bytes = packet->bytes;

	if (packet->size < LEVELS)
		return CUT_SHORT;

	bool has_start_code = little16(bytes + OPCODE) == ART_NZS;
	struct lv_dmx dmx = {
		.source = { { has_start_code ? 0 : bytes[PHYSICAL_PORT] }, packet->address },
		.universe = little16(bytes + UNIVERSE),
		.sequence = bytes[SEQUENCE],
		.start_code = has_start_code ? bytes[START_CODE] : 0,
		/* An ArtSync counts only for the data from its own address. */
		.sync_address = packet->address,
		.levels = bytes + LEVELS,
		.level_count = big16(bytes + LEVEL_COUNT),
	};

	/* The specification wants an even count, but xLights and Falcon Player send odd ones. */
	if (!dmx.level_count || dmx.level_count > LV_UNIVERSE_SIZE ||
	    dmx.level_count > packet->size - LEVELS)
		return "its levels are not what its header says";
	if (dmx.universe > LV_LAST_ARTNET_UNIVERSE)
		return "its universe is out of range";
	lv_universes_take(receiver, &RULES, packet, &dmx, now_ns);
	return NULL;
}

static const char *take_poll(struct lv_receiver *receiver, const struct lv_packet *packet)
{
	const uint8_t *bytes = packet->bytes;

	if (packet->size < POLL_SIZE)
		return CUT_SHORT;
	if (bytes[POLL_FLAGS] & TARGETED && packet->size >= TARGETED_POLL_SIZE)
		lv_receiver_note_query(receiver, packet, big16(bytes + POLL_FIRST_UNIVERSE),
				       big16(bytes + POLL_LAST_UNIVERSE));
	else
		lv_receiver_note_query(receiver, packet, 0, LV_LAST_ARTNET_UNIVERSE);
	return NULL;
}

static const char *take(struct lv_receiver *receiver, const struct lv_packet *packet,
			int64_t now_ns)
{
	if (packet->size < HEADER_SIZE || memcmp(packet->bytes, PREFIX, sizeof(PREFIX)))
		return "it is no Art-Net packet";
	switch (little16(packet->bytes + OPCODE)) {
	case ART_DMX:
	case ART_NZS:
		return take_data(receiver, packet, now_ns);
	case ART_POLL:
		return take_poll(receiver, packet);
	case ART_SYNC:
		if (packet->size < SYNC_SIZE)
			return CUT_SHORT;
		lv_universes_sync(receiver, &RULES, packet,
				  (struct lv_sync){ .address = packet->address }, now_ns);
		return NULL;
	default:
		return NULL;
	}
}

static int64_t tick(struct lv_receiver *receiver, int64_t now_ns)
{
	return lv_universes_tick(receiver, &RULES, now_ns);
}

static const struct lv_protocol PROTOCOL = { LEVELS + LV_UNIVERSE_SIZE, take, tick };
const struct lv_protocol *const lv_protocol_artnet = &PROTOCOL;
