/* A socket of frames, which go straight into layers. */
#pragma once

#include "inbox.h"
#include "mixer.h"

/* Where one part of each frame goes. The routes of one bus follow each other. */
struct lv_route {
	struct lv_inbox *inbox;
	struct lv_mixer *mixer;
	struct lv_layer *layer;
	struct lv_range range;
	uint32_t offset; /* of that part in the frame */
};

/* This is also a file's format, so that the last frame outlives a crash. */
struct lv_stream_frames {
	int64_t expires_ns; /* of the newest frame, or 0 for never */
	uint32_t newest; /* 0 before the first frame, else 1 or 2 */
	uint8_t levels[]; /* two frames, since a bad packet must not spoil the good one before it */
};

struct lv_stream {
	int fd;
	bool closed;
	struct lv_stream_frames *frames;
	uint32_t frame_size;
	struct lv_options options;

	pthread_mutex_t mutex; /* for the routes */
	struct lv_route *routes;
	size_t route_count;
};

void lv_stream_init(struct lv_stream *stream);
void lv_stream_lock(struct lv_stream *stream);
void lv_stream_unlock(struct lv_stream *stream);

/* Takes what is waiting, and shows the newest frame. Wakes each bus but the reader's own. */
bool lv_stream_read(struct lv_stream *stream, const struct lv_inbox *own);

/* Reads until the stream closes: for one that spans several buses, or feeds a slow one. */
void lv_stream_follow(struct lv_stream *stream);
