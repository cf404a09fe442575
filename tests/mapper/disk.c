#include "disk.h"

#include <errno.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

static int armed_fault, armed_moment, moments; /* atomic */

void disk_arm(DiskFault fault, int moment)
{
    g_atomic_int_set(&armed_fault, fault);
    g_atomic_int_set(&armed_moment, moment);
    g_atomic_int_set(&moments, 0);
}

int disk_count_moments(void)
{
    return g_atomic_int_get(&moments);
}

static DiskFault next_moment(void)
{
    int late = g_atomic_int_add(&moments, 1) - g_atomic_int_get(&armed_moment);
    DiskFault fault = g_atomic_int_get(&armed_fault);
    return late == 0 || (late > 0 && fault == DISK_FILLS) ? fault : DISK_SOUND;
}

ssize_t disk_write(int descriptor, const void *bytes, size_t size,
                   off_t offset) __asm__("pwrite64");
int disk_sync(int descriptor) __asm__("fsync");
int disk_sync_data(int descriptor) __asm__("fdatasync");

ssize_t disk_write(int descriptor, const void *bytes, size_t size, off_t offset)
{
    DiskFault fault = next_moment();
    if (fault == DISK_SOUND)
        return syscall(SYS_pwrite64, descriptor, bytes, size, offset);
    if (fault == DISK_KILLS) {
        syscall(SYS_pwrite64, descriptor, bytes, size / 2, offset);
        raise(SIGKILL);
    }
    errno = fault == DISK_FILLS ? ENOSPC : EIO;
    return -1;
}

/* What a killed process wrote outlives it, synced or not, so the test need not wait for the disk.
 */
int disk_sync(int descriptor)
{
    DiskFault fault = next_moment();
    if (fault == DISK_KILLS)
        raise(SIGKILL);
    if (fault != DISK_FAILS)
        return 0;
    errno = EIO;
    return -1;
}

int disk_sync_data(int descriptor)
{
    return disk_sync(descriptor);
}
