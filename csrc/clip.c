#include "clip.h"

#include <sys/mman.h>

/* The first frame that ends later. */
static uint32_t frame_at(const struct lv_clip *clip, int64_t phase_ns)
{
	uint32_t low = 0, high = clip->frame_count - 1;

	while (low < high) {
		uint32_t middle = low + (high - low) / 2;

		if (clip->ends_ns[middle] > phase_ns)
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

const uint8_t *lv_clip_frame(const struct lv_clip *clip, int64_t now_ns, int64_t *next_ns)
{
	int64_t elapsed_ns = now_ns > clip->start_ns ? now_ns - clip->start_ns : 0;

	if (clip->frame_count == 1 || (!clip->loops && elapsed_ns >= clip->duration_ns))
		return clip->frames + (size_t)(clip->frame_count - 1) * clip->frame_size;

	int64_t phase_ns = elapsed_ns % clip->duration_ns,
		each_ns = clip->duration_ns / clip->frame_count;
	uint32_t index = clip->ends_ns ? frame_at(clip, phase_ns) : (uint32_t)(phase_ns / each_ns);
	int64_t end_ns = clip->ends_ns ? clip->ends_ns[index] : (index + 1) * each_ns;
	int64_t change_ns = clip->start_ns + elapsed_ns - phase_ns + end_ns;

	if (change_ns < *next_ns)
		*next_ns = change_ns;
	return clip->frames + (size_t)index * clip->frame_size;
}

const uint8_t *lv_clip_map(int fd, size_t size)
{
	void *bytes = mmap(NULL, size, PROT_READ, MAP_SHARED | MAP_POPULATE, fd, 0);

	return bytes == MAP_FAILED ? NULL : bytes;
}

void lv_clip_unmap(const uint8_t *bytes, size_t size)
{
	munmap((void *)bytes, size);
}
