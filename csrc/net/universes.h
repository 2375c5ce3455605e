/* Builds whole frames from the universes of sACN or Art-Net. */
#pragma once

#include "receiver.h"
#include "sources.h"

/* The last synchronisation packet that concerned a universe. */
struct lv_sync {
	uint32_t address;
	struct lv_source_id sender;
	uint8_t sequence;
	int64_t expires_ns;
};

struct lv_universe {
	const struct lv_source *winner;
	uint32_t sync_address; /* the winner's */
	bool is_fresh; /* it is in the frame, but has not been shown */
	bool is_awaited; /* the frame is not whole without it */
	bool is_held; /* the winner's levels wait for a synchronisation packet */
	bool has_conflict;
	struct lv_sync sync;
	struct lv_sources sources;
};

/* A receiver's state. The caller sets the first part, and leaves the rest zero. */
struct lv_universes {
	struct lv_universe *each;
	uint32_t count;
	uint16_t first;
	uint16_t channels; /* how many of each universe are used */
	uint16_t skipped; /* of those, in the first universe */
	uint16_t default_sync_address; /* for sACN data that names none */

	uint32_t live_count, awaited_count;
	bool has_fresh;
	int64_t next_expiry_ns;
};

/* How a protocol judges its sources. */
struct lv_universe_rules {
	int64_t source_timeout_ns, sync_timeout_ns;
	bool (*is_stale)(uint8_t sequence, uint8_t last, int64_t pause_ns);
};

/* One data packet. */
struct lv_dmx {
	struct lv_source_id source;
	uint16_t universe;
	uint8_t sequence, priority, start_code;
	bool is_preview, is_terminated;
	uint32_t sync_address;
	const uint8_t *levels;
	uint16_t level_count;
};

void lv_universes_take(struct lv_receiver *receiver, const struct lv_universe_rules *rules,
		       const struct lv_packet *packet, const struct lv_dmx *dmx, int64_t now_ns);

/* Shows the data that names this packet's address. It ignores `expires_ns`. */
void lv_universes_sync(struct lv_receiver *receiver, const struct lv_universe_rules *rules,
		       const struct lv_packet *packet, struct lv_sync sync, int64_t now_ns);

int64_t lv_universes_tick(struct lv_receiver *receiver, const struct lv_universe_rules *rules,
			  int64_t now_ns);
