/* Preloaded into a process, this stretches each real sync to 2 ms, as on a slower disk, and counts them. */

#define _GNU_SOURCE
#include <errno.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { SYNC_NANOSECONDS = 2000000, NANOSECONDS_PER_SECOND = 1000000000 };

long slow_syncs;

static int slowly(long call, int file) {
    struct timespec end;
    clock_gettime(CLOCK_MONOTONIC, &end);
    end.tv_nsec += SYNC_NANOSECONDS;
    end.tv_sec += end.tv_nsec / NANOSECONDS_PER_SECOND;
    end.tv_nsec %= NANOSECONDS_PER_SECOND;
    int result = syscall(call, file);
    __atomic_add_fetch(&slow_syncs, 1, __ATOMIC_RELAXED);
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &end, NULL) == EINTR) {
    }
    return result;
}

int fsync(int file) { return slowly(SYS_fsync, file); }

int fdatasync(int file) { return slowly(SYS_fdatasync, file); }
