#include "mixer.h"

#include <string.h>

#include "cells.h"

void lv_mixer_init(struct lv_mixer *mixer)
{
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
	pthread_mutex_init(&mixer->mutex, &attributes);
	pthread_mutexattr_destroy(&attributes);
	mixer->master.to = mixer->daylight.to = 1;
	for (uint32_t led = 0; led < mixer->led_count; led++) {
		memset(mixer->class_leds[led].intensities, 255, LV_MAX_COLORS);
		mixer->offsets[led + 1] = mixer->offsets[led] + mixer->colors[led];
	}
}

void lv_mixer_lock(struct lv_mixer *mixer)
{
	pthread_mutex_lock(&mixer->mutex);
	lv_settle_shortcut(mixer);
}

void lv_mixer_unlock(struct lv_mixer *mixer)
{
	pthread_mutex_unlock(&mixer->mutex);
}

static bool can_take_shortcut(const struct lv_shortcut *shortcut,
			      const struct lv_layer_write *write)
{
	const struct lv_layer_write *last = &shortcut->write;

	return shortcut->state >= LV_SHORTCUT_OPEN && write->options.streamed &&
	       write->layer == last->layer && write->range.first_led == last->range.first_led &&
	       write->range.led_count == last->range.led_count &&
	       write->options.timeout_ns == last->options.timeout_ns &&
	       write->options.order >= last->options.order;
}

void lv_mixer_write(struct lv_mixer *mixer, struct lv_layer *layer, struct lv_range range,
		    const uint8_t *levels, const struct lv_options *options, int64_t now_ns)
{
	struct lv_layer_write write = { layer, range, *options, now_ns };

	pthread_mutex_lock(&mixer->mutex);
	/* The clock orders writes across mixers and restarts too. */
	mixer->last_order = now_ns > mixer->last_order ? now_ns : mixer->last_order + 1;
	if (!write.options.order)
		write.options.order = mixer->last_order;
	if (can_take_shortcut(&mixer->shortcut, &write)) {
		uint32_t first = mixer->offsets[range.first_led];

		memcpy(mixer->frame.levels + first, levels,
		       mixer->offsets[range.first_led + range.led_count] - first);
		mixer->shortcut = (struct lv_shortcut){ LV_SHORTCUT_TAKEN, write };
	} else {
		lv_settle_shortcut(mixer);
		lv_write_cells(mixer, &write, levels);
	}
	mixer->unsent_frames += options->streamed;
	pthread_mutex_unlock(&mixer->mutex);
}

void lv_mixer_set_priority(struct lv_mixer *mixer, struct lv_layer *layer, int32_t priority)
{
	lv_mixer_lock(mixer);
	for (uint32_t led = 0; led < mixer->led_count && priority != layer->priority; led++)
		if (layer->cells[led].order)
			lv_mixer_touch(mixer, led);
	layer->priority = priority;
	lv_mixer_unlock(mixer);
}

void lv_mixer_release(struct lv_mixer *mixer, struct lv_layer *layer, struct lv_range range,
		      int64_t fade_ns, int64_t now_ns)
{
	lv_mixer_lock(mixer);
	for (uint32_t led = range.first_led; led < range.first_led + range.led_count; led++)
		lv_release_cell(mixer, layer, led, fade_ns, now_ns);
	lv_mixer_unlock(mixer);
}

void lv_mixer_show_class_led(struct lv_mixer *mixer, uint32_t led)
{
	const struct lv_class_led *class_led = &mixer->class_leds[led];

	lv_mixer_lock(mixer);
	struct lv_cell *cell = &mixer->layers[0]->cells[led];

	*cell = (struct lv_cell){ 0 };
	lv_class_led_levels(class_led, class_led->brightness, cell->levels, mixer->colors[led]);
	if (lv_top_layer(mixer, led) == mixer->layers[0])
		mixer->handovers[led].duration_ns = 0;
	lv_mixer_touch(mixer, led);
	lv_mixer_unlock(mixer);
}

void lv_mixer_release_owned(struct lv_mixer *mixer, uint32_t owner, int64_t now_ns)
{
	lv_mixer_lock(mixer);
	for (size_t i = 0; i < mixer->layer_count; i++)
		for (uint32_t led = 0; led < mixer->led_count; led++) {
			const struct lv_cell *cell = &mixer->layers[i]->cells[led];

			if (cell->owner == owner)
				lv_release_cell(mixer, mixer->layers[i], led, cell->release_fade_ns,
						now_ns);
		}
	lv_mixer_unlock(mixer);
}

bool lv_mixer_end_other_clips(struct lv_mixer *mixer, struct lv_layer *layer,
			      const struct lv_clip *clip, int64_t fade_ns, int64_t now_ns)
{
	bool has_ended = false;

	lv_mixer_lock(mixer);
	for (uint32_t led = 0; led < mixer->led_count; led++)
		if (layer->cells[led].clip && layer->cells[led].clip != clip) {
			lv_release_cell(mixer, layer, led, fade_ns, now_ns);
			has_ended = true;
		}
	lv_mixer_unlock(mixer);
	return has_ended;
}

size_t lv_mixer_clip_ids(struct lv_mixer *mixer, uint32_t *ids)
{
	size_t count = 0;

	lv_mixer_lock(mixer);
	for (size_t i = 0; i < mixer->layer_count; i++)
		for (uint32_t led = 0; led < mixer->led_count; led++) {
			const struct lv_clip *clip = mixer->layers[i]->cells[led].clip;

			if (clip && (!count || ids[count - 1] != clip->id))
				ids[count++] = clip->id;
		}
	lv_mixer_unlock(mixer);
	return count;
}

struct lv_layer *lv_mixer_top(struct lv_mixer *mixer, uint32_t led)
{
	lv_mixer_lock(mixer);
	struct lv_layer *top = lv_top_layer(mixer, led);
	lv_mixer_unlock(mixer);
	return top;
}

bool lv_mixer_covers(struct lv_mixer *mixer, const struct lv_layer *layer)
{
	bool covers = false;

	lv_mixer_lock(mixer);
	for (uint32_t led = 0; led < mixer->led_count && !covers; led++)
		covers = layer->cells[led].order;
	lv_mixer_unlock(mixer);
	return covers;
}
