/* The mixer takes the time as an argument, so fades and time-outs can be checked exactly. */
#include "check.h"
#include "mixer_parts.h"

enum { MS = 1000000, LOW = 1, HIGH = 2 };

static const struct lv_range LED = { 0, 1 };
static struct mixer_parts parts;
static struct lv_mixer *const mixer = &parts.mixer;
static struct lv_layer *const layers = parts.layers;
static struct lv_class_led *const class_led = parts.class_leds;
static int64_t next_ns;

static void start(void)
{
	parts = (struct mixer_parts){ .colors = { 1 },
				      .layers = { [LOW].priority = -5, [HIGH].priority = 7 } };
	assemble(&parts, 1);
}

static void put(int layer, uint8_t level, int64_t at_ms, struct lv_options options)
{
	lv_mixer_write(mixer, &layers[layer], LED, &level, &options, at_ms * MS);
}

static int shown(int64_t at_ms)
{
	uint8_t level;

	next_ns = lv_mixer_mix(mixer, LED, &level, at_ms * MS);
	return level;
}

#define PLAIN ((struct lv_options){ 0 })
#define FADE(ms) ((struct lv_options){ .fade_ns = (ms)*MS })

static void test_a_fade_stays_between_its_ends_and_lands(void)
{
	put(0, 200, 1, PLAIN);
	put(0, 3, 1000, FADE(1000));
	for (int at_ms = 1000, last = 200; at_ms < 2000; at_ms++) {
		CHECK(shown(at_ms) <= last && shown(at_ms) >= 3 && next_ns <= 2000LL * MS);
		last = shown(at_ms);
		CHECK(at_ms != 1500 || last == 102);
	}
	CHECK(shown(2000) == 3 && next_ns == INT64_MAX);
}

static void test_an_interrupted_fade_goes_on_from_what_shows(void)
{
	put(0, 200, 1000, FADE(1000));
	put(HIGH, 0, 1500, FADE(100));
	CHECK(shown(1500) == 100 && shown(1550) == 50);
	/* The fade below has gone on meanwhile. */
	lv_mixer_release(mixer, &layers[HIGH], LED, 0, 1750LL * MS);
	CHECK(shown(1750) == 150);
}

static void test_the_default_layer_lies_under_a_negative_priority(void)
{
	put(LOW, 9, 1, PLAIN);
	put(0, 200, 2, PLAIN);
	CHECK(shown(3) == 9);
}

static void test_a_time_out_fades_to_what_is_below(void)
{
	put(0, 100, 1, PLAIN);
	put(HIGH, 200, 1000, (struct lv_options){ .fade_ns = 100 * MS, .timeout_ns = 500 * MS });
	CHECK(shown(1200) == 200 && next_ns == 1500LL * MS);
	CHECK(shown(1550) == 150 && shown(1600) == 100 && !lv_mixer_covers(mixer, &layers[HIGH]));
}

static void test_a_stream_does_not_cut_a_handover_short(void)
{
	put(LOW, 0, 1, (struct lv_options){ .streamed = true });
	put(HIGH, 200, 2, PLAIN);
	lv_mixer_release(mixer, &layers[HIGH], LED, 100 * MS, 1000LL * MS);
	put(LOW, 100, 1020, (struct lv_options){ .streamed = true });
	CHECK(shown(1050) == 150);
}

static void play(const struct lv_step *steps, uint32_t count, uint32_t rounds, bool blinks)
{
	class_led->has_trigger = true;
	class_led->pattern = (struct lv_pattern){ steps, count, rounds, 1000LL * MS, blinks, 0 };
	lv_mixer_show_class_led(mixer, 0);
}

static void test_a_timer_does_not_drift_and_runs_on_under_a_layer(void)
{
	static const struct lv_step steps[] = {
		{ 30 * MS, 255 }, { 30 * MS, 255 }, { 100 * MS, 0 }, { 100 * MS, 0 }
	};
	const int64_t year_ms = 365LL * 24 * 3600 * 1000;

	play(steps, 4, 0, true);
	put(0, 40, 1000, PLAIN);
	put(HIGH, 9, 1000, PLAIN);
	CHECK(shown(2000) == 9 && next_ns == INT64_MAX);
	lv_mixer_release(mixer, &layers[HIGH], LED, 0, 2001LL * MS);
	CHECK(shown(year_ms + 29) == 40 && next_ns == (year_ms + 30) * MS);
	CHECK(shown(year_ms + 30) == 0 && shown(year_ms + 99) == 0 && shown(year_ms + 100) == 40);
	put(0, 0, year_ms + 101, PLAIN);
	CHECK(shown(year_ms + 102) == 0 && !class_led->has_trigger);
}

static void test_a_pattern_ramps_and_ends(void)
{
	static const struct lv_step steps[] = { { 100 * MS, 0 }, { 300 * MS, 200 } };

	play(steps, 2, 2, false);
	CHECK(shown(1050) == 100 && shown(1100) == 200 && shown(1250) == 50 && shown(1350) == 100);
	CHECK(shown(1650) == 0 && next_ns == INT64_MAX);
}

static int fine_level(int64_t at_ms)
{
	return shown(at_ms) * LV_PARTS_PER_LEVEL + mixer->frame.fractions[0];
}

static void test_fades_and_ramps_pass_between_levels(void)
{
	static const struct lv_step steps[] = { { 256 * MS, 0 }, { 512 * MS, 1 } };

	play(steps, 2, 1, false);
	for (int ms = 0; ms <= 256; ms++)
		CHECK(fine_level(1000 + ms) == ms);
	put(HIGH, 1, 2000, FADE(256));
	for (int ms = 0; ms <= 100; ms++)
		CHECK(fine_level(2000 + ms) == ms);
	/* The next fade starts from where this one is, not from the nearest level. */
	put(HIGH, 0, 2100, FADE(100));
	for (int ms = 0; ms <= 100; ms++)
		CHECK(fine_level(2100 + ms) == 100 - ms);
	CHECK(!mixer->frame.has_fractions);
}

static void test_brightness_and_intensities_give_any_levels_back(void)
{
	for (int high = 0; high < 256; high++)
		for (int low = 0; low <= high; low++) {
			uint8_t back[2];

			lv_class_led_set_levels(class_led, (uint8_t[]){ low, high }, 2);
			lv_class_led_levels(class_led, class_led->brightness, back, 2);
			CHECK(back[0] == low && back[1] == high);
		}
}

int main(void)
{
	void (*tests[])(void) = {
		test_a_fade_stays_between_its_ends_and_lands,
		test_an_interrupted_fade_goes_on_from_what_shows,
		test_the_default_layer_lies_under_a_negative_priority,
		test_a_time_out_fades_to_what_is_below,
		test_a_stream_does_not_cut_a_handover_short,
		test_a_timer_does_not_drift_and_runs_on_under_a_layer,
		test_a_pattern_ramps_and_ends,
		test_fades_and_ramps_pass_between_levels,
		test_brightness_and_intensities_give_any_levels_back,
	};

	for (size_t i = 0; i < sizeof(tests) / sizeof(*tests); i++) {
		start();
		tests[i]();
	}
}
