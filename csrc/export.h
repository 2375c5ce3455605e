/* A mixer as bytes for the saved state. These records are a file format, little-endian. */
#pragma once

#include "mixer.h"

enum {
	/* Brightness, on level, whether it has a trigger, and the intensities. */
	LV_CLASS_LED_RECORD_BYTES = 16,
	/* The order and the time-out in ns, 8 bytes each; the release's fade in ms, 4; the levels.
	 */
	LV_CELL_RECORD_BYTES = 33,
	/* The clip's id or 0, and the LED's offset in its frames, 4 bytes each. */
	LV_CLIP_RECORD_BYTES = 8
};

/* A record for each LED. What is transient is saved as dark. */
void lv_export_class_leds(struct lv_mixer *mixer, uint8_t *records);

/* What is transient or streamed is saved as not covered. Returns whether anything is. */
bool lv_export_layer(struct lv_mixer *mixer, const struct lv_layer *layer, uint8_t *records);

/* Returns whether a clip plays on the layer. */
bool lv_export_clips(struct lv_mixer *mixer, const struct lv_layer *layer, uint8_t *records);
