/* Writes a struct stat for libfuse, in the layout that only the target's compiler knows. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct lv_file_status {
	uint32_t mode;
	uint32_t uid;
	uint32_t gid;
	int64_t size_bytes;
	int64_t time_ns;
};

size_t lv_stat_bytes(void);

/* `out` has room for lv_stat_bytes(). The file has one link, and its three times are the same. */
void lv_write_stat(void *out, const struct lv_file_status *status);
