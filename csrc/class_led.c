#include "class_led.h"

#include <string.h>

#include "dimmer.h"
#include "frame.h"

static int64_t period_ns(const struct lv_pattern *pattern)
{
	return pattern->step_count ? pattern->steps[pattern->step_count - 1].end_ns : 0;
}

bool lv_class_led_is_running(const struct lv_class_led *class_led, int64_t now_ns)
{
	const struct lv_pattern *pattern = &class_led->pattern;

	return period_ns(pattern) && now_ns >= pattern->start_ns &&
	       (!pattern->rounds ||
		(now_ns - pattern->start_ns) / period_ns(pattern) < pattern->rounds);
}

/* The first step that ends later. */
static uint32_t step_at(const struct lv_pattern *pattern, int64_t phase_ns)
{
	uint32_t low = 0, high = pattern->step_count - 1;

	while (low < high) {
		uint32_t middle = (low + high) / 2;

		if (pattern->steps[middle].end_ns > phase_ns)
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

/* The brightness is this part of the way between two others. */
struct ramp {
	uint8_t from, to;
	float part;
};

static struct ramp ramp_at(const struct lv_class_led *class_led, int64_t now_ns, int64_t *next_ns)
{
	const struct lv_pattern *pattern = &class_led->pattern;

	if (!lv_class_led_is_running(class_led, now_ns))
		return (struct ramp){ class_led->brightness, class_led->brightness, 0 };

	int64_t phase_ns = (now_ns - pattern->start_ns) % period_ns(pattern);
	uint32_t index = step_at(pattern, phase_ns);
	const struct lv_step *step = &pattern->steps[index];
	int64_t began_ns = index ? step[-1].end_ns : 0;
	int64_t change_ns = now_ns + step->end_ns - phase_ns;
	struct ramp ramp = { step->level, pattern->steps[(index + 1) % pattern->step_count].level,
			     0 };

	if (pattern->blinks)
		ramp.from = ramp.to = step->level ? class_led->on_level : 0;
	if (ramp.from != ramp.to)
		ramp.part = lv_progress(now_ns - (phase_ns - began_ns), step->end_ns - began_ns,
					now_ns, &change_ns);
	if (pattern->grid_ns)
		change_ns += pattern->grid_ns - 1 - (change_ns - 1) % pattern->grid_ns;
	if (change_ns < *next_ns)
		*next_ns = change_ns;
	return ramp;
}

uint8_t lv_class_led_brightness(const struct lv_class_led *class_led, int64_t now_ns)
{
	struct ramp ramp = ramp_at(class_led, now_ns, &(int64_t){ 0 });

	return (uint8_t)(ramp.from + (ramp.to - ramp.from) * ramp.part + 0.5f);
}

void lv_class_led_fine_levels(const struct lv_class_led *class_led, uint16_t *fine_levels,
			      int colors, int64_t now_ns, int64_t *next_ns)
{
	struct ramp ramp = ramp_at(class_led, now_ns, next_ns);
	uint8_t from[LV_MAX_COLORS], to[LV_MAX_COLORS];

	/* A step's own levels are whole, as they would be for a steady LED. */
	lv_class_led_levels(class_led, ramp.from, from, colors);
	lv_class_led_levels(class_led, ramp.to, to, colors);
	for (int i = 0; i < colors; i++)
		fine_levels[i] =
			(uint16_t)((from[i] + (to[i] - from[i]) * ramp.part) * LV_PARTS_PER_LEVEL +
				   0.5f);
}

void lv_class_led_levels(const struct lv_class_led *class_led, uint8_t brightness, uint8_t *levels,
			 int colors)
{
	for (int i = 0; i < colors; i++)
		levels[i] = (brightness * class_led->intensities[i] + 127) / 255;
}

void lv_class_led_set_brightness(struct lv_class_led *class_led, uint8_t brightness)
{
	class_led->brightness = brightness;
	if (!brightness) {
		class_led->has_trigger = false;
		class_led->pattern.step_count = 0;
	} else if (class_led->has_trigger && class_led->pattern.blinks) {
		class_led->on_level = brightness;
	}
}

void lv_class_led_set_levels(struct lv_class_led *class_led, const uint8_t *levels, int colors)
{
	uint8_t brightness = 0, present[LV_MAX_COLORS];

	for (int i = 0; i < colors; i++)
		if (levels[i] > brightness)
			brightness = levels[i];
	lv_class_led_levels(class_led, class_led->brightness, present, colors);
	/* A frame that only repeats this LED's levels leaves its files as they were written. */
	if (brightness && !class_led->has_trigger && !memcmp(present, levels, colors))
		return;
	for (int i = 0; i < colors && brightness; i++)
		class_led->intensities[i] = (levels[i] * 255 + brightness / 2) / brightness;
	lv_class_led_set_brightness(class_led, brightness);
}
