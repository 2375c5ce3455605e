#include "receiver.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#include "times.h"

#define RESEND_NS (50 * MS_NS)
#define FLOW_NS (1000 * MS_NS)

/* It never waits, so a service that stalls gets the newest frame when it goes on. */
static void send_shown(struct lv_receiver *receiver)
{
	receiver->is_unsent = receiver->stream_fd >= 0 && receiver->has_shown &&
			      send(receiver->stream_fd, receiver->shown, receiver->frame_size,
				   MSG_DONTWAIT | MSG_NOSIGNAL) < 0 &&
			      (errno == EAGAIN || errno == ENOBUFS || errno == ENOMEM);
}

/* Returns when the frames will count as having stopped. */
static int64_t watch_flow(struct lv_receiver *receiver, int64_t now_ns)
{
	if (receiver->frames != receiver->frames_at_tick) {
		receiver->frames_at_tick = receiver->frames;
		receiver->flows_until_ns = now_ns + FLOW_NS;
	} else if (receiver->flows_until_ns && now_ns >= receiver->flows_until_ns) {
		receiver->flows_until_ns = 0;
		receiver->news.has_any = true;
	}
	return receiver->flows_until_ns ? receiver->flows_until_ns : NEVER_NS;
}

int64_t lv_receiver_tick(struct lv_receiver *receiver, int64_t now_ns)
{
	if (!receiver->state)
		return NEVER_NS;
	if (receiver->is_unsent)
		send_shown(receiver);

	int64_t due_ns = receiver->protocol->tick(receiver, now_ns);

	due_ns = sooner(due_ns, watch_flow(receiver, now_ns));
	return receiver->is_unsent ? sooner(due_ns, now_ns + RESEND_NS) : due_ns;
}

void lv_receiver_connect(struct lv_receiver *receiver, int stream_fd)
{
	receiver->stream_fd = stream_fd;
	send_shown(receiver);
}

void lv_receiver_put(struct lv_receiver *receiver, int64_t position, const uint8_t *levels,
		     uint32_t count)
{
	int64_t start = position < 0 ? 0 : position;
	int64_t end = position + count;

	if (end > receiver->frame_size)
		end = receiver->frame_size;
	if (start >= end)
		return;
	if (levels)
		memcpy(receiver->frame + start, levels + (start - position), end - start);
	else
		memset(receiver->frame + start, 0, end - start);
}

void lv_receiver_show(struct lv_receiver *receiver)
{
	memcpy(receiver->shown, receiver->frame, receiver->frame_size);
	receiver->has_shown = true;
	send_shown(receiver);
	receiver->frames++;
	lv_rhythm_note_frame(&receiver->rhythm);
	if (!receiver->has_source)
		receiver->has_source = receiver->news.has_any = true;
}

void lv_receiver_lose_sources(struct lv_receiver *receiver)
{
	if (receiver->has_source)
		receiver->news.has_lost_sources = receiver->news.has_any = true;
	receiver->has_source = false;
	receiver->rhythm = (struct lv_rhythm){ 0 };
	if (receiver->holds)
		return;
	receiver->has_shown = false;
	memset(receiver->frame, 0, receiver->frame_size);
}

static bool is_power_of_ten(uint64_t number)
{
	while (number % 10 == 0)
		number /= 10;
	return number == 1;
}

static void count_drop(struct lv_receiver *receiver, enum lv_fault fault, struct lv_drop drop)
{
	drop.ordinal = ++receiver->dropped[fault];
	if (!is_power_of_ten(drop.ordinal) || receiver->news.drops[fault].ordinal)
		return;
	receiver->news.drops[fault] = drop;
	receiver->news.has_any = true;
}

void lv_receiver_drop(struct lv_receiver *receiver, const struct lv_packet *packet,
		      enum lv_fault fault, uint32_t value)
{
	count_drop(receiver, fault,
		   (struct lv_drop){ .address = packet->address, .reason = "", .value = value });
}

void lv_receiver_take(struct lv_receiver *receiver, const struct lv_packet *packet, int64_t now_ns)
{
	const char *reason =
		receiver->state ? receiver->protocol->take(receiver, packet, now_ns) : NULL;

	if (reason)
		count_drop(receiver, LV_MALFORMED,
			   (struct lv_drop){ .address = packet->address, .reason = reason });
}

void lv_receiver_note_query(struct lv_receiver *receiver, const struct lv_packet *packet,
			    uint16_t first, uint16_t last)
{
	struct lv_news *news = &receiver->news;

	if (news->query_count < LV_MAX_QUERIES)
		news->queries[news->query_count++] =
			(struct lv_query){ packet->address, packet->port, first, last };
	news->has_any = true;
}
