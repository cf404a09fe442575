/* libFuzzer's way in. SCANWEAVE_FUZZ names the target, and SCANWEAVE_FUZZ_SECONDS its CPU time. */
#include "targets.h"

#include <errno.h>
#include <signal.h>
#include <time.h>

int LLVMFuzzerTestOneInput(const guint8 *data, gsize size);

/* libFuzzer's own limit counts the time on the clock, of which a busy machine gives it little. It
 * ends in good order at this signal. */
static void limit_cpu_time(const char *seconds)
{
    timer_t timer;
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGUSR1};
    struct itimerspec limit = {.it_value.tv_sec = seconds ? g_ascii_strtoll(seconds, NULL, 10) : 0};
    g_assert_no_errno(timer_create(CLOCK_PROCESS_CPUTIME_ID, &event, &timer));
    g_assert_no_errno(timer_settime(timer, TIMER_ABSTIME, &limit, NULL));
}

static const FuzzTarget *find_target(void)
{
    for (const FuzzTarget *target = fuzz_targets; target->name; target++)
        if (g_strcmp0(target->name, g_getenv("SCANWEAVE_FUZZ")) == 0)
            return target;
    g_error("SCANWEAVE_FUZZ must name a folder of tests/fuzz/inputs");
}

int LLVMFuzzerTestOneInput(const guint8 *data, gsize size)
{
    static const FuzzTarget *target;
    if (!target) {
        target = find_target();
        limit_cpu_time(g_getenv("SCANWEAVE_FUZZ_SECONDS"));
        g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    }
    target->run(sw_bytes(data, size), target->detail);
    return 0;
}
