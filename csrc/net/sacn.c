/* Parses sACN (ANSI E1.31). The length fields of its layers are ignored, since none is needed. */
#include <string.h>

#include "bytes.h"
#include "protocols.h"
#include "times.h"
#include "universes.h"

/* Positions in a packet. */
enum {
	ROOT_VECTOR = 18,
	CID = 22,
	FRAMING_VECTOR = 40,
	SYNC_SEQUENCE = 44,
	SYNC_ADDRESS = 45,
	SYNC_SIZE = 47,
	PRIORITY = 108,
	DATA_SYNC_ADDRESS = 109,
	SEQUENCE = 111,
	OPTIONS = 112,
	UNIVERSE = 113,
	DMP_VECTOR_AND_TYPE = 117,
	SLOT_COUNT = 123,
	START_CODE = 125,
	LEVELS = 126,
};

enum {
	ROOT_DATA = 4,
	ROOT_EXTENDED = 8,
	FRAMING_DATA = 2,
	FRAMING_SYNC = 1,
	FRAMING_DISCOVERY = 2
};
enum { SET_PROPERTY = 0x02a1, PREVIEW = 0x80, TERMINATED = 0x40, HIGHEST_PRIORITY = 200 };

static const char PREFIX[] = "\0\x10\0\0ASC-E1.17\0\0";

/* A repeat, or up to 19 behind. Some senders never count and always send 0. */
static bool is_stale(uint8_t sequence, uint8_t last, int64_t pause_ns)
{
	(void)pause_ns;
	return (uint8_t)(last - sequence) < 20 && (sequence || last);
}

static const struct lv_universe_rules RULES = { DATA_LOSS_NS, DATA_LOSS_NS, is_stale };

static struct lv_source_id source_of(const struct lv_packet *packet)
{
	struct lv_source_id id = { .address = packet->address };

	memcpy(id.cid, packet->bytes + CID, sizeof(id.cid));
	return id;
}

static const char *take_data(struct lv_receiver *receiver, const struct lv_packet *packet,
			     int64_t now_ns)
{
	const struct lv_universes *all = receiver->state;
	const uint8_t *bytes = packet->bytes;
	uint16_t slots = big16(bytes + SLOT_COUNT), universe = big16(bytes + UNIVERSE);
	uint16_t sync_address = big16(bytes + DATA_SYNC_ADDRESS);

	if (big16(bytes + DMP_VECTOR_AND_TYPE) != SET_PROPERTY || slots < 1 ||
	    slots > 1 + LV_UNIVERSE_SIZE || slots > packet->size - START_CODE)
		return "its levels are not what its header says";
	if (universe < 1 || universe > LV_LAST_SACN_UNIVERSE ||
	    sync_address > LV_LAST_SACN_UNIVERSE)
		return "its universe is out of range";

	struct lv_dmx dmx = {
		.source = source_of(packet),
		.universe = universe,
		.sequence = bytes[SEQUENCE],
		.priority = bytes[PRIORITY] < HIGHEST_PRIORITY ? bytes[PRIORITY] : HIGHEST_PRIORITY,
		.start_code = bytes[START_CODE],
		.is_preview = bytes[OPTIONS] & PREVIEW,
		.is_terminated = bytes[OPTIONS] & TERMINATED,
		.sync_address = sync_address ? sync_address : all->default_sync_address,
		.levels = bytes + LEVELS,
		.level_count = slots - 1,
	};

	lv_universes_take(receiver, &RULES, packet, &dmx, now_ns);
	return NULL;
}

static const char *take(struct lv_receiver *receiver, const struct lv_packet *packet,
			int64_t now_ns)
{
	const uint8_t *bytes = packet->bytes;

	if (packet->size < SYNC_SIZE || memcmp(bytes, PREFIX, sizeof(PREFIX)))
		return "it is no sACN packet";

	uint32_t root = big32(bytes + ROOT_VECTOR), framing = big32(bytes + FRAMING_VECTOR);

	if (root == ROOT_DATA && framing == FRAMING_DATA && packet->size >= LEVELS)
		return take_data(receiver, packet, now_ns);
	if (root == ROOT_EXTENDED && framing == FRAMING_DISCOVERY)
		return NULL;
	if (root != ROOT_EXTENDED || framing != FRAMING_SYNC)
		return "it is of an unknown kind, or cut short";

	struct lv_sync sync = { .address = big16(bytes + SYNC_ADDRESS),
				.sender = source_of(packet),
				.sequence = bytes[SYNC_SEQUENCE] };

	lv_universes_sync(receiver, &RULES, packet, sync, now_ns);
	return NULL;
}

static int64_t tick(struct lv_receiver *receiver, int64_t now_ns)
{
	return lv_universes_tick(receiver, &RULES, now_ns);
}

static const struct lv_protocol PROTOCOL = { LEVELS + LV_UNIVERSE_SIZE, take, tick };
const struct lv_protocol *const lv_protocol_sacn = &PROTOCOL;
