#include "export.h"

#include <endian.h>
#include <string.h>
#include <sys/mman.h>

_Static_assert(LV_MAX_COLORS == 13, "the records have room for 13 colours");

static size_t copy_bytes(uint32_t led_count)
{
	return LV_COPY_HEAD_BYTES + (size_t)led_count * LV_CELL_RECORD_BYTES;
}

static size_t class_leds_offset(uint32_t led_count, int copy)
{
	return sizeof(struct lv_saved_header) +
	       (size_t)copy * led_count * LV_CLASS_LED_RECORD_BYTES;
}

size_t lv_export_slot_offset(uint32_t led_count, uint32_t slot)
{
	return class_leds_offset(led_count, 2) + 2 * slot * copy_bytes(led_count);
}

struct lv_saved_header *lv_export_map(int fd, size_t size)
{
	void *file = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

	return file == MAP_FAILED ? NULL : file;
}

void lv_export_unmap(struct lv_saved_header *file, size_t size)
{
	munmap(file, size);
}

static uint8_t *put(uint8_t *to, const void *from, size_t size)
{
	memcpy(to, from, size);
	return to + size;
}

static uint8_t *put_32(uint8_t *to, uint32_t number)
{
	return put(to, &(uint32_t){ htole32(number) }, 4);
}

static uint8_t *put_64(uint8_t *to, uint64_t number)
{
	return put(to, &(uint64_t){ htole64(number) }, 8);
}

static void put_class_leds(uint8_t *to, const struct lv_mixer *mixer)
{
	for (uint32_t led = 0; led < mixer->led_count; led++) {
		const struct lv_class_led *class_led = &mixer->class_leds[led];
		bool lasts = !mixer->layers[0]->cells[led].owner;

		*to++ = lasts ? class_led->brightness : 0;
		*to++ = class_led->on_level;
		*to++ = lasts && class_led->has_trigger;
		to = put(to, class_led->intensities, LV_MAX_COLORS);
	}
}

/* Returns their number. */
static uint32_t put_cells(uint8_t *to, const struct lv_mixer *mixer, const struct lv_layer *layer)
{
	bool is_default = layer == mixer->layers[0];
	uint32_t count = 0;

	for (uint32_t led = 0; led < mixer->led_count; led++) {
		const struct lv_cell *cell = &layer->cells[led];

		/* The class LEDs hold the default layer, except for its time-outs and clips. */
		if (!cell->order || cell->owner || cell->streamed ||
		    (is_default && !cell->expires_ns && !cell->clip))
			continue;
		to = put(to, &(uint16_t){ htole16(led) }, 2);
		to = put_64(to, cell->order);
		to = put_64(to, cell->expires_ns);
		to = put_32(to, cell->release_fade_ns / 1000000);
		to = put(to, cell->levels, LV_MAX_COLORS);
		to = put_32(to, cell->clip ? cell->clip->id : 0);
		to = put_32(to, cell->clip_offset);
		count++;
	}
	return count;
}

static struct lv_saved_index *staged_index(struct lv_saved_header *file)
{
	return &file->indexes[!file->committed];
}

void lv_export_stage(struct lv_saved_header *file, uint32_t slot, uint64_t rank, const char *name,
		     struct lv_mixer *mixer, const struct lv_layer *layer)
{
	int copy = file->indexes[file->committed].copies[slot] == 1;
	uint8_t *start = (uint8_t *)file + lv_export_slot_offset(mixer->led_count, slot) +
			 copy * copy_bytes(mixer->led_count);

	lv_mixer_lock(mixer);
	uint32_t count = put_cells(start + LV_COPY_HEAD_BYTES, mixer, layer);

	memset(start, 0, LV_NAME_BYTES);
	memcpy(start, name, strnlen(name, LV_NAME_BYTES));
	put_32(put_32(put_64(start + LV_NAME_BYTES, rank), layer->priority), count);
	if (slot == 0)
		put_class_leds((uint8_t *)file + class_leds_offset(mixer->led_count, copy), mixer);
	lv_mixer_unlock(mixer);
	staged_index(file)->copies[slot] = 1 + copy;
}

void lv_export_stage_free(struct lv_saved_header *file, uint32_t slot)
{
	staged_index(file)->copies[slot] = 0;
}

void lv_export_stage_edition(struct lv_saved_header *file, uint32_t edition)
{
	put_32(staged_index(file)->edition, edition);
}

void lv_export_commit(struct lv_saved_header *file)
{
	/* The process may be killed between any two stores, so the compiler must keep their order.
	 */
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	file->committed = !file->committed;
	__atomic_signal_fence(__ATOMIC_SEQ_CST);
	*staged_index(file) = file->indexes[file->committed];
}
