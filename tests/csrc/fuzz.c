/* For libFuzzer: a board and a run of calls from the input, through every entry point. */
#include <errno.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "check.h"
#include "export.h"
#include "pump.h"

enum { CHIPS = 3, LEDS = CHIPS * LV_OUTPUTS, LAYERS = 3, STEPS = 4 };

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
	struct lv_chip chips[CHIPS];
	struct lv_write writes[CHIPS * LV_MAX_WRITES_PER_CHIP];
	struct lv_bounds journal[128];
	uint8_t colors[LEDS], frames[2][LEDS];
	struct lv_bus bus;
	struct lv_fade handovers[LEDS];
	struct lv_lamp lamps[LEDS];
	struct lv_shown shown[LEDS];
	struct lv_step steps[STEPS];
	struct lv_cell cells[LAYERS][LEDS];
	struct lv_layer layers[LAYERS];
	struct lv_scene scene;
	struct lv_port port;
	struct lv_pump pump;
	struct lv_route route;
	struct lv_stream stream;
} b;

static void add_chip(struct lv_chip *chip, int index)
{
	*chip = (struct lv_chip){ .address = 0x40 + index, .curve = b.curve, .trust = LV_UNKNOWN };
	chip->kind = !index && next() & 1 ? LV_KIND_NCP5608 : LV_KIND_LV;
	chip->use_groups = chip->connect_led4 = next() & 1;
	chip->allowance_ua = chip->kind == LV_KIND_LV ? next() * 2000 : 0;
	chip->frame_size = chip->kind == LV_KIND_LV ? 1 + next() % LV_OUTPUTS : 2;
	for (uint32_t i = 0; i < LV_OUTPUTS; i++)
		chip->outputs[i] = (struct lv_output){ i < chip->frame_size ? (int32_t)i : LV_UNUSED,
						       chip->kind == LV_KIND_LV ? 255 : 30, 100 };
	for (uint32_t left = chip->frame_size, colors; left; left -= colors)
		b.colors[b.scene.led_count++] = colors = 1 + next() % (left < LV_MAX_COLORS ? left : LV_MAX_COLORS);
	b.stream.frame_size += chip->frame_size;
	b.bus.chips[b.bus.chip_count++] = chip;
}

static void build_board(int wake_fd, int stream_fd)
{
	b = (struct board){ 0 };
	for (int level = 0; level < 256; level++)
		b.curve[level] = level / 255.0f;
	for (int i = 0; i < STEPS; i++)
		b.steps[i] = (struct lv_step){ (i ? b.steps[i - 1].end_ns : 0) + next() % 4 * 100, next() };
	b.bus = (struct lv_bus){ .cost = { next() % 32, 1 + next() % 32 }, .budget_ua = next() * 3000,
				 .has_limits = true, .journal = b.journal, .writes = b.writes };
	b.scene = (struct lv_scene){ .colors = b.colors, .handovers = b.handovers, .lamps = b.lamps,
				     .shown = b.shown, .layer_count = LAYERS };
	b.stream = (struct lv_stream){ .fd = stream_fd, .buffers = { b.frames[0], b.frames[1] },
				       .options.streamed = true, .routes = &b.route, .route_count = 1 };
	for (int i = 0; i < CHIPS; i++)
		add_chip(&b.chips[i], i);
	for (int i = 0; i < LAYERS; i++)
		*(b.scene.layers[i] = &b.layers[i]) = (struct lv_layer){ (int8_t)next(), b.cells[i] };
	b.port = (struct lv_port){ -1, next() == 1, next() & 1, 5000000, next() * 32, 1, 2, 4 };
	b.pump = (struct lv_pump){ .wake_fd = wake_fd, .scene = &b.scene, .bus = &b.bus, .port = &b.port,
				   .streams = { &b.stream }, .stream_count = 1 };
	b.route = (struct lv_route){ &b.pump, &b.scene, &b.layers[2], { 0, b.scene.led_count }, 0 };
	lv_scene_init(&b.scene);
	lv_stream_init(&b.stream);
	lv_pump_init(&b.pump);
	lv_spi_configure(&b.port);
}

static void send_frame(const uint8_t *levels, float master)
{
	double total_ua = 0;

	lv_bus_render(&b.bus, levels, master);
	for (int i = 0; i < CHIPS; i++) {
		double chip_ua = 0;

		for (int output = 0; output < LV_OUTPUTS; output++)
			chip_ua += b.chips[i].target_ua[output];
		CHECK(!b.chips[i].allowance_ua || chip_ua <= b.chips[i].allowance_ua);
		total_ua += chip_ua;
	}
	CHECK(!b.bus.budget_ua || total_ua <= b.bus.budget_ua);
	lv_bus_plan(&b.bus);
	CHECK(b.bus.write_count <= CHIPS * LV_MAX_WRITES_PER_CHIP);
	lv_pump_commit(&b.pump, lv_port_send(&b.port, b.writes, b.bus.write_count) ? next() : 0);
}

static void call(int64_t now_ns, int sender_fd)
{
	uint8_t bytes[LEDS * LV_CELL_RECORD_BYTES];
	uint32_t led = next() % b.scene.led_count;
	struct lv_range range = { led, 1 + next() % (b.scene.led_count - led) };
	struct lv_layer *layer = &b.layers[next() % LAYERS];

	for (int i = 0, random = next() % LEDS; i <= LEDS; i++)
		bytes[i] = i <= random ? next() : bytes[i - 1];
	switch (next() % 9) {
	case 0:
		lv_scene_write(&b.scene, layer, range, bytes,
			       &(struct lv_options){ next() * 9, next() * 9, next() % 3, false }, now_ns);
		break;
	case 1:
		lv_scene_release(&b.scene, layer, range, next() * 9, now_ns);
		break;
	case 2:
		lv_scene_release_owned(&b.scene, 1 + next() % 2, now_ns);
		break;
	case 3:
		lv_scene_set_master(&b.scene, next(), next() * 9, now_ns);
		break;
	case 4:
		b.lamps[led].pattern = (struct lv_pattern){ b.steps, next() % (STEPS + 1), next() % 3,
							    now_ns, next() & 1, next() };
		lv_scene_show_lamp(&b.scene, led, now_ns);
		break;
	case 5:
		CHECK(lv_export_layer(&b.scene, layer, bytes) <= lv_scene_covers(&b.scene, layer));
		lv_export_lamps(&b.scene, bytes);
		CHECK(lv_scene_top(&b.scene, led));
		break;
	case 6:
		send(sender_fd, bytes, next() & 1 ? b.stream.frame_size : next() % LEDS, MSG_DONTWAIT);
		lv_pump_call(&b.pump);
		CHECK(lv_pump_run(&b.pump, 0) == 0 && !b.stream.closed);
		break;
	case 7:
		lv_pump_plan(&b.pump);
		break;
	default:
		CHECK(lv_scene_mix(&b.scene, b.route.range, bytes, now_ns) >= now_ns);
		send_frame(bytes, lv_scene_master(&b.scene, now_ns, &(int64_t){ 0 }));
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	int ends[2], wake_fd = eventfd(0, EFD_NONBLOCK);

	CHECK(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends) == 0);
	input = data;
	input_left = size;
	build_board(wake_fd, ends[0]);
	for (int64_t now_ns = 1; input_left; now_ns += next())
		call(now_ns, ends[1]);
	close(ends[1]);
	lv_stream_follow(&b.stream);
	close(ends[0]);
	close(wake_fd);
	return 0;
}
