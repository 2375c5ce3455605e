/* The bits on the pins, and the chips' least times, as if an ioctl took no time. */
#include <errno.h>
#include <linux/gpio.h>
#include <string.h>

#include "check.h"
#include "made_up_clock.h"
#include "port.h"

enum { SDEN = 1, SCLK = 2, SDATA = 4 };

static struct wire {
	uint64_t levels;
	int64_t clock_edge_ns, data_edge_ns, enable_edge_ns, half_period_ns;
	char bits[200]; /* with [ and ] where SDEN rises and falls */
	size_t length, ioctls, failing_ioctl;
} wire;

static int gpio(int fd, unsigned long request, struct gpio_v2_line_values *values)
{
	uint64_t changed = (wire.levels ^ values->bits) & values->mask;

	CHECK(fd == 7 && request == GPIO_V2_LINE_SET_VALUES_IOCTL);
	errno = ENODEV;
	if (++wire.ioctls == wire.failing_ioctl)
		return -1;
	wire.levels ^= changed;
	if (changed & SCLK)
		CHECK(now_ns - wire.clock_edge_ns >= wire.half_period_ns);
	if (changed & SDATA)
		/* The hold counts from the falling edge, which also meets it from the rising one.
		 */
		CHECK(!(wire.levels & SCLK) && !(changed & SCLK) &&
		      now_ns - wire.clock_edge_ns >= 60);
	if (changed & SDEN) {
		CHECK(!(wire.levels & SCLK) && !(changed & SCLK));
		CHECK(wire.levels & SDEN ? now_ns - wire.enable_edge_ns >= 1000 :
					   now_ns - wire.clock_edge_ns >= 200);
		wire.bits[wire.length++] = wire.levels & SDEN ? '[' : ']';
		wire.enable_edge_ns = now_ns;
	}
	if (changed & wire.levels & SCLK) {
		CHECK(now_ns - wire.data_edge_ns >= 60 && now_ns - wire.enable_edge_ns >= 90);
		wire.bits[wire.length++] = wire.levels & SDATA ? '1' : '0';
	}
	if (changed & SCLK)
		wire.clock_edge_ns = now_ns;
	if (changed & SDATA)
		wire.data_edge_ns = now_ns;
	return 0;
}

HANDLE_IOCTL(gpio);

static int send_twice(bool three_wire, uint32_t speed_hz, size_t failing_ioctl)
{
	const struct lv_write writes[] = { { 0x41, 0x02, 1, { 0x07 } },
					   { 0x41, 0x02, 1, { 0x07 } } };
	struct lv_port port = { NULL,	  NULL, NULL, 7,     three_wire,
				speed_hz, 0,	SCLK, SDATA, three_wire ? SDEN : 0 };

	wire = (struct wire){ .half_period_ns = 500000000 / speed_hz,
			      .failing_ioctl = failing_ioctl };
	return lv_bitbang_send(&port, writes, 2);
}

#define TWO_WIRE                                                                                   \
	"1111111110"                                                                               \
	"100000100"                                                                                \
	"000000100"                                                                                \
	"000001110"
#define THREE_WIRE                                                                                 \
	"["                                                                                        \
	"10000010"                                                                                 \
	"00000010"                                                                                 \
	"00000111"                                                                                 \
	"]"

int main(void)
{
	for (uint32_t speed_hz = 5000; speed_hz <= 5000000; speed_hz *= 10) {
		CHECK(send_twice(false, speed_hz, 0) == 0 && !strcmp(wire.bits, TWO_WIRE TWO_WIRE));
		CHECK(wire.ioctls == 2 * (2 * 37 + 10) + 1 && !(wire.levels & SCLK));
		CHECK(send_twice(true, speed_hz, 0) == 0 &&
		      !strcmp(wire.bits, THREE_WIRE THREE_WIRE));
		CHECK(wire.ioctls == 2 * (2 * 24 + 7 + 2));
	}
	CHECK(send_twice(true, 5000000, 8) == -ENODEV && !strcmp(wire.bits, "[10]"));
}
