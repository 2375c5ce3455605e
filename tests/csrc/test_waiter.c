/* A wait that misses its reason would never end, so the time-out of the test is its check. */
#include <sys/eventfd.h>
#include <unistd.h>

#include "check.h"
#include "clock.h"
#include "stream.h"
#include "waiter.h"

static struct lv_waiter waiter;

static struct lv_wakening wait_until(int64_t until_ns)
{
	struct lv_wakening wakening;

	lv_waiter_wait(&waiter, until_ns, &wakening);
	return wakening;
}

static void check_only_the_time_ends_a_wait(void)
{
	int64_t until_ns = lv_now_ns() + 2000000;
	struct lv_wakening wakening = wait_until(until_ns);

	CHECK(lv_now_ns() >= until_ns && !wakening.was_woken && !wakening.stream_count);
	/* A time that has passed ends every wait, however often it is given. */
	CHECK(!wait_until(until_ns).was_woken && !wait_until(0).was_woken);
}

int main(void)
{
	int wake_fd = eventfd(0, 0), stream_fd = eventfd(1, 0);
	struct lv_stream stream;

	CHECK(lv_waiter_open(&waiter, -1) < 0 && waiter.epoll_fd < 0 && waiter.timer_fd < 0);
	CHECK(lv_waiter_open(&waiter, wake_fd) == 0);
	for (int i = 0; i < 3; i++) {
		eventfd_write(wake_fd, 1);
		CHECK(wait_until(INT64_MAX).was_woken);
		check_only_the_time_ends_a_wait();
	}

	/* What is left unread is reported again. */
	CHECK(lv_waiter_watch(&waiter, stream_fd, &stream));
	for (int i = 0; i < 2; i++) {
		struct lv_wakening wakening = wait_until(INT64_MAX);

		CHECK(wakening.stream_count == 1 && wakening.streams[0] == &stream);
	}
	lv_waiter_unwatch(&waiter, stream_fd);
	check_only_the_time_ends_a_wait();
}
