#include "sources.h"

#include <string.h>

bool lv_source_id_equals(const struct lv_source_id *first, const struct lv_source_id *second)
{
	return first->address == second->address &&
	       !memcmp(first->cid, second->cid, sizeof(first->cid));
}

/* The order of arrival plays no part, so that all the controllers of a sign choose alike. */
static bool beats(const struct lv_source *first, const struct lv_source *second)
{
	if (first->has_levels != second->has_levels)
		return first->has_levels;
	if (first->priority != second->priority)
		return first->priority > second->priority;
	if (first->id.address != second->id.address)
		return first->id.address < second->id.address;
	return memcmp(first->id.cid, second->id.cid, sizeof(first->id.cid)) < 0;
}

struct lv_source *lv_sources_find(struct lv_sources *sources, const struct lv_source_id *id)
{
	for (struct lv_source *each = sources->slots; each < sources->slots + sources->used; each++)
		if (each->is_present && lv_source_id_equals(&each->id, id))
			return each;
	return NULL;
}

static struct lv_source *free_or_weakest(struct lv_sources *sources)
{
	struct lv_source *weakest = sources->slots;

	for (uint32_t i = 0; i < LV_MAX_SOURCES; i++) {
		struct lv_source *each = &sources->slots[i];

		if (i == sources->used)
			sources->used++;
		if (!each->is_present)
			return each;
		if (beats(weakest, each))
			weakest = each;
	}
	return weakest;
}

struct lv_source *lv_sources_add(struct lv_sources *sources, const struct lv_source_id *id,
				 uint8_t priority, bool has_levels)
{
	struct lv_source *slot = free_or_weakest(sources);
	struct lv_source added = {
		.id = *id, .is_present = true, .has_levels = has_levels, .priority = priority
	};

	if (slot->is_present && !beats(&added, slot))
		return NULL;
	*slot = added;
	return slot;
}

const struct lv_source *lv_sources_best(const struct lv_sources *sources,
					const struct lv_source *except)
{
	const struct lv_source *best = NULL;

	for (uint32_t i = 0; i < sources->used; i++) {
		const struct lv_source *each = &sources->slots[i];

		if (each->is_present && each->has_levels && each != except &&
		    (!best || beats(each, best)))
			best = each;
	}
	return best;
}
