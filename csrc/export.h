/*
 * The levels of a mixer's layers, in a mapped file that is whole at every moment.
 *
 * Each layer has a slot with two copies. A change is staged in the copy that is not in use, and in
 * the index that is not in use. One byte then commits all that was staged. The numbers are
 * little-endian, and only one thread at a time may stage and commit.
 *
 * The file has the header; two copies of the class LEDs, which go with those of slot 0; the slots.
 */
#pragma once

#include "mixer.h"

struct lv_saved_index {
	uint8_t edition[4]; /* of the JSON file that it belongs to */
	uint8_t copies[LV_MAX_LAYERS]; /* of each slot: 1 or 2, or 0 if the slot is free */
};

struct lv_saved_header {
	uint8_t committed; /* which index */
	struct lv_saved_index indexes[2];
};

enum {
	/* Brightness, on level, whether it has a trigger, and the intensities. */
	LV_CLASS_LED_RECORD_BYTES = 16,
	/* A copy starts with the layer's name; its rank, 8; its priority and cell count, 4 each. */
	LV_NAME_BYTES = 64,
	LV_COPY_HEAD_BYTES = 80,
	/*
	 * The LED's position, 2 bytes; the order and the time-out in ns, 8 each; the release's fade
	 * in ms, 4; the levels, 13; the clip's id or 0, and the LED's offset in its frames, 4 each.
	 */
	LV_CELL_RECORD_BYTES = 43
};

/* Where a slot starts, which is also the size of a file with that many slots. */
size_t lv_export_slot_offset(uint32_t led_count, uint32_t slot);

/* Unlike Python's mmap, this keeps no descriptor. NULL on failure. */
struct lv_saved_header *lv_export_map(int fd, size_t size);
void lv_export_unmap(struct lv_saved_header *file, size_t size);

/*
 * The default layer takes slot 0, and a younger layer has a higher rank. What is transient or
 * streamed is left out, or saved as dark.
 */
void lv_export_stage(struct lv_saved_header *file, uint32_t slot, uint64_t rank, const char *name,
		     struct lv_mixer *mixer, const struct lv_layer *layer);

void lv_export_stage_free(struct lv_saved_header *file, uint32_t slot);
void lv_export_stage_edition(struct lv_saved_header *file, uint32_t edition);
void lv_export_commit(struct lv_saved_header *file);
