/* A bus worker's inner loop. On a port, frames go from socket to wire without Python. */
#pragma once

#include "bus.h"
#include "port.h"
#include "stream.h"

enum { LV_MAX_STREAMS = 64 };

struct lv_statistics {
	uint64_t frames;
	uint64_t dropped_frames;
	uint64_t bits;
	uint64_t errors;
	uint64_t refreshes;
};

struct lv_pump {
	int wake_fd; /* an eventfd */
	bool called;
	struct lv_scene *scene;
	struct lv_bus *bus;
	const struct lv_port *port; /* NULL if the caller sends the frames */
	struct lv_stream *streams[LV_MAX_STREAMS];
	size_t stream_count;

	int64_t next_step_ns; /* of the fades and time-outs */
	int64_t last_step_ns;
	pthread_mutex_t mutex; /* for the count of dropped frames, which other threads add to */
	struct lv_statistics statistics;
};

void lv_pump_init(struct lv_pump *pump);

/* These three are for any thread. */
void lv_pump_wake(struct lv_pump *pump); /* the scene has changed */
void lv_pump_call(struct lv_pump *pump); /* lv_pump_run() is to return */
void lv_pump_count_dropped(struct lv_pump *pump, uint64_t frames);

/* Mixes the scene as it is now, renders it and plans its writes. */
void lv_pump_plan(struct lv_pump *pump);

void lv_pump_commit(struct lv_pump *pump, uint64_t failed);

/*
 * Waits for frames and sends them. Returns 0 when it is called, at the deadline, when a stream
 * closes, when the set of limited chips changes, or with a frame due and no port. If sending
 * fails it returns the negative errno, and leaves the plan uncommitted.
 */
int lv_pump_run(struct lv_pump *pump, int64_t deadline_ns);
