/* Keeps a mixer's frame up to date, looking only at the LEDs that may have changed. */
#include <string.h>

#include "cells.h"
#include "clock.h"

static void look_at(struct lv_mixer *mixer, uint32_t led, int64_t now_ns)
{
	uint16_t fine_levels[LV_MAX_COLORS];
	int64_t until_ns = INT64_MAX;

	lv_expire_cells(mixer, led, now_ns, &until_ns);

	const struct lv_layer *top = lv_top_layer(mixer, led);
	const struct lv_cell *cell = &top->cells[led];
	bool is_fading =
		lv_is_fading(&cell->fade, now_ns) || lv_is_fading(&mixer->handovers[led], now_ns);
	bool has_fractions = false;

	lv_shown_levels(mixer, top, led, fine_levels, now_ns, &until_ns);
	if (cell->clip && is_fading)
		lv_no_later_than(&until_ns, lv_look_up(mixer, cell->clip, now_ns)->until_ns);
	for (uint32_t i = 0, channel = mixer->offsets[led]; i < mixer->colors[led];
	     i++, channel++) {
		int level = (fine_levels[i] + LV_PARTS_PER_LEVEL / 2) / LV_PARTS_PER_LEVEL;

		mixer->frame.levels[channel] = level;
		mixer->frame.fractions[channel] = fine_levels[i] - level * LV_PARTS_PER_LEVEL;
		has_fractions |= mixer->frame.fractions[channel] != 0;
	}
	mixer->shown[led] =
		(struct lv_shown){ until_ns, top, cell->clip != NULL, is_fading, has_fractions };
}

/* Joins the LED to the last run if it follows it, both in the clip and on the bus. */
static void add_to_runs(struct lv_mixer *mixer, uint32_t led, const struct lv_cell *cell)
{
	struct lv_clip_run run = { cell->clip, cell->clip_offset, mixer->offsets[led],
				   mixer->colors[led] };
	struct lv_clip_run *last = mixer->run_count ? &mixer->runs[mixer->run_count - 1] : NULL;

	if (last && last->clip == run.clip && last->clip_offset + last->size == run.clip_offset &&
	    last->offset + last->size == run.offset)
		last->size += run.size;
	else
		mixer->runs[mixer->run_count++] = run;
}

static void look_at_due_leds(struct lv_mixer *mixer, int64_t now_ns)
{
	int64_t until_ns = INT64_MAX;
	bool has_fractions = false;

	mixer->run_count = 0;
	mixer->fading_clips_until_ns = INT64_MAX;
	for (uint32_t led = 0; led < mixer->led_count; led++) {
		const struct lv_shown *shown = &mixer->shown[led];

		if (now_ns >= shown->until_ns)
			look_at(mixer, led, now_ns);
		lv_no_later_than(&until_ns, shown->until_ns);
		has_fractions |= shown->has_fractions;
		if (!shown->has_clip)
			continue;

		const struct lv_cell *cell = &shown->layer->cells[led];

		if (shown->is_fading)
			lv_no_later_than(&mixer->fading_clips_until_ns,
					 lv_look_up(mixer, cell->clip, now_ns)->until_ns);
		else
			add_to_runs(mixer, led, cell);
	}
	mixer->shown_until_ns = until_ns;
	mixer->frame.has_fractions = has_fractions;
}

/* Whether each of the write's LEDs shows just the levels that it was given. */
static bool shows_plainly(const struct lv_mixer *mixer, const struct lv_layer_write *write)
{
	uint32_t end = write->range.first_led + write->range.led_count;

	for (uint32_t led = write->range.first_led; led < end; led++) {
		const struct lv_class_led *class_led = &mixer->class_leds[led];

		if (mixer->shown[led].layer != write->layer || mixer->shown[led].is_fading ||
		    (write->layer == mixer->layers[0] &&
		     (class_led->has_trigger || class_led->pattern.step_count)))
			return false;
	}
	return true;
}

/* Returns when a clip next shows another frame. */
static int64_t update(struct lv_mixer *mixer, int64_t now_ns)
{
	struct lv_shortcut *shortcut = &mixer->shortcut;

	if (now_ns >= mixer->shown_until_ns) {
		lv_settle_shortcut(mixer);
		look_at_due_leds(mixer, now_ns);
		if (shortcut->state == LV_SHORTCUT_WANTED && shows_plainly(mixer, &shortcut->write))
			shortcut->state = LV_SHORTCUT_OPEN;
	}

	int64_t clip_ns = mixer->fading_clips_until_ns;

	for (const struct lv_clip_run *run = mixer->runs; run < mixer->runs + mixer->run_count;
	     run++) {
		const struct lv_clip_moment *moment = lv_look_up(mixer, run->clip, now_ns);

		memcpy(mixer->frame.levels + run->offset, moment->frame + run->clip_offset,
		       run->size);
		lv_no_later_than(&clip_ns, moment->until_ns);
	}
	return clip_ns;
}

int64_t lv_mixer_mix(struct lv_mixer *mixer, struct lv_range range, uint8_t *levels, int64_t now_ns)
{
	uint32_t first = mixer->offsets[range.first_led];

	pthread_mutex_lock(&mixer->mutex);
	int64_t next_ns = update(mixer, now_ns);

	lv_no_later_than(&next_ns, mixer->shown_until_ns);
	memcpy(levels, mixer->frame.levels + first,
	       mixer->offsets[range.first_led + range.led_count] - first);
	pthread_mutex_unlock(&mixer->mutex);
	return next_ns;
}

struct lv_moment lv_mixer_take_frame(struct lv_mixer *mixer, struct lv_frame *frame, int64_t at_ns)
{
	uint32_t size = mixer->offsets[mixer->led_count];

	pthread_mutex_lock(&mixer->mutex);
	/* Read under the lock, the clock is never behind the latest write. */
	struct lv_moment moment = { .now_ns = at_ns == LV_NOW ? lv_now_ns() : at_ns,
				    .stream_frames = mixer->unsent_frames };

	moment.next_clip_frame_ns = update(mixer, moment.now_ns);
	moment.next_step_ns = mixer->shown_until_ns;
	frame->dimming = lv_dimmer_factor(&mixer->master, moment.now_ns, &moment.next_step_ns) *
			 lv_dimmer_factor(&mixer->daylight, moment.now_ns, &moment.next_step_ns);
	frame->has_fractions = mixer->frame.has_fractions;
	memcpy(frame->levels, mixer->frame.levels, size);
	if (frame->has_fractions)
		memcpy(frame->fractions, mixer->frame.fractions, size);
	mixer->unsent_frames = 0;
	pthread_mutex_unlock(&mixer->mutex);
	return moment;
}
