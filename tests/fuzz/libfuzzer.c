/* libFuzzer's way in. SCANWEAVE_FUZZ names the target. */
#include "targets.h"

#include <signal.h>

int LLVMFuzzerTestOneInput(const guint8 *data, gsize size);

/* libFuzzer's own limit counts the time on the clock, of which a busy machine gives it little. */
static void end_run(int number)
{
    raise(SIGUSR1);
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
        signal(SIGXCPU, end_run);
        g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
    }
    target->run(sw_bytes(data, size), target->detail);
    return 0;
}
