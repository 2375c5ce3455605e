#include "waiter.h"

#include <errno.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "nanoseconds.h"

static bool watch(const struct lv_waiter *waiter, int fd, uint32_t events, void *tag)
{
	struct epoll_event event = { .events = events, .data.ptr = tag };

	return !epoll_ctl(waiter->epoll_fd, EPOLL_CTL_ADD, fd, &event);
}

int lv_waiter_open(struct lv_waiter *waiter, int wake_fd)
{
	/* Each write and each ring is an edge, so neither descriptor ever needs to be read. */
	uint32_t edges = EPOLLIN | EPOLLET;

	*waiter = (struct lv_waiter){ epoll_create1(EPOLL_CLOEXEC), -1, INT64_MAX };
	if (waiter->epoll_fd >= 0)
		waiter->timer_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
	if (waiter->timer_fd >= 0 && watch(waiter, wake_fd, edges, NULL) &&
	    watch(waiter, waiter->timer_fd, edges, waiter))
		return 0;

	int result = -errno;

	lv_waiter_close(waiter);
	return result;
}

void lv_waiter_close(struct lv_waiter *waiter)
{
	if (waiter->epoll_fd >= 0)
		close(waiter->epoll_fd);
	if (waiter->timer_fd >= 0)
		close(waiter->timer_fd);
	waiter->epoll_fd = waiter->timer_fd = -1;
}

bool lv_waiter_watch(struct lv_waiter *waiter, int fd, struct lv_stream *stream)
{
	return watch(waiter, fd, EPOLLIN, stream);
}

void lv_waiter_unwatch(struct lv_waiter *waiter, int fd)
{
	epoll_ctl(waiter->epoll_fd, EPOLL_CTL_DEL, fd, NULL);
}

static void set_timer(struct lv_waiter *waiter, int64_t until_ns)
{
	/* To the kernel, a time of 0 means never. */
	int64_t at_ns = until_ns == INT64_MAX ? 0 : until_ns > 0 ? until_ns : 1;
	struct itimerspec setting = { .it_value = lv_timespec(at_ns) };

	timerfd_settime(waiter->timer_fd, TFD_TIMER_ABSTIME, &setting, NULL);
	waiter->timer_ns = until_ns;
}

void lv_waiter_wait(struct lv_waiter *waiter, int64_t until_ns, struct lv_wakening *wakening)
{
	struct epoll_event events[LV_MAX_STREAMS];

	if (until_ns != waiter->timer_ns)
		set_timer(waiter, until_ns);

	int count = epoll_wait(waiter->epoll_fd, events, LV_MAX_STREAMS, -1);

	wakening->was_woken = false;
	wakening->stream_count = 0;
	for (int i = 0; i < count; i++) {
		void *tag = events[i].data.ptr;

		if (tag == waiter)
			waiter->timer_ns = INT64_MAX;
		else if (tag)
			wakening->streams[wakening->stream_count++] = tag;
		else
			wakening->was_woken = true;
	}
}
