/* A mixer together with the arrays that Python would give it. */
#pragma once

#include "mixer.h"

enum { MOST_LEDS = 72, LAYERS = 3 };

struct mixer_parts {
	uint8_t colors[MOST_LEDS];
	uint16_t offsets[MOST_LEDS + 1];
	struct lv_fade handovers[MOST_LEDS];
	struct lv_class_led class_leds[MOST_LEDS];
	struct lv_shown shown[MOST_LEDS];
	struct lv_clip_run runs[MOST_LEDS];
	struct lv_cell cells[LAYERS][MOST_LEDS];
	struct lv_layer layers[LAYERS];
	struct lv_mixer mixer;
};

/* Once the colours and the layers' priorities are filled in. */
static void assemble(struct mixer_parts *parts, uint32_t led_count)
{
	parts->mixer = (struct lv_mixer){ .led_count = led_count,
					  .colors = parts->colors,
					  .offsets = parts->offsets,
					  .handovers = parts->handovers,
					  .class_leds = parts->class_leds,
					  .shown = parts->shown,
					  .runs = parts->runs,
					  .layer_count = LAYERS };
	for (int i = 0; i < LAYERS; i++) {
		parts->layers[i].cells = parts->cells[i];
		parts->mixer.layers[i] = &parts->layers[i];
	}
	lv_mixer_init(&parts->mixer);
}
