#include <errno.h>
#include <linux/spi/spidev.h>
#include <sys/ioctl.h>

#include "clock.h"
#include "framing.h"
#include "port.h"

enum {
	/* spidev rounds each transfer up before it checks bufsiz; arm64 rounds furthest. */
	TRANSFER_ALIGN = 128,
	/* Far below 512, where the ioctl's size field overflows and nothing is sent. */
	MAX_TRANSFERS = 128,
	MAX_2WIRE_BYTES = 8192,
	SDEN_HOLD_US = 1,
	SDEN_LOW_NS = 1000,
};

static struct spi_ioc_transfer transfer_of(const struct lv_port *port, uint8_t *bytes,
					   size_t length)
{
	return (struct spi_ioc_transfer){
		.tx_buf = (uintptr_t)bytes,
		.len = length,
		.speed_hz = port->speed_hz,
		.bits_per_word = 8,
	};
}

static int send_message(const struct lv_port *port, struct spi_ioc_transfer *transfers,
			size_t count)
{
	/* SPI_IOC_MESSAGE() wants a constant. */
	unsigned long request = _IOC(_IOC_WRITE, SPI_IOC_MAGIC, 0, count * sizeof(*transfers));

	return ioctl(port->fd, request, transfers) < 0 ? -errno : 0;
}

static int send_2wire(const struct lv_port *port, const struct lv_write *writes, size_t count)
{
	uint8_t bytes[MAX_2WIRE_BYTES + LV_2WIRE_SPARE_BYTES];
	size_t bits = lv_frame_2wire(writes, count, bytes);
	struct spi_ioc_transfer transfer = transfer_of(port, bytes, (bits + 7) / 8);

	return send_message(port, &transfer, 1);
}

static int send_3wire(const struct lv_port *port, const struct lv_write *writes, size_t count)
{
	uint8_t bytes[MAX_TRANSFERS][LV_3WIRE_MAX_BYTES];
	struct spi_ioc_transfer transfers[MAX_TRANSFERS];

	for (size_t i = 0; i < count; i++) {
		transfers[i] = transfer_of(port, bytes[i], lv_frame_3wire(&writes[i], bytes[i]));
		transfers[i].delay_usecs = SDEN_HOLD_US;
		/* On the last transfer this flag would leave the chip selected. */
		transfers[i].cs_change = i + 1 < count;
	}

	int result = send_message(port, transfers, count);

	/* The kernel keeps the gap between transfers, but not the one between messages. */
	lv_wait_ns(SDEN_LOW_NS);
	return result;
}

/* At least one: if even that is too much for the buffer, the kernel says so. */
static size_t writes_that_fit(const struct lv_port *port, const struct lv_write *writes,
			      size_t count)
{
	size_t most_bytes = port->three_wire ? MAX_TRANSFERS * TRANSFER_ALIGN : MAX_2WIRE_BYTES;
	size_t room_bytes = port->buffer_bytes < most_bytes ? port->buffer_bytes : most_bytes;
	size_t room_bits = room_bytes / TRANSFER_ALIGN * TRANSFER_ALIGN * 8, bits = 0, fitting = 0;

	for (; fitting < count; fitting++) {
		bits += port->three_wire ? TRANSFER_ALIGN * 8 : lv_2wire_bits(&writes[fitting]);
		if (fitting && bits > room_bits)
			break;
	}
	return fitting;
}

int lv_spi_send(const struct lv_port *port, const struct lv_write *writes, size_t count)
{
	int result = 0;

	while (count && !result) {
		size_t batch = writes_that_fit(port, writes, count);

		result = (port->three_wire ? send_3wire : send_2wire)(port, writes, batch);
		writes += batch;
		count -= batch;
	}
	return result;
}
