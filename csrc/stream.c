#include "stream.h"

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>

#include "clock.h"

/* So that a sender who never pauses cannot keep frames from being shown. */
enum { MAX_PACKETS_PER_READ = 1024 };

void lv_stream_init(struct lv_stream *stream)
{
	pthread_mutex_init(&stream->mutex, NULL);
}

void lv_stream_lock(struct lv_stream *stream)
{
	pthread_mutex_lock(&stream->mutex);
}

void lv_stream_unlock(struct lv_stream *stream)
{
	pthread_mutex_unlock(&stream->mutex);
}

/* An empty packet and the end of the stream both read as 0 bytes. */
static bool has_hung_up(int fd)
{
	return poll(&(struct pollfd){ fd, POLLRDHUP, 0 }, 1, 0) > 0;
}

/* Under one lock, so that the bus never sends a part of a frame. */
static void write_bus(const struct lv_route *route, const struct lv_route *end,
		      const uint8_t *frame, const struct lv_options *options, int64_t now_ns)
{
	struct lv_mixer *mixer = route->mixer;

	/* A single write takes the lock by itself, and can then use the mixer's shortcut. */
	if (route + 1 == end) {
		lv_mixer_write(mixer, route->layer, route->range, frame + route->offset, options,
			       now_ns);
		return;
	}
	lv_mixer_lock(mixer);
	uint64_t unsent_frames = mixer->unsent_frames;

	for (; route < end; route++)
		lv_mixer_write(mixer, route->layer, route->range, frame + route->offset, options,
			       now_ns);
	/* The parts are one frame, and have not overtaken each other. */
	mixer->unsent_frames = unsent_frames + options->streamed;
	lv_mixer_unlock(mixer);
}

static void deliver(struct lv_stream *stream, const uint8_t *frame, uint64_t dropped,
		    const struct lv_inbox *own)
{
	int64_t now_ns = lv_now_ns();

	lv_stream_lock(stream);
	if (frame && stream->route_count)
		stream->frames->expires_ns =
			stream->options.timeout_ns ? now_ns + stream->options.timeout_ns : 0;
	for (size_t next = 0; next < stream->route_count;) {
		const struct lv_route *route = &stream->routes[next];

		while (next < stream->route_count && stream->routes[next].mixer == route->mixer)
			next++;
		lv_inbox_count_dropped(route->inbox, dropped);
		if (!frame)
			continue;
		write_bus(route, stream->routes + next, frame, &stream->options, now_ns);
		if (route->inbox != own)
			lv_inbox_wake(route->inbox);
	}
	lv_stream_unlock(stream);
}

bool lv_stream_read(struct lv_stream *stream, const struct lv_inbox *own)
{
	struct lv_stream_frames *frames = stream->frames;
	const uint8_t *newest = NULL;
	uint64_t packets = 0;

	for (; packets < MAX_PACKETS_PER_READ; packets++) {
		uint32_t spare = frames->newest == 1 ? 2 : 1;
		uint8_t *buffer = frames->levels + (spare - 1) * stream->frame_size;
		ssize_t size =
			recv(stream->fd, buffer, stream->frame_size, MSG_DONTWAIT | MSG_TRUNC);

		if (size < 0 || (size == 0 && has_hung_up(stream->fd))) {
			stream->closed = size == 0 || (errno != EAGAIN && errno != EINTR);
			break;
		}
		if ((size_t)size == stream->frame_size) {
			newest = buffer;
			frames->newest = spare;
		}
	}
	deliver(stream, newest, newest ? packets - 1 : packets, own);
	return newest;
}

void lv_stream_follow(struct lv_stream *stream)
{
	while (!stream->closed) {
		poll(&(struct pollfd){ stream->fd, POLLIN, 0 }, 1, -1);
		lv_stream_read(stream, NULL);
	}
}
