#include <errno.h>
#include <linux/spi/spidev.h>

#include "check.h"
#include "made_up_clock.h"
#include "port.h"

enum { MANY = 1100 };

static struct lv_write writes[MANY];
static struct lv_port port;
static size_t messages, transfers, failing_message;
static int64_t deselected_ns;

static int spidev(int fd, unsigned long request, struct spi_ioc_transfer *each)
{
	size_t count = _IOC_SIZE(request) / sizeof(*each), rounded = 0;

	CHECK(fd == port.fd && count > 0);
	CHECK(!port.three_wire || !messages || now_ns - deselected_ns >= 1000);
	deselected_ns = now_ns;
	for (size_t i = 0; i < count; i++) {
		rounded += (each[i].len + 127) / 128 * 128;
		CHECK(each[i].cs_change == (i + 1 < count));
		/* This delay is what holds SDEN after the last clock. */
		CHECK(!port.three_wire || each[i].delay_usecs >= 1);
		/* Every transfer starts a write. */
		CHECK(*(uint8_t *)(uintptr_t)each[i].tx_buf == (port.three_wire ? 0x80 : 0xff));
	}
	CHECK(rounded <= port.buffer_bytes);
	transfers += count;
	errno = ESHUTDOWN;
	return ++messages == failing_message ? -1 : 0;
}

HANDLE_IOCTL(spidev);

static int send_writes(bool three_wire, uint32_t buffer_bytes, size_t count)
{
	port = (struct lv_port){ .fd = 7, .three_wire = three_wire, .buffer_bytes = buffer_bytes };
	messages = transfers = 0;
	return lv_spi_send(&port, writes, count);
}

int main(void)
{
	for (size_t i = 0; i < MANY; i++)
		writes[i] = (struct lv_write){ 0x40, 0, LV_REGISTERS, { 0 } };

	CHECK(send_writes(false, 4096, 0) == 0 && messages == 0);
	CHECK(send_writes(false, 4096, 56) == 0 && messages == 1);
	CHECK(send_writes(false, 1024, 56) == 0 && messages == 3);
	CHECK(send_writes(false, 1000, 56) == 0 && messages == 3);
	CHECK(send_writes(true, 4096, 56) == 0 && messages == 2 && transfers == 56);
	/* With a huge buffer, the ioctl's number must still not overflow. */
	CHECK(send_writes(true, 1 << 20, MANY) == 0 && transfers == MANY);
	CHECK(send_writes(false, 1 << 20, MANY) == 0);

	/* Short writes share one message too, up to the last byte of the largest. */
	for (size_t i = 0; i < MANY; i++)
		writes[i].length = 4;
	CHECK(send_writes(false, 4096, 512) == 0 && messages == 1);
	CHECK(send_writes(false, 4096, 513) == 0 && messages == 2);
	CHECK(send_writes(false, 1 << 20, 1024) == 0 && messages == 1);
	CHECK(send_writes(false, 1 << 20, 1025) == 0 && messages == 2);

	failing_message = 2;
	CHECK(send_writes(true, 1024, 56) == -ESHUTDOWN && messages == 2);
}
