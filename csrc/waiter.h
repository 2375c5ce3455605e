/* How a bus's thread sleeps: until it is woken, a stream has something to read, or a set time. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LV_MAX_STREAMS = 64 };

struct lv_stream;

/* Unlike ppoll(), this sets up nothing anew for each frame, which would be a tenth of its cost. */
struct lv_waiter {
	int epoll_fd, timer_fd; /* or -1 */
	int64_t timer_ns; /* when the timer will ring, or INT64_MAX if it will not */
};

struct lv_wakening {
	bool was_woken;
	size_t stream_count;
	struct lv_stream *streams[LV_MAX_STREAMS]; /* that have something to read */
};

/* Any write to the eventfd wakes it. Returns 0, or a negative errno and holds nothing. */
int lv_waiter_open(struct lv_waiter *waiter, int wake_fd);
void lv_waiter_close(struct lv_waiter *waiter);

/* Returns false if the system has no room for another. */
bool lv_waiter_watch(struct lv_waiter *waiter, int fd, struct lv_stream *stream);
void lv_waiter_unwatch(struct lv_waiter *waiter, int fd);

/* INT64_MAX stands for never. A signal may end the wait early. */
void lv_waiter_wait(struct lv_waiter *waiter, int64_t until_ns, struct lv_wakening *wakening);
