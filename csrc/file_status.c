#include "file_status.h"

#include <sys/stat.h>

#include "nanoseconds.h"

_Static_assert(sizeof(off_t) == 8, "libfuse is always built with _FILE_OFFSET_BITS=64");

size_t lv_stat_bytes(void)
{
	return sizeof(struct stat);
}

void lv_write_stat(void *out, const struct lv_file_status *status)
{
	struct timespec time = lv_timespec(status->time_ns);

	*(struct stat *)out = (struct stat){
		.st_mode = status->mode,
		.st_nlink = 1,
		.st_uid = status->uid,
		.st_gid = status->gid,
		.st_size = status->size_bytes,
		.st_atim = time,
		.st_mtim = time,
		.st_ctim = time,
	};
}
