/*
 * lvsvc-guard DEVICE ADDRESS REGISTER
 *
 * A flash chip has no timer, so this small process lights each strobe and ends it. It goes on when
 * the service is stopped or killed. Its standard input is a socket to the service; when that
 * closes, it turns the flash off and exits.
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "clock.h"
#include "nanoseconds.h"
#include "protocol.h"

#define MS INT64_C(1000000)
#define NEVER INT64_MAX

/* A shorter strobe ends before the service hears that it began, so no frame gets in between. */
#define SHORT_STROBE_NS (2 * MS)
#define FIRST_RETRY_NS MS
#define LAST_RETRY_NS (20 * MS)
#define PATIENCE_NS (2000 * MS)

static struct {
	const char *path;
	uint8_t address, reg;
	int fd; /* open only during a strobe, since removing an adapter waits for it */
	unsigned long functions;
} chip = { .fd = -1 };

static struct {
	bool is_strobe; /* false if only a torch may be lit */
	uint8_t value;
	int64_t due_ns, retry_ns;
} end = { .due_ns = NEVER };

static struct lv_guard_reply last;
static volatile sig_atomic_t is_told_to_stop;

static void close_device(void)
{
	if (chip.fd >= 0)
		close(chip.fd);
	chip.fd = -1;
}

static int open_device(void)
{
	if (chip.fd >= 0)
		return 0;
	chip.fd = open(chip.path, O_RDWR | O_NOCTTY);
	return chip.fd < 0 || ioctl(chip.fd, I2C_FUNCS, &chip.functions) < 0 ? errno : 0;
}

static int transfer(uint8_t value)
{
	uint8_t bytes[] = { chip.reg, value };
	struct i2c_msg message = { .addr = chip.address, .len = sizeof(bytes), .buf = bytes };
	union i2c_smbus_data data = { .block = { 1, value } };
	struct i2c_smbus_ioctl_data call = { I2C_SMBUS_WRITE, chip.reg, I2C_SMBUS_I2C_BLOCK_DATA,
					     &data };

	if (chip.functions & I2C_FUNC_I2C)
		return ioctl(chip.fd, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){ &message, 1 }) < 0 ?
			       errno :
			       0;
	if (!(chip.functions & I2C_FUNC_SMBUS_WRITE_I2C_BLOCK)) {
		call.size = I2C_SMBUS_BYTE_DATA;
		data.byte = value;
	}
	if (ioctl(chip.fd, I2C_SLAVE, (unsigned long)chip.address) < 0)
		return errno;
	return ioctl(chip.fd, I2C_SMBUS, &call) < 0 ? errno : 0;
}

static bool write_flash(uint8_t value)
{
	int error = open_device();

	last.error = error ? error : transfer(value);
	if (!last.error) {
		last.value = value;
		last.written_ns = lv_now_ns();
	}
	return !last.error;
}

static void try_to_end(void)
{
	if (write_flash(end.value)) {
		end.due_ns = NEVER;
		end.is_strobe = false;
	} else {
		/* By the time that this gets through, the torch may no longer be wanted. */
		end.value = 0;
		end.due_ns = lv_now_ns() + end.retry_ns;
		end.retry_ns = 2 * end.retry_ns < LAST_RETRY_NS ? 2 * end.retry_ns : LAST_RETRY_NS;
	}
	close_device();
}

static void fire(const struct lv_guard_request *request)
{
	open_device();

	/* Both writes take about as long, so the time counts from the start of the first. */
	int64_t due_ns = lv_now_ns() + request->duration_us * INT64_C(1000);
	/* A write that reports a failure may still have reached the chip. */
	bool is_lit = write_flash(request->value);
	int error = last.error;

	end.is_strobe = true;
	end.value = is_lit ? request->end_value : 0;
	end.due_ns = is_lit ? due_ns : 0;
	end.retry_ns = FIRST_RETRY_NS;
	if (end.due_ns - lv_now_ns() < SHORT_STROBE_NS) {
		lv_wait_ns(end.due_ns - lv_now_ns());
		try_to_end();
	}
	last.error = error;
}

static bool reply(void)
{
	return send(STDIN_FILENO, &last, sizeof(last), MSG_DONTWAIT | MSG_NOSIGNAL) > 0;
}

static void answer(void)
{
	struct lv_guard_request request;

	if (recv(STDIN_FILENO, &request, sizeof(request), MSG_DONTWAIT) != sizeof(request))
		return;
	last.error = 0;
	if (request.command == LV_GUARD_QUIT)
		exit(0);
	if (request.command == LV_GUARD_FIRE)
		fire(&request);
	else if (end.due_ns != NEVER)
		try_to_end();
	reply();
}

/* A request to fire that was left behind is not carried out. */
static bool was_asked_to_quit(void)
{
	struct lv_guard_request request;

	while (recv(STDIN_FILENO, &request, sizeof(request), MSG_DONTWAIT) == sizeof(request))
		if (request.command == LV_GUARD_QUIT)
			return true;
	return false;
}

/* Returns when the service has gone. */
static void serve(void)
{
	struct pollfd service = { STDIN_FILENO, POLLIN | POLLRDHUP, 0 };

	for (;;) {
		int64_t left_ns = end.due_ns - lv_now_ns();
		struct timespec left = lv_timespec(left_ns);

		if (left_ns <= 0) {
			try_to_end();
		} else if (ppoll(&service, 1, end.due_ns == NEVER ? NULL : &left, NULL) > 0) {
			if (service.revents & ~POLLIN)
				return;
			answer();
		}
	}
}

/* It never gives up on a strobe, unless the adapter has gone or the system is shutting down. */
static bool turn_off(void)
{
	int64_t give_up_ns = lv_now_ns() + PATIENCE_NS;

	end.value = 0;
	end.retry_ns = FIRST_RETRY_NS;
	for (try_to_end(); last.error; try_to_end()) {
		if (end.is_strobe && last.error != ENOENT && !is_told_to_stop)
			give_up_ns = lv_now_ns() + PATIENCE_NS;
		if (lv_now_ns() >= give_up_ns)
			return false;
		lv_wait_ns(end.due_ns - lv_now_ns());
	}
	return true;
}

static void on_terminate(int number)
{
	(void)number;
	is_told_to_stop = true;
}

int main(int argc, char **argv)
{
	sigset_t others;

	if (argc != 4) {
		fputs("lvsvc-guard is started by the lvsvc service\n", stderr);
		return 2;
	}
	chip.path = argv[1];
	chip.address = atoi(argv[2]);
	chip.reg = atoi(argv[3]);

	/* A service manager signals all of a service's processes. Only the socket's end counts
	 * here. */
	sigfillset(&others);
	sigdelset(&others, SIGTERM);
	sigaction(SIGTERM, &(struct sigaction){ .sa_handler = on_terminate }, NULL);
	sigprocmask(SIG_SETMASK, &others, NULL);
	prctl(PR_SET_TIMERSLACK, 1);

	if (reply())
		serve();
	if (was_asked_to_quit() || turn_off())
		return 0;
	fprintf(stderr, "lvsvc-guard: the flash on %s may still be lit: %s\n", chip.path,
		strerror(last.error));
	return 1;
}
