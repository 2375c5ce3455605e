/* Inside the mixer: what one LED's cells show, and how they change. The caller holds the lock. */
#pragma once

#include "mixer.h"

static inline void lv_no_later_than(int64_t *next_ns, int64_t moment_ns)
{
	if (moment_ns < *next_ns)
		*next_ns = moment_ns;
}

struct lv_layer *lv_top_layer(const struct lv_mixer *mixer, uint32_t led);

const struct lv_clip_moment *lv_look_up(struct lv_mixer *mixer, const struct lv_clip *clip,
					int64_t now_ns);

bool lv_is_fading(const struct lv_fade *fade, int64_t now_ns);

/* Fills in the fine levels of an LED that shows `top`. Lowers *next_ns to when they change. */
void lv_shown_levels(struct lv_mixer *mixer, const struct lv_layer *top, uint32_t led,
		     uint16_t *fine_levels, int64_t now_ns, int64_t *next_ns);

void lv_write_cells(struct lv_mixer *mixer, const struct lv_layer_write *write,
		    const uint8_t *levels);

void lv_release_cell(struct lv_mixer *mixer, struct lv_layer *layer, uint32_t led, int64_t fade_ns,
		     int64_t now_ns);

/* Releases the LED's cells that have timed out. Lowers *next_ns to when the next one does. */
void lv_expire_cells(struct lv_mixer *mixer, uint32_t led, int64_t now_ns, int64_t *next_ns);

/* Gives the cells the last frame of a stream that has gone past them. */
void lv_settle_shortcut(struct lv_mixer *mixer);
