/* The bridge's inner loop, which takes packets from UDP sockets to their receivers. */
#pragma once

#include "receiver.h"

enum { LV_BATCH = 8 };

struct lv_udp {
	int fd;
	struct lv_receiver *receiver;
	uint8_t *buffer; /* for LV_BATCH of the protocol's largest packets */

	/* The packets that have been read. Those from `next` on have not been taken yet. */
	uint32_t next, count;
	struct lv_packet packets[LV_BATCH];
	int64_t arrived_ns[LV_BATCH];
};

/* These two return 0 or an errno. Closing a descriptor takes it out again. */
int lv_listener_add(int epoll_fd, struct lv_udp *udp);
/* Makes lv_listener_run() return while the descriptor is readable. */
int lv_listener_watch(int epoll_fd, int fd);

/* Returns when a receiver has news, a watched descriptor is readable, or at the deadline. */
void lv_listener_run(int epoll_fd, struct lv_receiver *const *receivers, size_t receiver_count,
		     int64_t deadline_ns);
