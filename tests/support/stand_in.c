/*
 * Preloaded, this makes a regular file answer the ioctls of spidev and i2c-dev as an arm64 kernel
 * would. The file starts with a `struct settings`, and each transfer is appended to it.
 */
#define _GNU_SOURCE
#include <errno.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <linux/spi/spidev.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

enum { SPIDEV_BUFSIZ = 4096, DMA_ALIGN = 128, MAX_FDS = 1024 };

struct settings {
	char magic[8];
	int32_t fail_errno;
	uint32_t i2c_functions;
	uint32_t mute_address;
	int32_t mute_errno;
	uint32_t paced; /* take as long as the wire would */
	uint32_t gpio_select; /* as with cs-gpios, SPI_CS_HIGH never reads back */
	uint32_t first_mode; /* the SPI mode until one is written */
};

struct record {
	int64_t time_ns;
	uint32_t kind; /* 'm' SPI mode, 's' SPI transfer, 'i' I2C write */
	uint32_t number; /* the mode, the speed or the address */
	uint32_t cs_change;
	uint32_t length;
};

static uint32_t smbus_addresses[MAX_FDS], spi_speeds_hz[MAX_FDS];

static int64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

static int append(int fd, struct record record, const void *bytes)
{
	struct iovec parts[] = { { &record, sizeof(record) }, { (void *)bytes, record.length } };

	record.time_ns = now_ns();
	return pwritev2(fd, parts, 2, 0, RWF_APPEND) < 0 ? -errno : 0;
}

/* A mode outlives the descriptor that set it, so it is read from the records. */
static uint8_t last_mode(int fd, const struct settings *settings)
{
	uint8_t mode = settings->first_mode;
	struct record record;

	for (off_t at = sizeof(*settings); pread(fd, &record, sizeof(record), at) == sizeof(record);
	     at += sizeof(record) + record.length)
		mode = record.kind == 'm' ? record.number : mode;
	return mode;
}

static int spi_message(int fd, const struct settings *settings, const struct spi_ioc_transfer *each,
		       size_t count)
{
	int64_t end_ns = now_ns();
	size_t rounded = 0, total = 0;

	for (size_t i = 0; i < count; i++)
		rounded += (each[i].len + DMA_ALIGN - 1) / DMA_ALIGN * DMA_ALIGN;
	if (rounded > SPIDEV_BUFSIZ)
		return -EMSGSIZE;
	for (; count--; total += each++->len) {
		uint32_t speed_hz = each->speed_hz ? each->speed_hz : spi_speeds_hz[fd];
		struct record record = { 0, 's', speed_hz, each->cs_change, each->len };

		append(fd, record, (void *)(uintptr_t)each->tx_buf);
		end_ns += speed_hz ? each->len * INT64_C(8000000000) / speed_hz : 0;
	}
	if (settings->paced) {
		/* A controller's interrupt has no timer slack. */
		prctl(PR_SET_TIMERSLACK, 1);
		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
				&(struct timespec){ end_ns / 1000000000, end_ns % 1000000000 },
				NULL);
	}
	return total;
}

static int i2c_write(int fd, const struct settings *settings, uint32_t function, uint32_t address,
		     const uint8_t *bytes, uint32_t length)
{
	if (!(settings->i2c_functions & function))
		return -EOPNOTSUPP;
	if (address == settings->mute_address)
		return -settings->mute_errno;
	return append(fd, (struct record){ 0, 'i', address, 0, length }, bytes);
}

static int smbus_write(int fd, const struct settings *settings, struct i2c_smbus_ioctl_data *call)
{
	uint8_t bytes[1 + I2C_SMBUS_BLOCK_MAX] = { call->command, call->data->byte };
	uint32_t address = smbus_addresses[fd], length = call->data->block[0];

	if (call->read_write != I2C_SMBUS_WRITE)
		return -EOPNOTSUPP;
	if (call->size == I2C_SMBUS_BYTE_DATA)
		return i2c_write(fd, settings, I2C_FUNC_SMBUS_WRITE_BYTE_DATA, address, bytes, 2);
	if (call->size != I2C_SMBUS_I2C_BLOCK_DATA || length > I2C_SMBUS_BLOCK_MAX)
		return -EINVAL;
	memcpy(bytes + 1, call->data->block + 1, length);
	return i2c_write(fd, settings, I2C_FUNC_SMBUS_WRITE_I2C_BLOCK, address, bytes, 1 + length);
}

static int answer(int fd, const struct settings *settings, unsigned long request, void *argument)
{
	struct i2c_rdwr_ioctl_data *batch = argument;

	if (settings->fail_errno)
		return -settings->fail_errno;
	switch (request) {
	case SPI_IOC_RD_MODE:
		*(uint8_t *)argument =
			last_mode(fd, settings) & ~(settings->gpio_select ? SPI_CS_HIGH : 0);
		return 0;
	case SPI_IOC_WR_MODE:
		return append(fd, (struct record){ 0, 'm', *(uint8_t *)argument, 0, 0 }, NULL);
	case SPI_IOC_WR_MAX_SPEED_HZ:
		spi_speeds_hz[fd] = *(uint32_t *)argument;
		return 0;
	case I2C_FUNCS:
		*(unsigned long *)argument = settings->i2c_functions;
		return 0;
	case I2C_SLAVE:
		smbus_addresses[fd] = (uintptr_t)argument;
		return 0;
	case I2C_SMBUS:
		return smbus_write(fd, settings, argument);
	case I2C_RDWR:
		if (batch->nmsgs != 1 || batch->msgs->flags)
			return -EINVAL;
		return i2c_write(fd, settings, I2C_FUNC_I2C, batch->msgs->addr, batch->msgs->buf,
				 batch->msgs->len);
	}
	if (_IOC_NR(request) == 0)
		return spi_message(fd, settings, argument,
				   _IOC_SIZE(request) / sizeof(struct spi_ioc_transfer));
	if (_IOC_DIR(request) == _IOC_READ)
		memset(argument, 0, _IOC_SIZE(request));
	return 0;
}

int ioctl(int fd, unsigned long request, ...)
{
	struct settings settings;
	va_list arguments;

	va_start(arguments, request);
	void *argument = va_arg(arguments, void *);
	va_end(arguments);

	if ((_IOC_TYPE(request) != SPI_IOC_MAGIC && request >> 8 != I2C_FUNCS >> 8) ||
	    fd >= MAX_FDS || pread(fd, &settings, sizeof(settings), 0) != sizeof(settings) ||
	    memcmp(settings.magic, "STAND-IN", 8))
		return syscall(SYS_ioctl, fd, request, argument);

	int result = answer(fd, &settings, request, argument);

	if (result < 0)
		errno = -result;
	return result < 0 ? -1 : result;
}
