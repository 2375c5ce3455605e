/* How other threads reach the thread of a bus. Any thread may use it. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

#include "waiter.h"

struct lv_inbox {
	int wake_fd; /* an eventfd, or -1 once it is closed */
	bool called;
	/* The numbers of the last write whose caller waits, and of the last that was sent. */
	uint32_t asked, answered;
	int bell_fd; /* an eventfd that announces answers, or -1; it stays its owner's */
	uint64_t dropped_frames;
	pthread_mutex_t mutex;
	struct lv_waiter waiter; /* only for the bus's thread */
};

/* Returns 0, or a negative errno and holds nothing. */
int lv_inbox_open(struct lv_inbox *inbox);
void lv_inbox_close(struct lv_inbox *inbox);

/* Says that the mixer has changed. */
void lv_inbox_wake(struct lv_inbox *inbox);

/* Asks the bus's loop to return to its caller. */
void lv_inbox_call(struct lv_inbox *inbox);
bool lv_inbox_take_call(struct lv_inbox *inbox);

/* Has the bus's loop send the mixer's frame, and then answer this write. */
void lv_inbox_ask(struct lv_inbox *inbox, uint32_t write);
uint32_t lv_inbox_asked(struct lv_inbox *inbox);

/* This write has been sent, and so have all before it. */
void lv_inbox_answer(struct lv_inbox *inbox, uint32_t write);

void lv_inbox_count_dropped(struct lv_inbox *inbox, uint64_t frames);
