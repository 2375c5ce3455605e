#include "listener.h"

#include <errno.h>
#include <netinet/in.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <time.h>

#include "../clock.h"
#include "times.h"

enum { MAX_READY = 512 };
/* So that a flood cannot keep time-outs and signals from being handled. */
enum { MAX_PACKETS_PER_ROUND = 2048 };

static int add(int epoll_fd, int fd, struct lv_udp *udp)
{
	struct epoll_event event = { EPOLLIN, { .ptr = udp } };

	return epoll_ctl(epoll_fd, EPOLL_CTL_ADD, fd, &event) ? errno : 0;
}

int lv_listener_add(int epoll_fd, struct lv_udp *udp)
{
	/* qemu-user has no such stamps. Without them, the sockets are read one after another. */
	if (setsockopt(udp->fd, SOL_SOCKET, SO_TIMESTAMPNS, &(int){ 1 }, sizeof(int)) &&
	    errno != ENOPROTOOPT)
		return errno;
	return add(epoll_fd, udp->fd, udp);
}

int lv_listener_watch(int epoll_fd, int fd)
{
	return add(epoll_fd, fd, NULL);
}

static int64_t arrival_ns(struct msghdr *message)
{
	struct timespec stamp = { 0 };

	for (struct cmsghdr *each = CMSG_FIRSTHDR(message); each; each = CMSG_NXTHDR(message, each))
		if (each->cmsg_type == SCM_TIMESTAMPNS && each->cmsg_len == CMSG_LEN(sizeof(stamp)))
			memcpy(&stamp, CMSG_DATA(each), sizeof(stamp));
	return stamp.tv_sec * (1000 * MS_NS) + stamp.tv_nsec;
}

static void read_batch(struct lv_udp *udp)
{
	size_t size = udp->receiver->protocol->largest_packet;
	struct mmsghdr messages[LV_BATCH];
	struct iovec buffers[LV_BATCH];
	struct sockaddr_in senders[LV_BATCH];
	_Alignas(struct cmsghdr) char stamps[LV_BATCH][CMSG_SPACE(sizeof(struct timespec))];

	for (size_t i = 0; i < LV_BATCH; i++) {
		buffers[i] = (struct iovec){ udp->buffer + i * size, size };
		messages[i].msg_hdr = (struct msghdr){ .msg_name = &senders[i],
						       .msg_namelen = sizeof(senders[i]),
						       .msg_iov = &buffers[i],
						       .msg_iovlen = 1,
						       .msg_control = stamps[i],
						       .msg_controllen = sizeof(stamps[i]) };
	}

	int count = recvmmsg(udp->fd, messages, LV_BATCH, MSG_DONTWAIT, NULL);

	udp->next = 0;
	udp->count = count < 0 ? 0 : count;
	for (size_t i = 0; i < udp->count; i++) {
		udp->packets[i] = (struct lv_packet){ buffers[i].iov_base, messages[i].msg_len,
						      ntohl(senders[i].sin_addr.s_addr),
						      ntohs(senders[i].sin_port) };
		udp->arrived_ns[i] = arrival_ns(&messages[i].msg_hdr);
	}
}

static struct lv_udp *with_oldest_packet(const struct epoll_event *ready, int count)
{
	struct lv_udp *oldest = NULL;

	for (int i = 0; i < count; i++) {
		struct lv_udp *udp = ready[i].data.ptr;

		if (udp && udp->next < udp->count &&
		    (!oldest || udp->arrived_ns[udp->next] < oldest->arrived_ns[oldest->next]))
			oldest = udp;
	}
	return oldest;
}

/* In order of arrival, since a synchronisation comes on another socket than its data. */
static void take_packets(const struct epoll_event *ready, int count, int64_t now_ns)
{
	struct lv_udp *udp;

	for (int i = 0; i < count; i++)
		if (ready[i].data.ptr)
			read_batch(ready[i].data.ptr);
	for (int taken = 0; (udp = with_oldest_packet(ready, count)); taken++) {
		lv_receiver_take(udp->receiver, &udp->packets[udp->next++], now_ns);
		if (udp->next == LV_BATCH && taken < MAX_PACKETS_PER_ROUND)
			read_batch(udp);
	}
}

static int timeout_ms(int64_t until_ns, int64_t now_ns)
{
	if (until_ns == NEVER_NS)
		return -1;
	return until_ns > now_ns ? (until_ns - now_ns + MS_NS - 1) / MS_NS : 0;
}

void lv_listener_run(int epoll_fd, struct lv_receiver *const *receivers, size_t receiver_count,
		     int64_t deadline_ns)
{
	struct epoll_event ready[MAX_READY];
	/* Packets may have waited for the caller, and they come before any time-out. */
	int wait_ms = 0;

	for (bool is_caller_due = false; !is_caller_due;) {
		int count = epoll_wait(epoll_fd, ready, MAX_READY, wait_ms);
		int64_t now_ns = lv_now_ns(), until_ns = deadline_ns;

		if (count < 0)
			return;
		take_packets(ready, count, now_ns);
		is_caller_due = now_ns >= deadline_ns;
		for (int i = 0; i < count; i++)
			is_caller_due |= !ready[i].data.ptr;
		for (size_t i = 0; i < receiver_count; i++) {
			until_ns = sooner(until_ns, lv_receiver_tick(receivers[i], now_ns));
			is_caller_due |= receivers[i]->news.has_any;
		}
		wait_ms = timeout_ms(until_ns, now_ns);
	}
}
