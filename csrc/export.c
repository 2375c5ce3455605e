#include "export.h"

#include <endian.h>
#include <string.h>

_Static_assert(LV_MAX_COLORS == 13, "the records have room for 13 colours");

void lv_export_lamps(struct lv_scene *scene, uint8_t *records)
{
	lv_scene_lock(scene);
	for (uint32_t led = 0; led < scene->led_count; led++, records += LV_LAMP_RECORD_BYTES) {
		const struct lv_lamp *lamp = &scene->lamps[led];
		bool lasts = !scene->layers[0]->cells[led].owner;

		records[0] = lasts ? lamp->brightness : 0;
		records[1] = lamp->on_level;
		records[2] = lasts && lamp->has_trigger;
		memcpy(records + 3, lamp->intensities, LV_MAX_COLORS);
	}
	lv_scene_unlock(scene);
}

bool lv_export_layer(struct lv_scene *scene, const struct lv_layer *layer, uint8_t *records)
{
	bool covers = false;

	memset(records, 0, (size_t)scene->led_count * LV_CELL_RECORD_BYTES);
	lv_scene_lock(scene);
	for (uint32_t led = 0; led < scene->led_count; led++, records += LV_CELL_RECORD_BYTES) {
		const struct lv_cell *cell = &layer->cells[led];
		uint64_t times[] = { htole64(cell->order), htole64(cell->expires_ns) };
		uint32_t fade_ms = htole32(cell->release_fade_ns / 1000000);

		/* Of the default layer, the lamps tell all but the time-outs. */
		if (!cell->order || cell->owner || cell->streamed ||
		    (layer == scene->layers[0] && !cell->expires_ns))
			continue;
		memcpy(records, times, sizeof(times));
		memcpy(records + sizeof(times), &fade_ms, sizeof(fade_ms));
		memcpy(records + sizeof(times) + sizeof(fade_ms), cell->levels, LV_MAX_COLORS);
		covers = true;
	}
	lv_scene_unlock(scene);
	return covers;
}
