// SPDX-License-Identifier: MIT
/* Mainline has no way to apply an overlay from user space: `insmod path=FILE` does, rmmod undoes.
 */
#include <linux/kernel_read_file.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/vmalloc.h>

static char *path;
module_param(path, charp, 0);

static int changeset;

static int __init apply(void)
{
	void *blob = NULL;
	int result = kernel_read_file_from_path(path, 0, &blob, INT_MAX, NULL, READING_FIRMWARE);

	if (result >= 0)
		result = of_overlay_fdt_apply(blob, result, &changeset);
	vfree(blob);
	return result;
}

static void __exit undo(void)
{
	of_overlay_remove(&changeset);
}

module_init(apply);
module_exit(undo);
MODULE_LICENSE("Dual MIT/GPL");
