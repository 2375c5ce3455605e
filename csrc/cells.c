#include "cells.h"

#include <string.h>

void lv_mixer_touch(struct lv_mixer *mixer, uint32_t led)
{
	mixer->shown[led].until_ns = mixer->shown_until_ns = 0;
	mixer->last_looked_up.clip = NULL;
	mixer->shortcut.state = LV_SHORTCUT_CLOSED;
}

bool lv_is_fading(const struct lv_fade *fade, int64_t now_ns)
{
	return fade->duration_ns && now_ns - fade->start_ns < fade->duration_ns;
}

static void apply_fade(const struct lv_fade *fade, uint16_t *fine_levels, int colors,
		       int64_t now_ns, int64_t *next_ns)
{
	if (!lv_is_fading(fade, now_ns))
		return;

	float part = lv_progress(fade->start_ns, fade->duration_ns, now_ns, next_ns);

	for (int i = 0; i < colors; i++)
		fine_levels[i] =
			(uint16_t)(fade->from[i] + (fine_levels[i] - fade->from[i]) * part + 0.5f);
}

struct lv_layer *lv_top_layer(const struct lv_mixer *mixer, uint32_t led)
{
	struct lv_layer *top = mixer->layers[0];

	for (size_t i = 1; i < mixer->layer_count; i++) {
		struct lv_layer *layer = mixer->layers[i];
		int64_t order = layer->cells[led].order;

		if (order && (top == mixer->layers[0] || layer->priority > top->priority ||
			      (layer->priority == top->priority && order > top->cells[led].order)))
			top = layer;
	}
	return top;
}

const struct lv_clip_moment *lv_look_up(struct lv_mixer *mixer, const struct lv_clip *clip,
					int64_t now_ns)
{
	struct lv_clip_moment *moment = &mixer->last_looked_up;

	if (moment->clip != clip || moment->now_ns != now_ns) {
		*moment = (struct lv_clip_moment){ .clip = clip,
						   .now_ns = now_ns,
						   .until_ns = INT64_MAX };
		moment->frame = lv_clip_frame(clip, now_ns, &moment->until_ns);
	}
	return moment;
}

static void cell_levels(struct lv_mixer *mixer, const struct lv_layer *layer, uint32_t led,
			uint16_t *fine_levels, int64_t now_ns, int64_t *next_ns)
{
	const struct lv_class_led *class_led = &mixer->class_leds[led];
	const struct lv_cell *cell = &layer->cells[led];
	const uint8_t *levels =
		cell->clip ? lv_look_up(mixer, cell->clip, now_ns)->frame + cell->clip_offset :
			     cell->levels;
	int colors = mixer->colors[led];

	if (!cell->clip && layer == mixer->layers[0] && class_led->pattern.step_count)
		lv_class_led_fine_levels(class_led, fine_levels, colors, now_ns, next_ns);
	else
		for (int i = 0; i < colors; i++)
			fine_levels[i] = levels[i] * LV_PARTS_PER_LEVEL;
	apply_fade(&cell->fade, fine_levels, colors, now_ns, next_ns);
}

void lv_shown_levels(struct lv_mixer *mixer, const struct lv_layer *top, uint32_t led,
		     uint16_t *fine_levels, int64_t now_ns, int64_t *next_ns)
{
	cell_levels(mixer, top, led, fine_levels, now_ns, next_ns);
	apply_fade(&mixer->handovers[led], fine_levels, mixer->colors[led], now_ns, next_ns);
}

static struct lv_fade fade_from_shown(struct lv_mixer *mixer, uint32_t led, int64_t duration_ns,
				      int64_t now_ns)
{
	struct lv_fade fade = { .start_ns = now_ns, .duration_ns = duration_ns };

	if (duration_ns)
		lv_shown_levels(mixer, lv_top_layer(mixer, led), led, fade.from, now_ns,
				&(int64_t){ 0 });
	return fade;
}

void lv_release_cell(struct lv_mixer *mixer, struct lv_layer *layer, uint32_t led, int64_t fade_ns,
		     int64_t now_ns)
{
	/* A layer that does not cover the LED cannot be what it shows. */
	if (!layer->cells[led].order && layer != mixer->layers[0])
		return;
	if (lv_top_layer(mixer, led) == layer)
		mixer->handovers[led] = fade_from_shown(mixer, led, fade_ns, now_ns);
	layer->cells[led] = (struct lv_cell){ 0 };
	if (layer == mixer->layers[0])
		lv_class_led_set_brightness(&mixer->class_leds[led], 0);
	lv_mixer_touch(mixer, led);
}

void lv_expire_cells(struct lv_mixer *mixer, uint32_t led, int64_t now_ns, int64_t *next_ns)
{
	for (size_t i = 0; i < mixer->layer_count; i++) {
		const struct lv_cell *cell = &mixer->layers[i]->cells[led];

		if (cell->expires_ns > now_ns)
			lv_no_later_than(next_ns, cell->expires_ns);
		else if (cell->expires_ns)
			lv_release_cell(mixer, mixer->layers[i], led, cell->release_fade_ns,
					cell->expires_ns);
	}
}

/* Covers the LED, and starts the fades that this calls for. */
static void cover(struct lv_mixer *mixer, const struct lv_layer_write *write, uint32_t led)
{
	struct lv_layer *layer = write->layer;
	struct lv_cell *cell = &layer->cells[led];
	struct lv_fade fade = fade_from_shown(mixer, led, write->options.fade_ns, write->now_ns);
	bool was_covered = cell->order || layer == mixer->layers[0];

	cell->order = write->options.order;
	if (lv_top_layer(mixer, led) == layer)
		mixer->handovers[led] = write->options.streamed ? fade : (struct lv_fade){ 0 };
	else if (was_covered)
		cell_levels(mixer, layer, led, fade.from, write->now_ns, &(int64_t){ 0 });
	cell->fade = write->options.streamed ? (struct lv_fade){ 0 } : fade;
}

static int64_t expiry_of(const struct lv_options *options, int64_t now_ns)
{
	int64_t expires_ns = options->timeout_ns ? now_ns + options->timeout_ns : INT64_MAX;

	if (options->clip && !options->clip->loops)
		lv_no_later_than(&expires_ns, options->clip->start_ns + options->clip->duration_ns);
	/* A clip that ended long ago must not look like one that never does. */
	return expires_ns == INT64_MAX ? 0 : expires_ns > 0 ? expires_ns : 1;
}

/* With a constant size for the usual LED, this needs no call. */
static void copy_levels(uint8_t *to, const uint8_t *from, int colors)
{
	if (colors == 3)
		memcpy(to, from, 3);
	else
		memcpy(to, from, colors);
}

void lv_write_cells(struct lv_mixer *mixer, const struct lv_layer_write *write,
		    const uint8_t *levels)
{
	const struct lv_options *options = &write->options;
	const struct lv_clip *clip = options->clip;
	int64_t expires_ns = expiry_of(options, write->now_ns);
	uint32_t end = write->range.first_led + write->range.led_count;

	for (uint32_t led = write->range.first_led; led < end; led++) {
		struct lv_cell *cell = &write->layer->cells[led];
		int colors = mixer->colors[led];

		if (!options->streamed || !cell->order)
			cover(mixer, write, led);
		cell->order = options->order;
		cell->expires_ns = expires_ns;
		cell->clip = clip;
		cell->clip_offset = clip ? levels - clip->frames : 0;
		cell->release_fade_ns = options->fade_ns;
		cell->owner = options->owner;
		cell->streamed = options->streamed;
		copy_levels(cell->levels, levels, colors);
		if (write->layer == mixer->layers[0] && clip)
			lv_class_led_set_brightness(&mixer->class_leds[led], 0);
		else if (write->layer == mixer->layers[0])
			lv_class_led_set_levels(&mixer->class_leds[led], levels, colors);
		lv_mixer_touch(mixer, led);
		levels += colors;
	}
	if (options->streamed)
		mixer->shortcut = (struct lv_shortcut){ LV_SHORTCUT_WANTED, *write };
}

void lv_settle_shortcut(struct lv_mixer *mixer)
{
	if (mixer->shortcut.state != LV_SHORTCUT_TAKEN)
		return;

	struct lv_layer_write write = mixer->shortcut.write;

	lv_write_cells(mixer, &write, mixer->frame.levels + mixer->offsets[write.range.first_led]);
}
