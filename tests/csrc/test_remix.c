/* A mixer that skips work must show what one shows that works everything out afresh. */
#include <string.h>

#include "check.h"
#include "mixer_parts.h"

enum { LEDS = 6, CHANNELS = 12, FRAMES = 4 };

static const struct lv_range ALL = { 0, LEDS };
static const struct lv_step steps[] = { { 30, 0 }, { 70, 200 }, { 90, 200 } };
static uint8_t frames[FRAMES * CHANNELS];
static const struct lv_clip clip = { 1, frames, CHANNELS, FRAMES, NULL, 100, 0, true };

struct call {
	int kind, layer, priority;
	struct lv_range range;
	struct lv_options options;
	uint8_t levels[CHANNELS];
};

static struct call random_call(void)
{
	struct call call = { .kind = rand() % 8, .layer = rand() % LAYERS, .priority = rand() % 3 };
	uint32_t first = rand() % LEDS;

	call.range = rand() % 2 ? ALL : (struct lv_range){ first, 1 + rand() % (LEDS - first) };
	call.options.fade_ns = rand() % 3 ? 0 : rand() % 60;
	call.options.timeout_ns = rand() % 2 ? 0 : rand() % 90;
	call.options.streamed = call.kind < 3;
	return call;
}

static void start_pattern(struct lv_mixer *mixer, uint32_t led, int64_t now_ns)
{
	lv_mixer_lock(mixer);
	mixer->class_leds[led] =
		(struct lv_class_led){ .intensities = { 255, 90, 7 },
				       .has_trigger = true,
				       .pattern = { steps, 3, 2, now_ns, false, 0 } };
	lv_mixer_show_class_led(mixer, led);
	lv_mixer_unlock(mixer);
}

static void make(struct lv_mixer *mixer, struct call call, int64_t now_ns)
{
	struct lv_layer *layer = mixer->layers[call.layer];

	call.options.clip = call.kind == 4 ? &clip : NULL;
	if (call.kind <= 4)
		lv_mixer_write(mixer, layer, call.range,
			       call.options.clip ? frames + mixer->offsets[call.range.first_led] :
						   call.levels,
			       &call.options, now_ns);
	else if (call.kind == 5)
		lv_mixer_release(mixer, layer, call.range, call.options.fade_ns, now_ns);
	else if (call.kind == 6)
		lv_mixer_set_priority(mixer, layer, call.priority);
	else
		start_pattern(mixer, call.range.first_led, now_ns);
}

static void forget(struct lv_mixer *mixer)
{
	lv_mixer_lock(mixer);
	for (uint32_t led = 0; led < LEDS; led++)
		lv_mixer_touch(mixer, led);
	lv_mixer_unlock(mixer);
}

static void compare(struct lv_mixer *quick, struct lv_mixer *plain, int64_t now_ns)
{
	uint8_t levels[CHANNELS], expected[CHANNELS];

	forget(plain);
	/* Waking too early only costs time. */
	CHECK(lv_mixer_mix(quick, ALL, levels, now_ns) <=
	      lv_mixer_mix(plain, ALL, expected, now_ns));
	CHECK(!memcmp(levels, expected, CHANNELS));
	CHECK(!memcmp(quick->frame.fractions, plain->frame.fractions, CHANNELS));
	CHECK(quick->frame.has_fractions == plain->frame.has_fractions);
}

int main(void)
{
	static struct mixer_parts quick = { .colors = { 3, 1, 2, 3, 1, 2 } }, plain;
	struct call call = random_call();
	int shortcuts = 0;

	plain = quick;
	assemble(&quick, LEDS);
	assemble(&plain, LEDS);
	for (size_t i = 0; i < sizeof(frames); i++)
		frames[i] = rand();
	for (int64_t now_ns = 1; now_ns < 1000000; now_ns += 1 + rand() % 20) {
		if (!call.options.streamed || rand() % 5 == 0)
			call = random_call();
		for (int i = 0; i < CHANNELS; i++)
			call.levels[i] = 1 + rand() % 255;
		if (rand() % 4) {
			make(&quick.mixer, call, now_ns);
			make(&plain.mixer, call, now_ns);
		}
		shortcuts += quick.mixer.shortcut.state == LV_SHORTCUT_TAKEN;
		if (rand() % 4)
			compare(&quick.mixer, &plain.mixer, now_ns);
		forget(&plain.mixer);
	}
	CHECK(shortcuts > 1000);
}
