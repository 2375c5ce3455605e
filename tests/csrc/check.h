#pragma once

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

/* Unlike assert(), no build option can turn it off. */
#define CHECK(condition)                                                                           \
	do {                                                                                       \
		if (!(condition)) {                                                                \
			fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition);            \
			exit(1);                                                                   \
		}                                                                                  \
	} while (0)

/* Sends the core's ioctls to a function. With 64-bit time on 32 bits, glibc has a second name. */
#define HANDLE_IOCTL(handler)                                                                      \
	int __wrap_ioctl(int fd, unsigned long request, ...)                                       \
	{                                                                                          \
		va_list arguments;                                                                 \
		va_start(arguments, request);                                                      \
		void *argument = va_arg(arguments, void *);                                        \
		va_end(arguments);                                                                 \
		return handler(fd, request, argument);                                             \
	}                                                                                          \
	int __wrap___ioctl_time64(int, unsigned long, ...) __attribute__((alias("__wrap_ioctl")))
