/* A disk that fails on cue. disk.c takes the place of the C library's writes and syncs, for SQLite
 * and the exports alike, and counts each as one moment. */
#pragma once

#include <glib.h>

typedef enum {
    DISK_SOUND,
    DISK_KILLS, /* the process dies in the middle of that write */
    DISK_FAILS, /* that one call */
    DISK_FILLS, /* every write from then on */
} DiskFault;

/* Counts from 0 again. */
void disk_arm(DiskFault fault, int moment);
int disk_count_moments(void);
