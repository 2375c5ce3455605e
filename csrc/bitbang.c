#include <errno.h>
#include <linux/gpio.h>
#include <sys/ioctl.h>

#include "clock.h"
#include "framing.h"
#include "port.h"

enum {
	/* Half the least SCLK period. It also covers SDATA's hold from the rising edge. */
	LEAST_HALF_PERIOD_NS = 100,
	SDATA_HOLD_NS = 60,
	/* SDEN needs this much, and SDATA 60 ns. */
	SETUP_NS = 90,
	SDEN_HOLD_NS = 200,
	SDEN_LOW_NS = 1000,
};

/* The wait starts when the ioctl returns, since the edge may come at any moment inside it. */
static int drive(const struct lv_port *port, uint64_t lines, uint64_t high, int64_t hold_ns)
{
	struct gpio_v2_line_values values = { .bits = high, .mask = lines };

	if (ioctl(port->fd, GPIO_V2_LINE_SET_VALUES_IOCTL, &values) < 0)
		return -errno;
	lv_wait_ns(hold_ns);
	return 0;
}

/* Some datasheets hold SDATA from the falling edge, so it never changes together with SCLK. */
static int fall_and_change(const struct lv_port *port, uint64_t data, int64_t half_ns)
{
	int64_t rest_ns = half_ns - SDATA_HOLD_NS;
	int result = drive(port, port->sclk, 0, SDATA_HOLD_NS);

	/* SDEN, if there is one, rises with the first bit. */
	return result ? result :
			drive(port, port->sdata | port->sden, data | port->sden,
			      rest_ns > SETUP_NS ? rest_ns : SETUP_NS);
}

static int clock_out(const struct lv_port *port, const uint8_t *bytes, size_t bits)
{
	int64_t half_ns = (INT64_C(500000000) + port->speed_hz - 1) / port->speed_hz;
	uint64_t last = 0;
	int result = 0;

	if (half_ns < LEAST_HALF_PERIOD_NS)
		half_ns = LEAST_HALF_PERIOD_NS;
	for (size_t bit = 0; bit < bits && !result; bit++) {
		uint64_t data = bytes[bit / 8] & (0x80 >> bit % 8) ? port->sdata : 0;

		if (bit == 0 || data != last)
			result = fall_and_change(port, data, half_ns);
		else
			result = drive(port, port->sclk, 0, half_ns);
		last = data;
		if (!result)
			result = drive(port, port->sclk, port->sclk, half_ns);
	}
	return result;
}

static int send_2wire(const struct lv_port *port, const struct lv_write *write)
{
	uint8_t bytes[LV_2WIRE_MAX_BYTES];

	return clock_out(port, bytes, lv_frame_2wire(write, 1, bytes));
}

static int send_3wire(const struct lv_port *port, const struct lv_write *write)
{
	uint8_t bytes[LV_3WIRE_MAX_BYTES];
	int clocked = clock_out(port, bytes, 8 * lv_frame_3wire(write, bytes));
	/* Also after a failure: the next write must not continue this window. */
	int stopped = drive(port, port->sclk, 0, SDEN_HOLD_NS);
	int closed = drive(port, port->sden, 0, SDEN_LOW_NS);

	return clocked ? clocked : stopped ? stopped : closed;
}

int lv_bitbang_send(const struct lv_port *port, const struct lv_write *writes, size_t count)
{
	int result = 0;

	for (size_t i = 0; i < count && !result; i++)
		result = (port->three_wire ? send_3wire : send_2wire)(port, &writes[i]);
	/* SCLK rests low, so that a pull-down makes no edge when the lines are released. */
	if (count && !result && !port->three_wire)
		result = drive(port, port->sclk, 0, LEAST_HALF_PERIOD_NS);
	return result;
}
