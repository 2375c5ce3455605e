#include "inbox.h"

#include <errno.h>
#include <sys/eventfd.h>
#include <unistd.h>

int lv_inbox_open(struct lv_inbox *inbox)
{
	*inbox = (struct lv_inbox){ .wake_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC),
				    .bell_fd = -1 };
	if (inbox->wake_fd < 0)
		return -errno;
	/* The numbers wrap around soon, so that every test covers that. */
	inbox->asked = inbox->answered = UINT32_MAX - 2;
	pthread_mutex_init(&inbox->mutex, NULL);

	int result = lv_waiter_open(&inbox->waiter, inbox->wake_fd);

	if (result)
		lv_inbox_close(inbox);
	return result;
}

void lv_inbox_close(struct lv_inbox *inbox)
{
	pthread_mutex_lock(&inbox->mutex);
	if (inbox->wake_fd >= 0)
		close(inbox->wake_fd);
	inbox->wake_fd = -1;
	lv_waiter_close(&inbox->waiter);
	pthread_mutex_unlock(&inbox->mutex);
}

void lv_inbox_wake(struct lv_inbox *inbox)
{
	/* The lock keeps the number from being closed and given to another file meanwhile. */
	pthread_mutex_lock(&inbox->mutex);
	eventfd_write(inbox->wake_fd, 1);
	pthread_mutex_unlock(&inbox->mutex);
}

void lv_inbox_call(struct lv_inbox *inbox)
{
	__atomic_store_n(&inbox->called, true, __ATOMIC_SEQ_CST);
	lv_inbox_wake(inbox);
}

bool lv_inbox_take_call(struct lv_inbox *inbox)
{
	return __atomic_exchange_n(&inbox->called, false, __ATOMIC_SEQ_CST);
}

void lv_inbox_ask(struct lv_inbox *inbox, uint32_t write)
{
	__atomic_store_n(&inbox->asked, write, __ATOMIC_SEQ_CST);
	lv_inbox_wake(inbox);
}

uint32_t lv_inbox_asked(struct lv_inbox *inbox)
{
	return __atomic_load_n(&inbox->asked, __ATOMIC_SEQ_CST);
}

void lv_inbox_answer(struct lv_inbox *inbox, uint32_t write)
{
	if (__atomic_exchange_n(&inbox->answered, write, __ATOMIC_SEQ_CST) != write)
		eventfd_write(inbox->bell_fd, 1);
}

void lv_inbox_count_dropped(struct lv_inbox *inbox, uint64_t frames)
{
	if (!frames)
		return;
	pthread_mutex_lock(&inbox->mutex);
	inbox->dropped_frames += frames;
	pthread_mutex_unlock(&inbox->mutex);
}
