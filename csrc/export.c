#include "export.h"

#include <endian.h>
#include <string.h>

_Static_assert(LV_MAX_COLORS == 13, "the records have room for 13 colours");

void lv_export_class_leds(struct lv_mixer *mixer, uint8_t *records)
{
	lv_mixer_lock(mixer);
	for (uint32_t led = 0; led < mixer->led_count;
	     led++, records += LV_CLASS_LED_RECORD_BYTES) {
		const struct lv_class_led *class_led = &mixer->class_leds[led];
		bool lasts = !mixer->layers[0]->cells[led].owner;

		records[0] = lasts ? class_led->brightness : 0;
		records[1] = class_led->on_level;
		records[2] = lasts && class_led->has_trigger;
		memcpy(records + 3, class_led->intensities, LV_MAX_COLORS);
	}
	lv_mixer_unlock(mixer);
}

bool lv_export_layer(struct lv_mixer *mixer, const struct lv_layer *layer, uint8_t *records)
{
	bool covers = false;

	memset(records, 0, (size_t)mixer->led_count * LV_CELL_RECORD_BYTES);
	lv_mixer_lock(mixer);
	for (uint32_t led = 0; led < mixer->led_count; led++, records += LV_CELL_RECORD_BYTES) {
		const struct lv_cell *cell = &layer->cells[led];
		uint64_t times[] = { htole64(cell->order), htole64(cell->expires_ns) };
		uint32_t fade_ms = htole32(cell->release_fade_ns / 1000000);

		/* The class LEDs' records hold the default layer, except for its time-outs and
		 * clips. */
		if (!cell->order || cell->owner || cell->streamed ||
		    (layer == mixer->layers[0] && !cell->expires_ns && !cell->clip))
			continue;
		memcpy(records, times, sizeof(times));
		memcpy(records + sizeof(times), &fade_ms, sizeof(fade_ms));
		memcpy(records + sizeof(times) + sizeof(fade_ms), cell->levels, LV_MAX_COLORS);
		covers = true;
	}
	lv_mixer_unlock(mixer);
	return covers;
}

bool lv_export_clips(struct lv_mixer *mixer, const struct lv_layer *layer, uint8_t *records)
{
	bool has_clip = false;

	lv_mixer_lock(mixer);
	for (uint32_t led = 0; led < mixer->led_count; led++, records += LV_CLIP_RECORD_BYTES) {
		const struct lv_cell *cell = &layer->cells[led];
		uint32_t place[] = { htole32(cell->clip ? cell->clip->id : 0),
				     htole32(cell->clip_offset) };

		memcpy(records, place, sizeof(place));
		has_clip |= cell->clip != NULL;
	}
	lv_mixer_unlock(mixer);
	return has_clip;
}
