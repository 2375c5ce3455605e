#include "universes.h"

#include <string.h>

#include "times.h"

static void set_awaited(struct lv_universes *all, struct lv_universe *universe, bool is_awaited)
{
	if (universe->is_awaited != is_awaited)
		all->awaited_count += is_awaited ? 1 : -1;
	universe->is_awaited = is_awaited;
}

/* Before the first frame nobody knows which universes have a source, so it waits for them all. */
static void begin_frame(struct lv_universes *all, bool is_first)
{
	for (struct lv_universe *each = all->each; each < all->each + all->count; each++) {
		each->is_fresh = false;
		set_awaited(all, each, is_first || each->winner);
	}
	all->has_fresh = false;
}

static void show_fresh(struct lv_receiver *receiver)
{
	struct lv_universes *all = receiver->state;

	if (!all->has_fresh)
		return;
	lv_receiver_show(receiver);
	begin_frame(all, false);
}

/* Puts the winner's levels into the frame. Channels that it lacks are dark. */
static void fill(struct lv_receiver *receiver, struct lv_universe *universe)
{
	struct lv_universes *all = receiver->state;
	const struct lv_source *winner = universe->winner;
	int64_t position = (int64_t)(universe - all->each) * all->channels - all->skipped;
	uint32_t count = winner ? winner->level_count : 0;

	lv_receiver_put(receiver, position, winner ? winner->levels : NULL, count);
	lv_receiver_put(receiver, position + count, NULL, all->channels - count);
	universe->is_held = false;
	universe->is_fresh = all->has_fresh = true;
	set_awaited(all, universe, false);
}

/* As both standards say, nothing is held back before the first synchronisation packet. */
static bool is_synchronised(const struct lv_universe *universe, int64_t now_ns)
{
	return universe->sync.address == universe->sync_address &&
	       now_ns < universe->sync.expires_ns;
}

static void follow_winner(struct lv_receiver *receiver, struct lv_universe *universe,
			  int64_t now_ns)
{
	struct lv_universes *all = receiver->state;
	uint32_t index = universe - all->each;

	if (is_synchronised(universe, now_ns)) {
		universe->is_held = true;
		return;
	}
	if (universe->is_fresh || lv_rhythm_starts_frame(&receiver->rhythm, index, now_ns))
		show_fresh(receiver);
	lv_rhythm_note_packet(&receiver->rhythm, index, all->live_count, now_ns);
	fill(receiver, universe);
	if (!all->awaited_count)
		show_fresh(receiver);
}

static void lose_universe(struct lv_receiver *receiver, struct lv_universe *universe,
			  int64_t now_ns)
{
	struct lv_universes *all = receiver->state;

	universe->is_held = false;
	set_awaited(all, universe, false);
	if (!receiver->holds) {
		fill(receiver, universe);
		/* The other universes may be about to go too, and then the LEDs must not blink. */
		lv_rhythm_be_patient(&receiver->rhythm, now_ns);
	}
	if (--all->live_count)
		return;
	if (receiver->holds)
		show_fresh(receiver);
	begin_frame(all, false);
	lv_receiver_lose_sources(receiver);
}

static void note_conflict(struct lv_receiver *receiver, struct lv_universe *universe)
{
	const struct lv_universes *all = receiver->state;
	const struct lv_source *winner = universe->winner;
	const struct lv_source *loser = lv_sources_best(&universe->sources, winner);
	struct lv_news *news = &receiver->news;

	if (!loser || loser->priority != winner->priority) {
		universe->has_conflict = false;
	} else if (!universe->has_conflict && !news->conflict.is_new) {
		universe->has_conflict = news->has_any = true;
		news->conflict = (struct lv_conflict){ true, all->first + (universe - all->each),
						       winner->priority, winner->id.address,
						       loser->id.address };
	}
}

/* `updated` is the source that has new levels, if any. */
static void choose_winner(struct lv_receiver *receiver, struct lv_universe *universe,
			  const struct lv_source *updated, int64_t now_ns)
{
	struct lv_universes *all = receiver->state;
	const struct lv_source *before = universe->winner;
	const struct lv_source *winner = lv_sources_best(&universe->sources, NULL);
	uint32_t sync_address = winner ? winner->sync_address : 0;

	if (sync_address != universe->sync_address)
		receiver->news.has_new_sync_address = receiver->news.has_any = true;
	universe->winner = winner;
	universe->sync_address = sync_address;
	note_conflict(receiver, universe);
	if (winner && !before && !all->live_count++)
		begin_frame(all, true);
	if (winner && (winner != before || winner == updated))
		follow_winner(receiver, universe, now_ns);
	else if (before && !winner)
		lose_universe(receiver, universe, now_ns);
}

static void keep_levels(const struct lv_universes *all, struct lv_source *source,
			const struct lv_dmx *dmx, int64_t now_ns)
{
	source->has_levels = true;
	source->priority = dmx->priority;
	source->sync_address = dmx->sync_address;
	source->heard_ns = now_ns;
	source->level_count = dmx->level_count < all->channels ? dmx->level_count : all->channels;
	memcpy(source->levels, dmx->levels, source->level_count);
}

void lv_universes_take(struct lv_receiver *receiver, const struct lv_universe_rules *rules,
		       const struct lv_packet *packet, const struct lv_dmx *dmx, int64_t now_ns)
{
	struct lv_universes *all = receiver->state;

	if (dmx->universe < all->first || (uint32_t)(dmx->universe - all->first) >= all->count)
		return;

	struct lv_universe *universe = &all->each[dmx->universe - all->first];
	struct lv_source *source = lv_sources_find(&universe->sources, &dmx->source);
	bool has_levels = !dmx->start_code && !dmx->is_preview;

	if (source && rules->is_stale(dmx->sequence, source->sequence, now_ns - source->heard_ns)) {
		lv_receiver_drop(receiver, packet, LV_OUT_OF_ORDER, dmx->universe);
		return;
	}
	if (dmx->is_terminated) {
		if (source)
			source->is_present = false;
		choose_winner(receiver, universe, NULL, now_ns);
		return;
	}
	if (!source) {
		source =
			lv_sources_add(&universe->sources, &dmx->source, dmx->priority, has_levels);
		if (!source) {
			lv_receiver_drop(receiver, packet, LV_TOO_MANY_SOURCES, dmx->universe);
			return;
		}
		source->heard_ns = now_ns;
		all->next_expiry_ns =
			sooner(all->next_expiry_ns, now_ns + rules->source_timeout_ns);
	}
	source->sequence = dmx->sequence;
	if (dmx->start_code)
		lv_receiver_drop(receiver, packet, LV_OTHER_START_CODE, dmx->start_code);
	if (has_levels)
		keep_levels(all, source, dmx, now_ns);
	choose_winner(receiver, universe, has_levels ? source : NULL, now_ns);
}

void lv_universes_sync(struct lv_receiver *receiver, const struct lv_universe_rules *rules,
		       const struct lv_packet *packet, struct lv_sync sync, int64_t now_ns)
{
	struct lv_universes *all = receiver->state;
	bool is_taken = false, is_late = false;

	sync.expires_ns = now_ns + rules->sync_timeout_ns;
	for (struct lv_universe *each = all->each; each < all->each + all->count; each++) {
		const struct lv_sync *last = &each->sync;

		if (!sync.address || sync.address != each->sync_address)
			continue;
		if (is_synchronised(each, now_ns) &&
		    lv_source_id_equals(&sync.sender, &last->sender) &&
		    rules->is_stale(sync.sequence, last->sequence,
				    sync.expires_ns - last->expires_ns)) {
			is_late = true;
			continue;
		}
		is_taken = true;
		each->sync = sync;
		if (each->is_held)
			fill(receiver, each);
	}
	if (is_late)
		lv_receiver_drop(receiver, packet, LV_OUT_OF_ORDER, sync.address);
	if (!is_taken)
		return;
	all->next_expiry_ns = sooner(all->next_expiry_ns, sync.expires_ns);
	show_fresh(receiver);
}

/* Returns when the next of those that stay could expire. */
static int64_t expire_sources(struct lv_sources *sources, int64_t timeout_ns, int64_t now_ns)
{
	int64_t next_ns = NEVER_NS;

	for (struct lv_source *each = sources->slots; each < sources->slots + sources->used;
	     each++) {
		if (now_ns - each->heard_ns >= timeout_ns)
			each->is_present = false;
		if (each->is_present)
			next_ns = sooner(next_ns, each->heard_ns + timeout_ns);
	}
	return next_ns;
}

static void expire(struct lv_receiver *receiver, int64_t source_timeout_ns, int64_t now_ns)
{
	struct lv_universes *all = receiver->state;
	int64_t next_ns = NEVER_NS;

	for (struct lv_universe *each = all->each; each < all->each + all->count; each++) {
		next_ns =
			sooner(next_ns, expire_sources(&each->sources, source_timeout_ns, now_ns));
		choose_winner(receiver, each, NULL, now_ns);
		if (is_synchronised(each, now_ns))
			next_ns = sooner(next_ns, each->sync.expires_ns);
		else if (each->is_held)
			fill(receiver, each);
	}
	all->next_expiry_ns = next_ns;
}

int64_t lv_universes_tick(struct lv_receiver *receiver, const struct lv_universe_rules *rules,
			  int64_t now_ns)
{
	struct lv_universes *all = receiver->state;

	if (now_ns >= all->next_expiry_ns)
		expire(receiver, rules->source_timeout_ns, now_ns);
	if (now_ns >= lv_rhythm_due_ns(&receiver->rhythm))
		show_fresh(receiver);
	return sooner(all->next_expiry_ns,
		      all->has_fresh ? lv_rhythm_due_ns(&receiver->rhythm) : NEVER_NS);
}
