#include "scene.h"

#include <string.h>

/* Finer steps than this would not change an 8-bit level. */
enum { FADE_STEPS = 1024 };

void lv_scene_init(struct lv_scene *scene)
{
	pthread_mutexattr_t attributes;

	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
	pthread_mutex_init(&scene->mutex, &attributes);
	pthread_mutexattr_destroy(&attributes);
	scene->master = 255;
	for (uint32_t led = 0; led < scene->led_count; led++)
		memset(scene->lamps[led].intensities, 255, LV_MAX_COLORS);
}

void lv_scene_lock(struct lv_scene *scene)
{
	pthread_mutex_lock(&scene->mutex);
}

void lv_scene_unlock(struct lv_scene *scene)
{
	pthread_mutex_unlock(&scene->mutex);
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

/* From 0 to 1; exactly 1 once the fade is over. */
static float progress(const struct lv_fade *fade, int64_t now_ns, int64_t *next_ns)
{
	int64_t elapsed_ns = now_ns - fade->start_ns;

	if (!fade->duration_ns || elapsed_ns >= fade->duration_ns)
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

static struct lv_layer *top_layer(const struct lv_scene *scene, uint32_t led)
{
	struct lv_layer *top = scene->layers[0];

	for (size_t i = 1; i < scene->layer_count; i++) {
		struct lv_layer *layer = scene->layers[i];
		int64_t order = layer->cells[led].order;

		if (order && (top == scene->layers[0] || layer->priority > top->priority ||
			      (layer->priority == top->priority && order > top->cells[led].order)))
			top = layer;
	}
	return top;
}

static void cell_levels(const struct lv_scene *scene, const struct lv_layer *layer, uint32_t led,
			uint8_t *levels, int64_t now_ns, int64_t *next_ns)
{
	const struct lv_lamp *lamp = &scene->lamps[led];
	int colors = scene->colors[led];

	if (layer == scene->layers[0] && lamp->pattern.step_count)
		lv_lamp_levels(lamp, lv_lamp_brightness(lamp, now_ns, next_ns), levels, colors);
	else
		copy_levels(levels, layer->cells[led].levels, colors);
	apply_fade(&layer->cells[led].fade, levels, colors, now_ns, next_ns);
}

static void shown_levels(const struct lv_scene *scene, uint32_t led, uint8_t *levels, int64_t now_ns,
			 int64_t *next_ns)
{
	int colors = scene->colors[led];

	cell_levels(scene, top_layer(scene, led), led, levels, now_ns, next_ns);
	apply_fade(&scene->handovers[led], levels, colors, now_ns, next_ns);
}

static void stay_restless(struct lv_scene *scene, int64_t until_ns)
{
	scene->changed = true;
	if (until_ns > scene->restless_until_ns)
		scene->restless_until_ns = until_ns;
}

static struct lv_fade fade_from_shown(const struct lv_scene *scene, uint32_t led,
				      int64_t duration_ns, int64_t now_ns)
{
	struct lv_fade fade = { .start_ns = now_ns, .duration_ns = duration_ns };

	if (duration_ns)
		shown_levels(scene, led, fade.from, now_ns, &(int64_t){ 0 });
	return fade;
}

static void release_cell(struct lv_scene *scene, struct lv_layer *layer, uint32_t led,
			 int64_t fade_ns, int64_t now_ns)
{
	if (top_layer(scene, led) == layer)
		scene->handovers[led] = fade_from_shown(scene, led, fade_ns, now_ns);
	layer->cells[led] = (struct lv_cell){ 0 };
	if (layer == scene->layers[0])
		lv_lamp_set_brightness(&scene->lamps[led], 0);
	/* Also without a fade: a pattern may come to light. */
	stay_restless(scene, now_ns + fade_ns);
}

static void expire(struct lv_scene *scene, uint32_t led, int64_t now_ns, int64_t *next_ns)
{
	for (size_t i = 0; i < scene->layer_count; i++) {
		const struct lv_cell *cell = &scene->layers[i]->cells[led];

		if (cell->expires_ns > now_ns)
			no_later_than(next_ns, cell->expires_ns);
		else if (cell->expires_ns)
			release_cell(scene, scene->layers[i], led, cell->release_fade_ns,
				     cell->expires_ns);
	}
}

/* Covers the LED, and starts the fades that this calls for. */
static void cover(struct lv_scene *scene, struct lv_layer *layer, uint32_t led,
		  const struct lv_options *options, int64_t now_ns)
{
	struct lv_cell *cell = &layer->cells[led];
	struct lv_fade fade = fade_from_shown(scene, led, options->fade_ns, now_ns);
	bool was_covered = cell->order || layer == scene->layers[0];

	cell->order = scene->last_order;
	if (top_layer(scene, led) == layer)
		scene->handovers[led] = options->streamed ? fade : (struct lv_fade){ 0 };
	else if (was_covered)
		cell_levels(scene, layer, led, fade.from, now_ns, &(int64_t){ 0 });
	cell->fade = options->streamed ? (struct lv_fade){ 0 } : fade;
}

void lv_scene_write(struct lv_scene *scene, struct lv_layer *layer, struct lv_range range,
		    const uint8_t *levels, const struct lv_options *options, int64_t now_ns)
{
	lv_scene_lock(scene);
	/* The clock orders writes across scenes and restarts too. */
	scene->last_order = now_ns > scene->last_order ? now_ns : scene->last_order + 1;
	for (uint32_t led = range.first_led; led < range.first_led + range.led_count; led++) {
		struct lv_cell *cell = &layer->cells[led];

		if (!options->streamed || !cell->order)
			cover(scene, layer, led, options, now_ns);
		cell->order = scene->last_order;
		cell->expires_ns = options->timeout_ns ? now_ns + options->timeout_ns : 0;
		cell->release_fade_ns = options->fade_ns;
		cell->owner = options->owner;
		cell->streamed = options->streamed;
		copy_levels(cell->levels, levels, scene->colors[led]);
		if (layer == scene->layers[0])
			lv_lamp_set_levels(&scene->lamps[led], levels, scene->colors[led]);
		levels += scene->colors[led];
	}
	if (options->fade_ns || options->timeout_ns)
		stay_restless(scene, now_ns + options->fade_ns + options->timeout_ns);
	scene->changed = true;
	scene->unsent_frames += options->streamed;
	lv_scene_unlock(scene);
}

void lv_scene_release(struct lv_scene *scene, struct lv_layer *layer, struct lv_range range,
		      int64_t fade_ns, int64_t now_ns)
{
	lv_scene_lock(scene);
	for (uint32_t led = range.first_led; led < range.first_led + range.led_count; led++)
		release_cell(scene, layer, led, fade_ns, now_ns);
	lv_scene_unlock(scene);
}

void lv_scene_show_lamp(struct lv_scene *scene, uint32_t led, int64_t now_ns)
{
	const struct lv_lamp *lamp = &scene->lamps[led];

	lv_scene_lock(scene);
	struct lv_cell *cell = &scene->layers[0]->cells[led];

	*cell = (struct lv_cell){ 0 };
	lv_lamp_levels(lamp, lamp->brightness, cell->levels, scene->colors[led]);
	if (top_layer(scene, led) == scene->layers[0])
		scene->handovers[led].duration_ns = 0;
	stay_restless(scene, now_ns);
	lv_scene_unlock(scene);
}

void lv_scene_release_owned(struct lv_scene *scene, uint32_t owner, int64_t now_ns)
{
	lv_scene_lock(scene);
	for (size_t i = 0; i < scene->layer_count; i++)
		for (uint32_t led = 0; led < scene->led_count; led++) {
			const struct lv_cell *cell = &scene->layers[i]->cells[led];

			if (cell->owner == owner)
				release_cell(scene, scene->layers[i], led, cell->release_fade_ns, now_ns);
		}
	lv_scene_unlock(scene);
}

float lv_scene_master(struct lv_scene *scene, int64_t now_ns, int64_t *next_ns)
{
	lv_scene_lock(scene);
	float from = scene->master_fade.from[0];
	float level = from + (scene->master - from) * progress(&scene->master_fade, now_ns, next_ns);
	lv_scene_unlock(scene);
	return level / 255;
}

void lv_scene_set_master(struct lv_scene *scene, uint8_t level, int64_t fade_ns, int64_t now_ns)
{
	lv_scene_lock(scene);
	uint8_t shown = (uint8_t)(255 * lv_scene_master(scene, now_ns, &(int64_t){ 0 }) + 0.5f);

	scene->master_fade = (struct lv_fade){ now_ns, fade_ns, { shown } };
	scene->master = level;
	lv_scene_unlock(scene);
}

/* Of many blinking LEDs, only a few change in each frame. */
static const struct lv_shown *look_at(struct lv_scene *scene, uint32_t led, int64_t now_ns)
{
	struct lv_shown *shown = &scene->shown[led];

	if (scene->changed || now_ns >= shown->until_ns) {
		shown->until_ns = INT64_MAX;
		expire(scene, led, now_ns, &shown->until_ns);
		shown_levels(scene, led, shown->levels, now_ns, &shown->until_ns);
	}
	return shown;
}

int64_t lv_scene_mix(struct lv_scene *scene, struct lv_range range, uint8_t *levels, int64_t now_ns)
{
	int64_t next_ns = INT64_MAX;

	lv_scene_lock(scene);
	for (uint32_t led = range.first_led; led < range.first_led + range.led_count; led++) {
		int colors = scene->colors[led];

		if (scene->restless_until_ns) {
			const struct lv_shown *shown = look_at(scene, led, now_ns);

			copy_levels(levels, shown->levels, colors);
			no_later_than(&next_ns, shown->until_ns);
		} else {
			copy_levels(levels, top_layer(scene, led)->cells[led].levels, colors);
		}
		levels += colors;
	}
	/* Only a mix of every LED has looked at everything. */
	if (range.led_count == scene->led_count && scene->restless_until_ns) {
		scene->changed = false;
		if (now_ns >= scene->restless_until_ns && next_ns == INT64_MAX)
			scene->restless_until_ns = 0;
	}
	lv_scene_unlock(scene);
	return next_ns;
}

struct lv_layer *lv_scene_top(struct lv_scene *scene, uint32_t led)
{
	lv_scene_lock(scene);
	struct lv_layer *top = top_layer(scene, led);
	lv_scene_unlock(scene);
	return top;
}

bool lv_scene_covers(struct lv_scene *scene, const struct lv_layer *layer)
{
	bool covers = false;

	lv_scene_lock(scene);
	for (uint32_t led = 0; led < scene->led_count && !covers; led++)
		covers = layer->cells[led].order;
	lv_scene_unlock(scene);
	return covers;
}
