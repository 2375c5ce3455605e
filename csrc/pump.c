#include "pump.h"

#include <poll.h>
#include <sys/eventfd.h>

#include "clock.h"

#define NS_PER_S INT64_C(1000000000)
/* However many LEDs are moving, they share 50 frames a second. */
#define LEAST_STEP_NS (NS_PER_S / 50)

void lv_pump_init(struct lv_pump *pump)
{
	pthread_mutex_init(&pump->mutex, NULL);
	pump->next_step_ns = INT64_MAX;
}

void lv_pump_wake(struct lv_pump *pump)
{
	eventfd_write(pump->wake_fd, 1);
}

void lv_pump_call(struct lv_pump *pump)
{
	__atomic_store_n(&pump->called, true, __ATOMIC_SEQ_CST);
	lv_pump_wake(pump);
}

void lv_pump_count_dropped(struct lv_pump *pump, uint64_t frames)
{
	if (!frames)
		return;
	pthread_mutex_lock(&pump->mutex);
	pump->statistics.dropped_frames += frames;
	pthread_mutex_unlock(&pump->mutex);
}

void lv_pump_plan(struct lv_pump *pump)
{
	struct lv_scene *scene = pump->scene;
	uint8_t levels[LV_MAX_CHIPS * LV_OUTPUTS];

	lv_scene_lock(scene);
	int64_t now_ns = lv_now_ns();
	int64_t next_ns = lv_scene_mix(scene, (struct lv_range){ 0, scene->led_count }, levels, now_ns);
	float master = lv_scene_master(scene, now_ns, &next_ns);
	uint64_t unsent_frames = scene->unsent_frames;

	scene->unsent_frames = 0;
	lv_scene_unlock(scene);

	if (now_ns >= pump->next_step_ns)
		pump->last_step_ns = now_ns;
	pump->next_step_ns = next_ns > pump->last_step_ns + LEAST_STEP_NS ?
				     next_ns :
				     pump->last_step_ns + LEAST_STEP_NS;
	lv_pump_count_dropped(pump, unsent_frames - !!unsent_frames);
	lv_bus_render(pump->bus, levels, master);
	lv_bus_plan(pump->bus);
}

void lv_pump_commit(struct lv_pump *pump, uint64_t failed)
{
	if (pump->bus->planned & ~failed)
		pump->statistics.bits += pump->bus->planned_bits;
	pump->statistics.frames += lv_bus_commit(pump->bus, failed);
	pump->statistics.errors += failed != 0;
}

/* Returns whether the scene may have changed. */
static bool wait_for_frames(struct lv_pump *pump, int64_t until_ns, bool *stream_closed)
{
	struct pollfd polled[1 + LV_MAX_STREAMS];
	int64_t left_ns = until_ns - lv_now_ns();
	struct timespec left = { 0 };
	bool changed = false;

	if (left_ns > 0 && until_ns != INT64_MAX)
		left = (struct timespec){ .tv_sec = left_ns / NS_PER_S, .tv_nsec = left_ns % NS_PER_S };
	polled[0] = (struct pollfd){ pump->wake_fd, POLLIN, 0 };
	for (size_t i = 0; i < pump->stream_count; i++)
		polled[1 + i] = (struct pollfd){ pump->streams[i]->fd, POLLIN, 0 };
	if (ppoll(polled, 1 + pump->stream_count, until_ns == INT64_MAX ? NULL : &left, NULL) <= 0)
		return false;
	for (size_t i = 0; i < pump->stream_count; i++) {
		if (polled[1 + i].revents)
			changed |= lv_stream_read(pump->streams[i], pump);
		*stream_closed |= pump->streams[i]->closed;
	}
	return (polled[0].revents && !eventfd_read(pump->wake_fd, &(eventfd_t){ 0 })) || changed;
}

int lv_pump_run(struct lv_pump *pump, int64_t deadline_ns)
{
	struct lv_bus *bus = pump->bus;

	for (uint64_t limited = bus->limited; limited == bus->limited;) {
		int64_t until_ns = pump->next_step_ns < deadline_ns ? pump->next_step_ns : deadline_ns;
		bool stream_closed = false;
		bool due = wait_for_frames(pump, until_ns, &stream_closed);
		int64_t now_ns = lv_now_ns();

		due |= now_ns >= pump->next_step_ns;
		if (__atomic_exchange_n(&pump->called, false, __ATOMIC_SEQ_CST) || stream_closed ||
		    now_ns >= deadline_ns || (due && !pump->port))
			break;
		if (!due)
			continue;
		lv_pump_plan(pump);

		int result = lv_port_send(pump->port, bus->writes, bus->write_count);

		if (result)
			return result;
		lv_pump_commit(pump, 0);
	}
	return 0;
}
