/* What the protocols share: a frame, the stream that takes it, and news for the caller. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "rhythm.h"

/* Addresses and ports are in the host's byte order. */
struct lv_packet {
	const uint8_t *bytes;
	size_t size;
	uint32_t address;
	uint16_t port;
};

enum lv_fault {
	LV_MALFORMED,
	LV_OUT_OF_ORDER,
	LV_TOO_MANY_SOURCES,
	LV_OUTSIDE_FRAME,
	LV_OTHER_START_CODE,
	LV_OTHER_DATA_TYPE,
	LV_FAULTS
};

/* The 1st, 10th, 100th (and so on) packet that was dropped for one kind of fault. */
struct lv_drop {
	uint64_t ordinal; /* 0 if there is none to report */
	uint32_t address;
	const char *reason; /* of a malformed packet */
	uint32_t value; /* the universe, offset, start code or data type */
};

/* Two sources have a universe's highest priority. */
struct lv_conflict {
	bool is_new;
	uint16_t universe;
	uint8_t priority;
	uint32_t winner, loser;
};

/* Somebody asks about a range of Art-Net universes, or about one DDP ID. */
struct lv_query {
	uint32_t address;
	uint16_t port;
	uint16_t first, last;
};

enum { LV_MAX_QUERIES = 16 };

/* The caller reads this and clears it. */
struct lv_news {
	bool has_any;
	bool has_lost_sources, has_new_sync_address;
	struct lv_drop drops[LV_FAULTS];
	struct lv_conflict conflict;
	uint32_t query_count;
	struct lv_query queries[LV_MAX_QUERIES];
};

struct lv_receiver {
	const struct lv_protocol *protocol;
	void *state; /* the protocol's own, or NULL until the frame's size is known */
	bool holds; /* levels stay when their source goes */

	uint32_t frame_size;
	uint8_t *frame; /* the one that is being built */
	uint8_t *shown; /* the last whole one */
	bool has_shown, has_source;
	struct lv_rhythm rhythm;

	int stream_fd; /* or -1 */
	bool is_unsent;

	uint64_t frames, frames_at_tick;
	int64_t flows_until_ns; /* 0 once no frame has come for a second, which is news */
	uint64_t dropped[LV_FAULTS];
	struct lv_news news;
};

/* A protocol does no I/O but through lv_receiver_show(), and is told the time. */
struct lv_protocol {
	uint32_t largest_packet;
	/* Returns what is wrong with a malformed packet, or NULL. */
	const char *(*take)(struct lv_receiver *receiver, const struct lv_packet *packet,
			    int64_t now_ns);
	/* Applies the time-outs, and returns when the next one is due. */
	int64_t (*tick)(struct lv_receiver *receiver, int64_t now_ns);
};

void lv_receiver_take(struct lv_receiver *receiver, const struct lv_packet *packet, int64_t now_ns);

/* Returns when to call it again, if no packet comes. */
int64_t lv_receiver_tick(struct lv_receiver *receiver, int64_t now_ns);

/* Changes to another stream, which gets the last frame. */
void lv_receiver_connect(struct lv_receiver *receiver, int stream_fd);

/* The rest is for the protocols. */

/* Copies levels into the frame, or zeros for NULL. What lies outside the frame is left out. */
void lv_receiver_put(struct lv_receiver *receiver, int64_t position, const uint8_t *levels,
		     uint32_t count);
void lv_receiver_show(struct lv_receiver *receiver);
void lv_receiver_lose_sources(struct lv_receiver *receiver);

void lv_receiver_drop(struct lv_receiver *receiver, const struct lv_packet *packet,
		      enum lv_fault fault, uint32_t value);
void lv_receiver_note_query(struct lv_receiver *receiver, const struct lv_packet *packet,
			    uint16_t first, uint16_t last);
