/* The sources that send to one universe, and the choice between them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { LV_UNIVERSE_SIZE = 512, LV_MAX_SOURCES = 16 };

/* Players that are copied from one image have the same CID, so the address counts too. */
struct lv_source_id {
	uint8_t cid[16]; /* for Art-Net, the physical port and zeros */
	uint32_t address;
};

struct lv_source {
	struct lv_source_id id;
	bool is_present;
	bool has_levels; /* not if it has sent only previews or other start codes */
	uint8_t sequence, priority;
	uint32_t sync_address; /* what synchronisation packets name to show its data, or 0 */
	int64_t heard_ns;
	uint16_t level_count;
	uint8_t levels[LV_UNIVERSE_SIZE];
};

struct lv_sources {
	uint32_t used; /* no slot from this one on has ever been present */
	struct lv_source slots[LV_MAX_SOURCES];
};

bool lv_source_id_equals(const struct lv_source_id *first, const struct lv_source_id *second);

struct lv_source *lv_sources_find(struct lv_sources *sources, const struct lv_source_id *id);

/* With no room left, it takes the place of the weakest source if it beats that, or returns NULL. */
struct lv_source *lv_sources_add(struct lv_sources *sources, const struct lv_source_id *id,
				 uint8_t priority, bool has_levels);

/* The strongest source that has levels, leaving one out. */
const struct lv_source *lv_sources_best(const struct lv_sources *sources,
					const struct lv_source *except);
