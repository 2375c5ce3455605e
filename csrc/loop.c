#include "loop.h"

#include <string.h>

#include "clock.h"
#include "nanoseconds.h"

/* However many LEDs are moving, they share 50 frames a second. */
#define LEAST_STEP_NS (NS_PER_S / 50)
/* A clip keeps its own pace, up to more than a full bus can take. */
#define LEAST_CLIP_STEP_NS (NS_PER_S / 500)

static int64_t later(int64_t first_ns, int64_t second_ns)
{
	return first_ns > second_ns ? first_ns : second_ns;
}

static int64_t earlier(int64_t first_ns, int64_t second_ns)
{
	return first_ns < second_ns ? first_ns : second_ns;
}

static void pause_chips(struct lv_encoder *encoder, uint64_t paused)
{
	for (size_t i = 0; i < encoder->chip_count; i++)
		encoder->chips[i]->paused = paused >> i & 1;
}

/* Writing every register would light a strobe again that the guard may just have ended. */
static uint64_t unsafe_to_rewrite(const struct lv_encoder *encoder)
{
	uint64_t chips = 0;

	for (size_t i = 0; i < encoder->chip_count; i++)
		if (encoder->chips[i]->strobe_value && encoder->chips[i]->trust != LV_KNOWN)
			chips |= UINT64_C(1) << i;
	return chips;
}

void lv_loop_plan(struct lv_loop *loop, uint64_t paused, int64_t at_ns)
{
	struct lv_frame frame;
	struct lv_moment moment = lv_mixer_take_frame(loop->mixer, &frame, at_ns);
	int64_t clip_ns = later(moment.next_clip_frame_ns, moment.now_ns + LEAST_CLIP_STEP_NS);

	if (moment.now_ns >= loop->next_step_ns)
		loop->last_step_ns = moment.now_ns;
	loop->next_step_ns = later(moment.next_step_ns, loop->last_step_ns + LEAST_STEP_NS);
	loop->next_step_ns = earlier(loop->next_step_ns, clip_ns);
	if (moment.stream_frames > 1)
		lv_inbox_count_dropped(loop->inbox, moment.stream_frames - 1);
	pause_chips(loop->encoder, paused | unsafe_to_rewrite(loop->encoder));
	lv_encoder_render(loop->encoder, &frame);
	lv_encoder_plan(loop->encoder);
	pause_chips(loop->encoder, 0);
}

void lv_loop_commit(struct lv_loop *loop, uint64_t failed)
{
	if (loop->encoder->planned & ~failed)
		loop->statistics.bits += loop->encoder->planned_bits;
	loop->statistics.frames += lv_encoder_commit(loop->encoder, failed);
	loop->statistics.errors += failed != 0;
}

/* Sends a part of the plan, and adds the chips that did not answer to `refused`. */
static int send_part(const struct lv_encoder *encoder, const struct lv_port *port, size_t first,
		     size_t end, uint64_t *refused)
{
	if (first == end)
		return 0;
	if (port->refused)
		memset(port->refused, 0, LV_ADDRESSES);

	int result = port->send(port, encoder->writes + first, end - first);

	for (size_t i = 0; i < encoder->chip_count && port->refused; i++)
		*refused |= (uint64_t)port->refused[encoder->chips[i]->address] << i;
	return result;
}

int lv_loop_flush(struct lv_loop *loop, const struct lv_port *port, uint64_t paused)
{
	struct lv_encoder *encoder = loop->encoder;

	encoder->chips_may_refuse = port->refused != NULL;
	for (bool cut_short = true; cut_short;) {
		lv_loop_plan(loop, paused, LV_NOW);

		/* With no pause, and no chip that can refuse, one message takes everything. */
		size_t count = encoder->write_count,
		       falls = port->refused || encoder->pause_ns ? encoder->falling_count : 0;
		uint64_t refused = 0;
		int result = send_part(encoder, port, 0, falls, &refused);

		/* If a chip could not make room in the budget, the others must not take that room.
		 */
		cut_short = refused && falls < count;
		if (!result && !cut_short) {
			if (encoder->pause_ns)
				lv_wait_ns(encoder->pause_ns);
			result = send_part(encoder, port, falls, count, &refused);
		}
		if (result)
			return result;
		lv_loop_commit(loop, cut_short ? refused | (encoder->rising & encoder->planned) :
						 refused);
		paused |= refused;
	}
	return 0;
}

/* Returns whether the mixer may have changed. */
static bool wait_for_frames(struct lv_loop *loop, int64_t until_ns, bool *stream_closed)
{
	struct lv_wakening wakening;
	bool has_frames = false;

	lv_waiter_wait(&loop->inbox->waiter, until_ns, &wakening);
	for (size_t i = 0; i < wakening.stream_count; i++) {
		has_frames |= lv_stream_read(wakening.streams[i], loop->inbox);
		*stream_closed |= wakening.streams[i]->closed;
	}
	return wakening.was_woken || has_frames;
}

/* Sends the frame, as a refresh if one is nearly due. */
static int send_frame(struct lv_loop *loop, const struct lv_port *port, int64_t now_ns)
{
	struct lv_refresh *refresh = &loop->refresh;
	struct lv_encoder *encoder = loop->encoder;

	if (!refresh->rounds_for_frames || now_ns < refresh->due_ns - refresh->period_ns / 8)
		return lv_loop_flush(loop, port, 0);
	for (size_t i = 0; i < encoder->chip_count; i++)
		if (encoder->chips[i]->trust == LV_KNOWN)
			encoder->chips[i]->trust = LV_STALE;
	refresh->rounds_for_frames--;
	refresh->due_ns = now_ns + refresh->period_ns;

	int result = lv_loop_flush(loop, port, 0);

	loop->statistics.refreshes += !result;
	return result;
}

int lv_loop_run(struct lv_loop *loop, const struct lv_port *port, int64_t deadline_ns)
{
	struct lv_encoder *encoder = loop->encoder;

	for (uint64_t limited = encoder->limited; limited == encoder->limited;) {
		int64_t end_ns = earlier(deadline_ns, loop->refresh.due_ns);
		bool stream_closed = false;
		bool due =
			wait_for_frames(loop, earlier(loop->next_step_ns, end_ns), &stream_closed);
		int64_t now_ns = lv_now_ns();
		/* Before the call is taken, so that no write overtakes an earlier command. */
		uint32_t asked = lv_inbox_asked(loop->inbox);

		due |= now_ns >= loop->next_step_ns;
		if (lv_inbox_take_call(loop->inbox) || stream_closed || now_ns >= end_ns ||
		    (due && !port))
			break;

		int result = due ? send_frame(loop, port, now_ns) : 0;

		if (result)
			return result;
		if (due)
			lv_inbox_answer(loop->inbox, asked);
	}
	return 0;
}
