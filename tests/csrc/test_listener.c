/* Art-Net from real UDP sockets on loopback to a stream. */
#include <netinet/in.h>
#include <sched.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include "check.h"
#include "clock.h"
#include "listener.h"
#include "protocols.h"
#include "times.h"
#include "universes.h"

enum { FRAME_SIZE = 2, LARGEST_PACKET = 18 + LV_UNIVERSE_SIZE };

struct port {
	struct lv_udp udp;
	struct sockaddr_in address;
	uint8_t buffer[LV_BATCH * LARGEST_PACKET];
};

static struct lv_universe universe;
static struct lv_universes universes = { .each = &universe, .count = 1, .channels = 512 };
static uint8_t frame[FRAME_SIZE], shown[FRAME_SIZE];
static struct lv_receiver receiver = {
	.state = &universes, .frame_size = FRAME_SIZE, .frame = frame, .shown = shown
};
static struct port data_port, sync_port, probe_port;
static int epoll_fd, sender_fd, stream_fds[2];

static void open_port(struct port *port)
{
	socklen_t size = sizeof(port->address);

	port->udp = (struct lv_udp){ .fd = socket(AF_INET, SOCK_DGRAM, 0),
				     .receiver = &receiver,
				     .buffer = port->buffer };
	port->address = (struct sockaddr_in){ .sin_family = AF_INET,
					      .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	CHECK(!bind(port->udp.fd, (struct sockaddr *)&port->address, size));
	CHECK(!getsockname(port->udp.fd, (struct sockaddr *)&port->address, &size));
}

static void send_to(const struct port *port, const uint8_t *packet, size_t size)
{
	CHECK(sendto(sender_fd, packet, size, 0, (const struct sockaddr *)&port->address,
		     sizeof(port->address)) == (ssize_t)size);
}

static void send_levels(uint8_t level, size_t size)
{
	uint8_t packet[2 * LARGEST_PACKET] = "Art-Net\0\0\x50\0\x0e\0\0\0\0\x02";

	memset(packet + 18, level, sizeof(packet) - 18);
	send_to(&data_port, packet, size);
}

static void send_sync(void)
{
	send_to(&sync_port, (const uint8_t *)"Art-Net\0\0\x52\0\x0e\0", 14);
}

static void run_until(int64_t deadline_ns)
{
	receiver.news = (struct lv_news){ 0 };
	lv_listener_run(epoll_fd, (struct lv_receiver *[]){ &receiver }, 1, deadline_ns);
}

static uint8_t next_frame(void)
{
	uint8_t levels[FRAME_SIZE];

	while (recv(stream_fds[1], levels, sizeof(levels), MSG_DONTWAIT) != FRAME_SIZE)
		run_until(lv_now_ns() + MS_NS);
	CHECK(levels[0] == levels[1]);
	return levels[0];
}

/* On one CPU, loopback delivers in order, so all earlier packets have come when this returns. */
static bool probe_is_stamped_on_arrival(void)
{
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct timespec))];
	struct msghdr message = { .msg_control = control, .msg_controllen = sizeof(control) };
	struct timespec now, stamp;

	send_to(&probe_port, (const uint8_t *)"", 1);
	CHECK(!clock_gettime(CLOCK_REALTIME, &now));
	CHECK(recvmsg(probe_port.udp.fd, &message, 0) == 0 && CMSG_FIRSTHDR(&message));
	memcpy(&stamp, CMSG_DATA((struct cmsghdr *)control), sizeof(stamp));
	return stamp.tv_sec == now.tv_sec && stamp.tv_nsec < now.tv_nsec;
}

static void stay_on_this_cpu(void)
{
	cpu_set_t cpus;

	CPU_ZERO(&cpus);
	CPU_SET(sched_getcpu(), &cpus);
	CHECK(!sched_setaffinity(0, sizeof(cpus), &cpus));
}

static void test_short_and_overlong_packets(void)
{
	send_levels(9, 0);
	send_levels(9, LARGEST_PACKET - 1);
	for (int i = 0; i < LV_BATCH; i++)
		send_levels(1, 2 * LARGEST_PACKET);
	for (int i = 0; i < LV_BATCH; i++)
		CHECK(next_frame() == 1);
	CHECK(receiver.dropped[LV_MALFORMED] == 2);
}

static void test_packets_that_waited_on_two_sockets_keep_their_order(void)
{
	enum { FRAMES = 2 * LV_BATCH + 1 };

	if (setsockopt(probe_port.udp.fd, SOL_SOCKET, SO_TIMESTAMPNS, &(int){ 1 }, sizeof(int))) {
		puts("The order is not tested, since this system has no stamps of arrival.");
		return;
	}
	stay_on_this_cpu();
	/* The kernel turns the stamps on in its own time. */
	while (!probe_is_stamped_on_arrival())
		usleep(1000);
	send_sync();
	probe_is_stamped_on_arrival();
	run_until(0);

	for (int level = 1; level <= FRAMES; level++) {
		send_levels(level, LARGEST_PACKET);
		send_sync();
	}
	probe_is_stamped_on_arrival();
	for (int level = 1; level <= FRAMES; level++)
		CHECK(next_frame() == level);
}

static void test_a_watched_descriptor_ends_the_wait(void)
{
	int pipe_fds[2];

	CHECK(!pipe(pipe_fds) && write(pipe_fds[1], "", 1) == 1);
	CHECK(!lv_listener_watch(epoll_fd, pipe_fds[0]));
	lv_listener_run(epoll_fd, NULL, 0, NEVER_NS);
}

int main(void)
{
	receiver.protocol = lv_protocol_artnet;
	epoll_fd = epoll_create1(0);
	sender_fd = socket(AF_INET, SOCK_DGRAM, 0);
	CHECK(!socketpair(AF_UNIX, SOCK_SEQPACKET, 0, stream_fds));
	lv_receiver_connect(&receiver, stream_fds[0]);
	open_port(&data_port);
	open_port(&sync_port);
	open_port(&probe_port);
	CHECK(!lv_listener_add(epoll_fd, &data_port.udp));
	CHECK(!lv_listener_add(epoll_fd, &sync_port.udp));

	test_short_and_overlong_packets();
	test_packets_that_waited_on_two_sockets_keep_their_order();
	test_a_watched_descriptor_ends_the_wait();
	return 0;
}
