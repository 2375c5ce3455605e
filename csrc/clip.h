/* Stored frames, and which of them is due. That depends on nothing but the clock, so it cannot
 * drift. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* One playing of some frames. Nothing changes it, so every bus may read it. */
struct lv_clip {
	uint32_t id; /* for the saved state; never 0 */
	const uint8_t *frames;
	uint32_t frame_size;
	uint32_t frame_count;
	const int64_t *ends_ns; /* of each frame from the start, or NULL if all are equally long */
	int64_t duration_ns; /* of all frames */
	int64_t start_ns;
	bool loops;
};

/* Lowers *next_ns to when another frame is due. */
const uint8_t *lv_clip_frame(const struct lv_clip *clip, int64_t now_ns, int64_t *next_ns);

/* Maps a file for reading. Unlike Python's mmap, this keeps no descriptor. NULL on failure. */
const uint8_t *lv_clip_map(int fd, size_t size);
void lv_clip_unmap(const uint8_t *bytes, size_t size);
