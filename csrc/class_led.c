#include "class_led.h"

#include <string.h>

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

uint8_t lv_class_led_brightness(const struct lv_class_led *class_led, int64_t now_ns,
				int64_t *next_ns)
{
	const struct lv_pattern *pattern = &class_led->pattern;

	if (!lv_class_led_is_running(class_led, now_ns))
		return class_led->brightness;

	int64_t phase_ns = (now_ns - pattern->start_ns) % period_ns(pattern);
	uint32_t index = step_at(pattern, phase_ns);
	const struct lv_step *step = &pattern->steps[index];
	int64_t length_ns = step->end_ns - (index ? step[-1].end_ns : 0);
	int64_t left_ns = step->end_ns - phase_ns;
	int to = pattern->steps[(index + 1) % pattern->step_count].level;
	int64_t wait_ns =
		to != step->level && length_ns / 256 < left_ns ? length_ns / 256 : left_ns;
	int64_t change_ns = now_ns + wait_ns;

	if (pattern->grid_ns)
		change_ns += pattern->grid_ns - 1 - (change_ns - 1) % pattern->grid_ns;
	if (change_ns < *next_ns)
		*next_ns = change_ns;
	if (pattern->blinks)
		return step->level ? class_led->on_level : 0;
	return (uint8_t)(to + (step->level - to) * ((float)left_ns / (float)length_ns) + 0.5f);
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
