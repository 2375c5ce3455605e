/* An LED of the default layer as the kernel's LED class sees it: brightness, colour and trigger. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { LV_MAX_COLORS = 13 };

/* The level ramps from each step's to the next one's. */
struct lv_step {
	int64_t end_ns; /* from the start of the round */
	uint8_t level;
};

/* It depends on nothing but the clock, so it cannot drift. */
struct lv_pattern {
	const struct lv_step *steps;
	uint32_t step_count; /* 0 if there is none */
	uint32_t rounds; /* 0 for ever */
	int64_t start_ns;
	bool blinks; /* any level but 0 stands for the on level */
	int64_t grid_ns; /* if not 0, changes wait for a multiple of this, to share frames */
};

struct lv_class_led {
	uint8_t brightness; /* while no pattern is running */
	uint8_t on_level;
	uint8_t intensities[LV_MAX_COLORS];
	bool has_trigger;
	struct lv_pattern pattern;
};

bool lv_class_led_is_running(const struct lv_class_led *class_led, int64_t now_ns);

uint8_t lv_class_led_brightness(const struct lv_class_led *class_led, int64_t now_ns);

/* Lowers *next_ns to when they change next. */
void lv_class_led_fine_levels(const struct lv_class_led *class_led, uint16_t *fine_levels,
			      int colors, int64_t now_ns, int64_t *next_ns);

void lv_class_led_levels(const struct lv_class_led *class_led, uint8_t brightness, uint8_t *levels,
			 int colors);

/* As a write to `brightness`: 0 removes the trigger, and another value becomes its on level. */
void lv_class_led_set_brightness(struct lv_class_led *class_led, uint8_t brightness);

/* Finds a brightness and intensities that give these levels. Black keeps the colour. */
void lv_class_led_set_levels(struct lv_class_led *class_led, const uint8_t *levels, int colors);
