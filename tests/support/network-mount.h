/* Takes the place of the C library's statfs(), so that every file seems to lie on one kind of file
 * system. For one file of a program. */
#pragma once

#include <linux/magic.h>
#include <sys/vfs.h>

static long mounted_type = EXT4_SUPER_MAGIC;

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int statfs(const char *path, struct statfs *status)
{
    *status = (struct statfs){.f_type = mounted_type};
    return 0;
}
