/* For libFuzzer: a board and a run of calls from the input, through every entry point. */
#include <errno.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "check.h"
#include "export.h"
#include "families.h"
#include "loop.h"
#include "mixer_parts.h"

enum { CHIPS = 3, LEDS = CHIPS * LV_OUTPUTS, STEPS = 4 };

static const uint8_t *input;
static size_t input_left;

static uint8_t next(void)
{
	return input_left ? (input_left--, *input++) : 0;
}

static int flaky_device(int fd, unsigned long request, void *argument)
{
	(void)fd, (void)request, (void)argument;
	errno = EIO;
	return next() == 0xff ? -1 : 0;
}

HANDLE_IOCTL(flaky_device);

static struct board {
	float curve[256];
	struct lv_code_table codes;
	struct lv_chip chips[CHIPS];
	struct lv_write writes[CHIPS * LV_MAX_WRITES_PER_CHIP];
	struct lv_bounds journal[128];
	_Alignas(8) uint8_t frames[sizeof(struct lv_stream_frames) + 2 * LEDS];
	struct lv_encoder encoder;
	struct lv_step steps[STEPS];
	struct mixer_parts parts;
	uint32_t led_count;
	struct lv_port port;
	struct lv_inbox inbox;
	struct lv_loop loop;
	bool refused[LV_ADDRESSES];
	struct lv_route route;
	struct lv_stream stream;
} b;

static int send_to_flaky_chips(const struct lv_port *port, const struct lv_write *writes,
			       size_t count)
{
	for (size_t i = 0; i < count; i++)
		port->refused[writes[i].address] |= next() == 0xff;
	return 0;
}

static void add_chip(struct lv_chip *chip, int index)
{
	*chip = (struct lv_chip){ .address = 0x40 + index, .curve = b.curve, .trust = LV_UNKNOWN };

	bool has_pwm = index || next() & 1;

	chip->ops = has_pwm ? lv_family_lv : lv_family_ncp5608;
	chip->setup[has_pwm ? 3 : 0] = next() & 1;
	chip->allowance_ua = has_pwm ? next() * 2000 : 0;
	chip->frame_size = has_pwm ? 1 + next() % LV_OUTPUTS : 2;
	chip->codes = &b.codes;
	chip->dims_finely = has_pwm && next() & 1;
	chip->fixed_outputs = next() & 1 ? 0xfc0000 : 0;
	for (int bank = 0; bank < 3 && has_pwm; bank++)
		chip->setup[bank] = LV_CURRENT_CODES - 1;
	for (uint32_t i = 0; i < LV_OUTPUTS; i++) {
		chip->channels[i] = i < chip->frame_size ? (int)i : LV_UNUSED;
		chip->tops[i] = has_pwm ? 255 : 30;
		chip->step_loads[i] = 100 * LV_LOAD_PER_UA;
	}
	for (uint32_t left = chip->frame_size, colors; left; left -= colors)
		b.parts.colors[b.led_count++] = colors =
			1 + next() % (left < LV_MAX_COLORS ? left : LV_MAX_COLORS);
	b.stream.frame_size += chip->frame_size;
	b.encoder.chips[b.encoder.chip_count++] = chip;
}

static void build_board(int stream_fd)
{
	b = (struct board){ 0 };
	for (int level = 0; level < 256; level++)
		b.curve[level] = level / 255.0f;
	for (int code = 0; code < LV_CURRENT_CODES; code++) {
		b.codes.currents_ua[code] = 800 * (code + 1);
		b.codes.reaches_ua[code] = 254 * b.codes.currents_ua[code];
	}
	for (int i = 0; i < STEPS; i++)
		b.steps[i] = (struct lv_step){ (i ? b.steps[i - 1].end_ns : 0) + next() % 4 * 100,
					       next() };
	b.encoder = (struct lv_encoder){ .cost = { next() % 32, 1 + next() % 32, next() % 64, 200 },
					 .budget_ua = next() * 3000,
					 .has_limits = true,
					 .journal = b.journal,
					 .writes = b.writes };
	b.stream = (struct lv_stream){ .fd = stream_fd,
				       .frames = (void *)b.frames,
				       .options.streamed = true,
				       .routes = &b.route,
				       .route_count = 1 };
	for (int i = 0; i < CHIPS; i++)
		add_chip(&b.chips[i], i);
	for (int i = 0; i < LAYERS; i++)
		b.parts.layers[i].priority = (int8_t)next();
	assemble(&b.parts, b.led_count);
	b.port = (struct lv_port){ next() == 1 ? lv_bitbang_send : lv_spi_send,
				   NULL,
				   NULL,
				   -1,
				   next() & 1,
				   5000000,
				   next() * 32,
				   1,
				   2,
				   4 };
	b.loop = (struct lv_loop){ .inbox = &b.inbox,
				   .mixer = &b.parts.mixer,
				   .encoder = &b.encoder,
				   .next_step_ns = INT64_MAX };
	b.route = (struct lv_route){
		&b.inbox, &b.parts.mixer, &b.parts.layers[2], { 0, b.led_count }, 0
	};
	lv_stream_init(&b.stream);
	CHECK(lv_inbox_open(&b.inbox) == 0);
	CHECK(lv_waiter_watch(&b.inbox.waiter, stream_fd, &b.stream));
}

static void send_frame(float dimming)
{
	struct lv_frame frame = b.parts.mixer.frame;
	double total_ua = 0;

	frame.dimming = dimming;
	lv_encoder_render(&b.encoder, &frame);
	for (int i = 0; i < CHIPS; i++) {
		double chip_ua = 0;

		for (int output = 0; output < LV_OUTPUTS; output++)
			chip_ua += (double)b.chips[i].target_loads[output] / LV_LOAD_PER_UA;
		CHECK(!b.chips[i].allowance_ua || chip_ua <= b.chips[i].allowance_ua);
		total_ua += chip_ua;
	}
	CHECK(!b.encoder.budget_ua || total_ua <= b.encoder.budget_ua);
	lv_encoder_plan(&b.encoder);
	CHECK(b.encoder.write_count <= CHIPS * LV_MAX_WRITES_PER_CHIP);
	lv_loop_commit(&b.loop, b.port.send(&b.port, b.writes, b.encoder.write_count) ? next() : 0);
}

static void play_clip(struct lv_layer *layer, struct lv_range range, int64_t now_ns)
{
	static const uint8_t frames[STEPS * LEDS] = { 1, 2, 3 };
	static const int64_t ends_ns[STEPS] = { 1, 2, 90, 400 };
	static struct lv_clip clip;

	clip = (struct lv_clip){ 1,
				 frames,
				 LEDS,
				 STEPS,
				 next() & 1 ? ends_ns : NULL,
				 400,
				 now_ns - (int8_t)next() * 9,
				 next() & 1 };
	lv_mixer_write(&b.parts.mixer, layer, range, frames,
		       &(struct lv_options){ next(), next(), 0, false, next(), &clip }, now_ns);
}

static void export_layer(const struct lv_layer *layer)
{
	uint32_t slot = layer - b.parts.layers;
	struct lv_saved_header *file = calloc(1, lv_export_slot_offset(b.led_count, slot + 1));

	for (int copy = 1; copy <= 2; copy++) {
		lv_export_stage(file, slot, slot, "name", &b.parts.mixer, layer);
		CHECK(file->indexes[file->committed].copies[slot] == copy - 1);
		lv_export_commit(file);
		CHECK(file->indexes[file->committed].copies[slot] == copy);
	}
	free(file);
}

static void call(int64_t now_ns, int sender_fd)
{
	uint8_t bytes[LEDS * LV_MAX_COLORS];
	uint32_t led = next() % b.led_count;
	struct lv_range range = { led, 1 + next() % (b.led_count - led) };
	struct lv_layer *layer = &b.parts.layers[next() % LAYERS];

	for (int i = 0, random = next() % LEDS; i <= LEDS; i++)
		bytes[i] = i <= random ? next() : bytes[i - 1];
	switch (next() % 11) {
	case 9:
		play_clip(layer, range, now_ns);
		break;
	case 10:
		lv_mixer_end_other_clips(&b.parts.mixer, layer, NULL, next(), now_ns);
		for (uint32_t each = 0; each < b.led_count; each++)
			CHECK(!layer->cells[each].clip);
		CHECK(lv_mixer_clip_ids(&b.parts.mixer, (uint32_t[LAYERS * LEDS]){ 0 }) <=
		      LAYERS * LEDS);
		break;
	case 0:
		lv_mixer_write(
			&b.parts.mixer, layer, range, bytes,
			&(struct lv_options){ next() * 9, next() * 9, next() % 3, false, 0, NULL },
			now_ns);
		break;
	case 1:
		lv_mixer_release(&b.parts.mixer, layer, range, next() * 9, now_ns);
		break;
	case 2:
		lv_mixer_release_owned(&b.parts.mixer, 1 + next() % 2, now_ns);
		break;
	case 3:
		lv_dimmer_set(&b.parts.mixer.master, next() / 255.0f, next() * 9, now_ns);
		break;
	case 4:
		b.parts.class_leds[led].pattern =
			(struct lv_pattern){ b.steps, next() % (STEPS + 1), next() % 3,
					     now_ns,  next() & 1,	    next() };
		lv_mixer_show_class_led(&b.parts.mixer, led);
		break;
	case 5:
		export_layer(layer);
		CHECK(lv_mixer_top(&b.parts.mixer, led));
		break;
	case 6:
		send(sender_fd, bytes, next() & 1 ? b.stream.frame_size : next() % LEDS,
		     MSG_DONTWAIT);
		lv_inbox_call(&b.inbox);
		CHECK(lv_loop_run(&b.loop, &b.port, 0) == 0 && !b.stream.closed);
		break;
	case 7:
		lv_loop_flush(
			&b.loop,
			&(struct lv_port){ .send = send_to_flaky_chips, .refused = b.refused },
			next());
		break;
	default:
		CHECK(lv_mixer_mix(&b.parts.mixer, b.route.range, bytes, now_ns) >= now_ns);
		send_frame(lv_dimmer_factor(&b.parts.mixer.master, now_ns, &(int64_t){ 0 }));
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	int ends[2];

	CHECK(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) == 0);
	input = data;
	input_left = size;
	build_board(ends[0]);
	for (int64_t now_ns = 1; input_left; now_ns += next())
		call(now_ns, ends[1]);
	close(ends[1]);
	lv_stream_follow(&b.stream);
	close(ends[0]);
	lv_inbox_close(&b.inbox);
	return 0;
}
