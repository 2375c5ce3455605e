#include "mixer.h"

#include <string.h>

/* Finer steps than this would not change an 8-bit level. */
enum { FADE_STEPS = 1024 };

void lv_mixer_init(struct lv_mixer *mixer)
{
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
	pthread_mutex_init(&mixer->mutex, &attributes);
	pthread_mutexattr_destroy(&attributes);
	mixer->master.to = mixer->daylight.to = 1;
	for (uint32_t led = 0; led < mixer->led_count; led++)
		memset(mixer->class_leds[led].intensities, 255, LV_MAX_COLORS);
}

void lv_mixer_lock(struct lv_mixer *mixer)
{
	pthread_mutex_lock(&mixer->mutex);
}

void lv_mixer_unlock(struct lv_mixer *mixer)
{
	pthread_mutex_unlock(&mixer->mutex);
}

/* With a constant size for the usual LED, this needs no call. */
static void copy_levels(uint8_t *to, const uint8_t *from, int colors)
{
	if (colors == 3)
		memcpy(to, from, 3);
	else
		memcpy(to, from, colors);
}

static void no_later_than(int64_t *next_ns, int64_t moment_ns)
{
	if (moment_ns < *next_ns)
		*next_ns = moment_ns;
}

static bool is_fading(const struct lv_fade *fade, int64_t now_ns)
{
	return fade->duration_ns && now_ns - fade->start_ns < fade->duration_ns;
}

/* From 0 to 1; exactly 1 once the fade is over. */
static float progress(const struct lv_fade *fade, int64_t now_ns, int64_t *next_ns)
{
	int64_t elapsed_ns = now_ns - fade->start_ns;

	if (!is_fading(fade, now_ns))
		return 1;
	no_later_than(next_ns, now_ns + fade->duration_ns / FADE_STEPS);
	no_later_than(next_ns, fade->start_ns + fade->duration_ns);
	return elapsed_ns > 0 ? (float)elapsed_ns / (float)fade->duration_ns : 0;
}

static void apply_fade(const struct lv_fade *fade, uint8_t *levels, int colors, int64_t now_ns,
		       int64_t *next_ns)
{
	float part = progress(fade, now_ns, next_ns);

	for (int i = 0; i < colors && part < 1; i++)
		levels[i] = (uint8_t)(fade->from[i] + (levels[i] - fade->from[i]) * part + 0.5f);
}

static struct lv_layer *top_layer(const struct lv_mixer *mixer, uint32_t led)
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

static const struct lv_clip_moment *look_up(struct lv_mixer *mixer, const struct lv_clip *clip,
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
			uint8_t *levels, int64_t now_ns, int64_t *next_ns)
{
	const struct lv_class_led *class_led = &mixer->class_leds[led];
	const struct lv_cell *cell = &layer->cells[led];
	int colors = mixer->colors[led];

	if (cell->clip)
		copy_levels(levels, look_up(mixer, cell->clip, now_ns)->frame + cell->clip_offset,
			    colors);
	else if (layer == mixer->layers[0] && class_led->pattern.step_count)
		lv_class_led_levels(class_led, lv_class_led_brightness(class_led, now_ns, next_ns),
				    levels, colors);
	else
		copy_levels(levels, cell->levels, colors);
	apply_fade(&cell->fade, levels, colors, now_ns, next_ns);
}

static void shown_levels(struct lv_mixer *mixer, uint32_t led, uint8_t *levels, int64_t now_ns,
			 int64_t *next_ns)
{
	int colors = mixer->colors[led];

	cell_levels(mixer, top_layer(mixer, led), led, levels, now_ns, next_ns);
	apply_fade(&mixer->handovers[led], levels, colors, now_ns, next_ns);
}

static void keep_moving(struct lv_mixer *mixer, int64_t until_ns)
{
	mixer->changed = true;
	if (until_ns > mixer->moving_until_ns)
		mixer->moving_until_ns = until_ns;
}

static struct lv_fade fade_from_shown(struct lv_mixer *mixer, uint32_t led, int64_t duration_ns,
				      int64_t now_ns)
{
	struct lv_fade fade = { .start_ns = now_ns, .duration_ns = duration_ns };

	if (duration_ns)
		shown_levels(mixer, led, fade.from, now_ns, &(int64_t){ 0 });
	return fade;
}

static void release_cell(struct lv_mixer *mixer, struct lv_layer *layer, uint32_t led,
			 int64_t fade_ns, int64_t now_ns)
{
	if (top_layer(mixer, led) == layer)
		mixer->handovers[led] = fade_from_shown(mixer, led, fade_ns, now_ns);
	layer->cells[led] = (struct lv_cell){ 0 };
	if (layer == mixer->layers[0])
		lv_class_led_set_brightness(&mixer->class_leds[led], 0);
	/* Also without a fade: a pattern may come to light. */
	keep_moving(mixer, now_ns + fade_ns);
}

static void expire(struct lv_mixer *mixer, uint32_t led, int64_t now_ns, int64_t *next_ns)
{
	for (size_t i = 0; i < mixer->layer_count; i++) {
		const struct lv_cell *cell = &mixer->layers[i]->cells[led];

		if (cell->expires_ns > now_ns)
			no_later_than(next_ns, cell->expires_ns);
		else if (cell->expires_ns)
			release_cell(mixer, mixer->layers[i], led, cell->release_fade_ns,
				     cell->expires_ns);
	}
}

static int64_t order_of(const struct lv_mixer *mixer, const struct lv_options *options)
{
	return options->order ? options->order : mixer->last_order;
}

/* Covers the LED, and starts the fades that this calls for. */
static void cover(struct lv_mixer *mixer, struct lv_layer *layer, uint32_t led,
		  const struct lv_options *options, int64_t now_ns)
{
	struct lv_cell *cell = &layer->cells[led];
	struct lv_fade fade = fade_from_shown(mixer, led, options->fade_ns, now_ns);
	bool was_covered = cell->order || layer == mixer->layers[0];

	cell->order = order_of(mixer, options);
	if (top_layer(mixer, led) == layer)
		mixer->handovers[led] = options->streamed ? fade : (struct lv_fade){ 0 };
	else if (was_covered)
		cell_levels(mixer, layer, led, fade.from, now_ns, &(int64_t){ 0 });
	cell->fade = options->streamed ? (struct lv_fade){ 0 } : fade;
}

static int64_t expiry_of(const struct lv_options *options, int64_t now_ns)
{
	int64_t expires_ns = options->timeout_ns ? now_ns + options->timeout_ns : INT64_MAX;

	if (options->clip && !options->clip->loops)
		no_later_than(&expires_ns, options->clip->start_ns + options->clip->duration_ns);
	/* A clip that ended long ago must not look like one that never does. */
	return expires_ns == INT64_MAX ? 0 : expires_ns > 0 ? expires_ns : 1;
}

void lv_mixer_write(struct lv_mixer *mixer, struct lv_layer *layer, struct lv_range range,
		    const uint8_t *levels, const struct lv_options *options, int64_t now_ns)
{
	const struct lv_clip *clip = options->clip;
	int64_t expires_ns = expiry_of(options, now_ns);

	lv_mixer_lock(mixer);
	mixer->last_looked_up.clip = NULL;
	/* The clock orders writes across mixers and restarts too. */
	mixer->last_order = now_ns > mixer->last_order ? now_ns : mixer->last_order + 1;
	for (uint32_t led = range.first_led; led < range.first_led + range.led_count; led++) {
		struct lv_cell *cell = &layer->cells[led];

		if (!options->streamed || !cell->order)
			cover(mixer, layer, led, options, now_ns);
		cell->order = order_of(mixer, options);
		cell->expires_ns = expires_ns;
		cell->clip = clip;
		cell->clip_offset = clip ? levels - clip->frames : 0;
		cell->release_fade_ns = options->fade_ns;
		cell->owner = options->owner;
		cell->streamed = options->streamed;
		copy_levels(cell->levels, levels, mixer->colors[led]);
		if (layer == mixer->layers[0] && clip)
			lv_class_led_set_brightness(&mixer->class_leds[led], 0);
		else if (layer == mixer->layers[0])
			lv_class_led_set_levels(&mixer->class_leds[led], levels,
						mixer->colors[led]);
		levels += mixer->colors[led];
	}
	if (options->fade_ns || options->timeout_ns || clip)
		keep_moving(mixer, now_ns + options->fade_ns + options->timeout_ns);
	mixer->changed = true;
	mixer->unsent_frames += options->streamed;
	lv_mixer_unlock(mixer);
}

void lv_mixer_release(struct lv_mixer *mixer, struct lv_layer *layer, struct lv_range range,
		      int64_t fade_ns, int64_t now_ns)
{
	lv_mixer_lock(mixer);
	for (uint32_t led = range.first_led; led < range.first_led + range.led_count; led++)
		release_cell(mixer, layer, led, fade_ns, now_ns);
	lv_mixer_unlock(mixer);
}

void lv_mixer_show_class_led(struct lv_mixer *mixer, uint32_t led, int64_t now_ns)
{
	const struct lv_class_led *class_led = &mixer->class_leds[led];

	lv_mixer_lock(mixer);
	struct lv_cell *cell = &mixer->layers[0]->cells[led];

	*cell = (struct lv_cell){ 0 };
	lv_class_led_levels(class_led, class_led->brightness, cell->levels, mixer->colors[led]);
	if (top_layer(mixer, led) == mixer->layers[0])
		mixer->handovers[led].duration_ns = 0;
	keep_moving(mixer, now_ns);
	lv_mixer_unlock(mixer);
}

void lv_mixer_release_owned(struct lv_mixer *mixer, uint32_t owner, int64_t now_ns)
{
	lv_mixer_lock(mixer);
	for (size_t i = 0; i < mixer->layer_count; i++)
		for (uint32_t led = 0; led < mixer->led_count; led++) {
			const struct lv_cell *cell = &mixer->layers[i]->cells[led];

			if (cell->owner == owner)
				release_cell(mixer, mixer->layers[i], led, cell->release_fade_ns,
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
			release_cell(mixer, layer, led, fade_ns, now_ns);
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

float lv_mixer_dimming(struct lv_mixer *mixer, int64_t now_ns, int64_t *next_ns)
{
	lv_mixer_lock(mixer);
	float factor = lv_dimmer_factor(&mixer->master, now_ns, next_ns) *
		       lv_dimmer_factor(&mixer->daylight, now_ns, next_ns);
	lv_mixer_unlock(mixer);
	return factor;
}

/* Of many blinking LEDs, only a few change in each frame. */
static const struct lv_shown *look_at(struct lv_mixer *mixer, uint32_t led, int64_t now_ns)
{
	struct lv_shown *shown = &mixer->shown[led];

	if (mixer->changed || now_ns >= shown->until_ns) {
		shown->until_ns = INT64_MAX;
		expire(mixer, led, now_ns, &shown->until_ns);
		shown_levels(mixer, led, shown->levels, now_ns, &shown->until_ns);

		const struct lv_cell *cell = &top_layer(mixer, led)->cells[led];

		shown->clip = cell->clip;
		shown->clip_offset = cell->clip_offset;
		shown->is_fading =
			is_fading(&cell->fade, now_ns) || is_fading(&mixer->handovers[led], now_ns);
		if (shown->clip && shown->is_fading)
			no_later_than(&shown->until_ns,
				      look_up(mixer, shown->clip, now_ns)->until_ns);
	}
	return shown;
}

int64_t lv_mixer_mix(struct lv_mixer *mixer, struct lv_range range, uint8_t *levels, int64_t now_ns)
{
	int64_t next_ns = INT64_MAX, clip_ns = INT64_MAX;

	lv_mixer_lock(mixer);
	for (uint32_t led = range.first_led; led < range.first_led + range.led_count; led++) {
		int colors = mixer->colors[led];

		if (mixer->moving_until_ns) {
			const struct lv_shown *shown = look_at(mixer, led, now_ns);
			const uint8_t *from = shown->levels;

			if (shown->clip) {
				const struct lv_clip_moment *moment =
					look_up(mixer, shown->clip, now_ns);

				from = shown->is_fading ? from : moment->frame + shown->clip_offset;
				no_later_than(&clip_ns, moment->until_ns);
			}
			copy_levels(levels, from, colors);
			no_later_than(&next_ns, shown->until_ns);
		} else {
			copy_levels(levels, top_layer(mixer, led)->cells[led].levels, colors);
		}
		levels += colors;
	}
	no_later_than(&next_ns, clip_ns);
	if (range.led_count == mixer->led_count)
		mixer->next_clip_frame_ns = clip_ns;
	/* Only a mix of every LED has looked at everything. */
	if (range.led_count == mixer->led_count && mixer->moving_until_ns) {
		mixer->changed = false;
		if (now_ns >= mixer->moving_until_ns && next_ns == INT64_MAX)
			mixer->moving_until_ns = 0;
	}
	lv_mixer_unlock(mixer);
	return next_ns;
}

struct lv_layer *lv_mixer_top(struct lv_mixer *mixer, uint32_t led)
{
	lv_mixer_lock(mixer);
	struct lv_layer *top = top_layer(mixer, led);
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
