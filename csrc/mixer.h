/* What the LEDs of one bus should show: layers, fades and time-outs. Any thread may use it. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "class_led.h"
#include "clip.h"
#include "dimmer.h"
#include "frame.h"

enum { LV_MAX_LAYERS = 128, LV_NOW = -1 /* in place of a time */ };

/* A way from old levels to new ones, which may themselves be moving. */
struct lv_fade {
	int64_t start_ns;
	int64_t duration_ns; /* 0 if there is none */
	uint16_t from[LV_MAX_COLORS]; /* fine levels */
};

/* One LED on one layer. */
struct lv_cell {
	int64_t order; /* a later write has a higher one; 0 if the LED is not covered */
	int64_t expires_ns; /* 0 for never */
	int64_t release_fade_ns;
	uint32_t owner; /* of a transient write, or 0 */
	bool streamed;
	uint8_t levels[LV_MAX_COLORS];
	struct lv_fade fade;
	const struct lv_clip *clip; /* if not NULL, it takes the place of the levels */
	uint32_t clip_offset; /* of this LED in each frame */
};

struct lv_layer {
	int32_t priority;
	struct lv_cell *cells;
};

struct lv_range {
	uint32_t first_led;
	uint32_t led_count;
};

struct lv_options {
	int64_t fade_ns;
	int64_t timeout_ns;
	uint32_t owner;
	bool streamed; /* fades only when it takes or leaves an LED */
	int64_t order; /* if not 0, the write counts as made at this earlier time */
	const struct lv_clip *clip; /* to play; the levels must then lie in its first frame */
};

/* The arguments of a write, except for its levels. */
struct lv_layer_write {
	struct lv_layer *layer;
	struct lv_range range;
	struct lv_options options;
	int64_t now_ns;
};

/* How an LED's levels came into the mixer's frame. They hold until a time, or until it is touched.
 */
struct lv_shown {
	int64_t until_ns;
	const struct lv_layer *layer;
	bool has_clip, is_fading, has_fractions;
};

/* Neighbouring channels that come straight from a clip's frame. */
struct lv_clip_run {
	const struct lv_clip *clip;
	uint32_t clip_offset;
	uint16_t offset, size;
};

/*
 * While nothing hides or fades a stream's LEDs, its frames go straight into the mixer's frame. The
 * cells get only the last of them, when someone takes the lock.
 */
enum lv_shortcut_state {
	LV_SHORTCUT_CLOSED,
	LV_SHORTCUT_WANTED, /* the latest change was a stream's frame */
	LV_SHORTCUT_OPEN,
	LV_SHORTCUT_TAKEN /* the cells are behind */
};

struct lv_shortcut {
	enum lv_shortcut_state state;
	struct lv_layer_write write;
};

struct lv_mixer {
	pthread_mutex_t mutex;
	uint32_t led_count;
	uint32_t run_count;
	/* Each of these has an entry for every LED. */
	const uint8_t *colors; /* how many it has */
	uint16_t *offsets; /* in the frame; one more entry marks the end */
	struct lv_fade *handovers; /* from one layer to another */
	struct lv_class_led *class_leds;
	struct lv_shown *shown;
	struct lv_clip_run *runs;

	struct lv_dimmer master, daylight;
	int64_t shown_until_ns; /* the earliest of any LED */
	int64_t fading_clips_until_ns;
	/* Many LEDs ask for the same frame of a clip. */
	struct lv_clip_moment {
		const struct lv_clip *clip;
		const uint8_t *frame;
		int64_t now_ns, until_ns;
	} last_looked_up;

	int64_t last_order;
	uint64_t unsent_frames; /* from streams */
	struct lv_shortcut shortcut;
	struct lv_frame frame;

	/* The first is the default layer, which covers every LED and lies under all others. */
	struct lv_layer *layers[LV_MAX_LAYERS];
	size_t layer_count;
};

/* When a frame was taken, and when it changes: INT64_MAX for never. */
struct lv_moment {
	int64_t now_ns;
	int64_t next_step_ns; /* of a fade, a pattern or a time-out */
	int64_t next_clip_frame_ns;
	uint64_t stream_frames; /* how many came since the last one was taken */
};

/* Once its arrays are in place. */
void lv_mixer_init(struct lv_mixer *mixer);

/* For reading or changing fields, or for making several calls one step. It nests. */
void lv_mixer_lock(struct lv_mixer *mixer);
void lv_mixer_unlock(struct lv_mixer *mixer);

/* Under the lock, after an LED's cell or handover has been changed directly. */
void lv_mixer_touch(struct lv_mixer *mixer, uint32_t led);

void lv_mixer_set_priority(struct lv_mixer *mixer, struct lv_layer *layer, int32_t priority);

void lv_mixer_write(struct lv_mixer *mixer, struct lv_layer *layer, struct lv_range range,
		    const uint8_t *levels, const struct lv_options *options, int64_t now_ns);

/* The default layer cannot uncover an LED, and turns it off instead. */
void lv_mixer_release(struct lv_mixer *mixer, struct lv_layer *layer, struct lv_range range,
		      int64_t fade_ns, int64_t now_ns);

/* After a class LED has been changed directly: the default layer follows, with no fade or time-out.
 */
void lv_mixer_show_class_led(struct lv_mixer *mixer, uint32_t led);

void lv_mixer_release_owned(struct lv_mixer *mixer, uint32_t owner, int64_t now_ns);

/* Releases the LEDs on which any other clip plays. Returns whether there were some. */
bool lv_mixer_end_other_clips(struct lv_mixer *mixer, struct lv_layer *layer,
			      const struct lv_clip *clip, int64_t fade_ns, int64_t now_ns);

/* Lists the clips that are in use, some more than once. `ids` needs room for every cell. */
size_t lv_mixer_clip_ids(struct lv_mixer *mixer, uint32_t *ids);

/* Applies the time-outs, and gives the whole frame as it is at that time, for sending. */
struct lv_moment lv_mixer_take_frame(struct lv_mixer *mixer, struct lv_frame *frame, int64_t at_ns);

/* Applies the time-outs, and fills in rounded levels. Returns when it changes next, or INT64_MAX.
 */
int64_t lv_mixer_mix(struct lv_mixer *mixer, struct lv_range range, uint8_t *levels,
		     int64_t now_ns);

/* The layer that an LED shows. */
struct lv_layer *lv_mixer_top(struct lv_mixer *mixer, uint32_t led);

bool lv_mixer_covers(struct lv_mixer *mixer, const struct lv_layer *layer);
