/* How other threads reach the thread of a bus. Any thread may use it. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

struct lv_inbox {
	int wake_fd; /* an eventfd, or -1 once it is closed */
	bool called;
	uint64_t dropped_frames;
	pthread_mutex_t mutex;
};

/* Takes over the eventfd. */
void lv_inbox_init(struct lv_inbox *inbox, int wake_fd);
void lv_inbox_close(struct lv_inbox *inbox);

/* Says that the mixer has changed. */
void lv_inbox_wake(struct lv_inbox *inbox);

/* Asks the bus's loop to return to its caller. */
void lv_inbox_call(struct lv_inbox *inbox);
bool lv_inbox_take_call(struct lv_inbox *inbox);

void lv_inbox_count_dropped(struct lv_inbox *inbox, uint64_t frames);
