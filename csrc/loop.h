/* The inner loop of a bus's thread: wait, mix, plan, send. */
#pragma once

#include "encoder.h"
#include "port.h"
#include "stream.h"

struct lv_statistics {
	uint64_t frames;
	uint64_t bits;
	uint64_t errors;
	uint64_t refreshes;
};

/* A frame that comes shortly before a refresh can be that refresh, and save a wake-up. */
struct lv_refresh {
	int64_t due_ns; /* or INT64_MAX */
	int64_t period_ns;
	uint32_t rounds_for_frames; /* how many more may be done that way */
};

struct lv_loop {
	struct lv_inbox *inbox;
	struct lv_mixer *mixer;
	struct lv_encoder *encoder;

	int64_t next_step_ns; /* of the fades and time-outs, or INT64_MAX */
	int64_t last_step_ns;
	struct lv_refresh refresh;
	struct lv_statistics statistics;
};

/* Mixes the frame as it is at that time or LV_NOW, and plans its writes without sending them. */
void lv_loop_plan(struct lv_loop *loop, uint64_t paused, int64_t at_ns);

/* Records that the plan was sent. The chips in `failed` may have taken any part of it. */
void lv_loop_commit(struct lv_loop *loop, uint64_t failed);

/*
 * Brings every chip that is not paused up to date. If the port fails, this returns the negative
 * errno and leaves the plan uncommitted.
 */
int lv_loop_flush(struct lv_loop *loop, const struct lv_port *port, uint64_t paused);

/*
 * Flushes frames as they come, also from the streams that the inbox's waiter watches. Returns 0
 * when it is called, at the deadline, when a refresh is due, when a stream closes, when the set of
 * limited chips changes, or with a frame due and no port. It fails as lv_loop_flush() does, and
 * answers only the writes that it has sent.
 */
int lv_loop_run(struct lv_loop *loop, const struct lv_port *port, int64_t deadline_ns);
