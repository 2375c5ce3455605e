/* The least that any driver must do for a frame: read it, and make one ioctl. */
#include <fcntl.h>
#include <linux/spi/spidev.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

int main(int count, char **arguments)
{
	uint8_t frame[4096];

	if (count != 3)
		return 2;

	int node = open(arguments[1], O_RDWR), frames = atoi(arguments[2]);

	send(frames, "ready", 5, 0);
	for (ssize_t size; (size = recv(frames, frame, sizeof(frame), 0)) > 0;) {
		struct spi_ioc_transfer transfer = { .tx_buf = (uintptr_t)frame, .len = size };

		if (ioctl(node, SPI_IOC_MESSAGE(1), &transfer) < 0)
			return 1;
	}
	return 0;
}
