/* Where writes go out. Functions return 0 or a negative errno. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "write.h"

struct lv_port {
	int (*send)(const struct lv_port *port, const struct lv_write *writes, size_t count);
	void *context; /* for a send() from outside the core */
	/* NULL if the chips do not answer. Else send() marks each 7-bit address that did not. */
	bool *refused;

	/* The rest is for 2-wire and 3-wire on a kernel descriptor. */
	int fd; /* a spidev node, or a GPIO line request */
	bool three_wire;
	uint32_t speed_hz;

	uint32_t buffer_bytes; /* spidev: its bufsiz parameter */

	uint64_t sclk, sdata, sden; /* GPIO: each line's bit in the request */
};

/* Uses as few messages as the buffer allows, and splits only between writes. */
int lv_spi_send(const struct lv_port *port, const struct lv_write *writes, size_t count);

/* Two ioctls for each bit, or three if SDATA changes. Never faster than speed_hz or the chips'
 * least times. */
int lv_bitbang_send(const struct lv_port *port, const struct lv_write *writes, size_t count);
