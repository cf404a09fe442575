#include "mapper/control.h"

/* Finer than a progress bar can show. */
#define PROGRESS_STEP 0.001

/* The first scans say little about the pace. */
#define SETTLING_SECONDS 0.5

struct SwControl {
    GSource *wake;
    GMutex mutex;
    GCond changed;
    SwMapperState state;
    GError *error;
    double stored, progress, announced_progress;
    GTimer *timer; /* stands still during a pause */
};

SwControl *sw_control_new(GSource *wake)
{
    SwControl *control = g_new0(SwControl, 1);
    control->wake = g_source_ref(wake);
    control->state = SW_MAPPER_STOPPED;
    control->timer = g_timer_new();
    g_mutex_init(&control->mutex);
    g_cond_init(&control->changed);
    return control;
}

void sw_control_free(SwControl *control)
{
    g_source_unref(control->wake);
    g_mutex_clear(&control->mutex);
    g_cond_clear(&control->changed);
    g_clear_error(&control->error);
    g_timer_destroy(control->timer);
    g_free(control);
}

void sw_control_announce(SwControl *control)
{
    g_source_set_ready_time(control->wake, 0);
}

static void set_state(SwControl *control, SwMapperState state)
{
    control->state = state;
    g_cond_broadcast(&control->changed);
    sw_control_announce(control);
}

void sw_control_start(SwControl *control, double stored)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&control->mutex);
    g_clear_error(&control->error);
    control->progress = control->announced_progress = 0;
    control->stored = stored;
    g_timer_start(control->timer);
    set_state(control, SW_MAPPER_RUNNING);
}

void sw_control_set_paused(SwControl *control, gboolean paused)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&control->mutex);
    if (paused && control->state == SW_MAPPER_RUNNING) {
        g_timer_stop(control->timer);
        set_state(control, SW_MAPPER_PAUSED);
    } else if (!paused && control->state == SW_MAPPER_PAUSED) {
        g_timer_continue(control->timer);
        set_state(control, SW_MAPPER_RUNNING);
    }
}

void sw_control_stop(SwControl *control)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&control->mutex);
    if (sw_mapper_state_is_active(control->state))
        set_state(control, SW_MAPPER_STOPPING);
}

gboolean sw_control_is_active(SwControl *control)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&control->mutex);
    return sw_mapper_state_is_active(control->state);
}

gboolean sw_control_wait_for_end(SwControl *control, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&control->mutex);
    while (sw_mapper_state_is_active(control->state))
        g_cond_wait(&control->changed, &control->mutex);
    if (control->error)
        g_propagate_error(error, g_error_copy(control->error));
    return !control->error;
}

void sw_control_describe(SwControl *control, SwSnapshot *snapshot)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&control->mutex);
    double elapsed = g_timer_elapsed(control->timer, NULL);
    gboolean active = sw_mapper_state_is_active(control->state);
    gboolean known = active && control->progress > 0 && elapsed >= SETTLING_SECONDS;
    snapshot->state = control->state;
    snapshot->progress = control->progress;
    snapshot->seconds_left = known ? elapsed * (1 - control->progress) / control->progress : -1;
    snapshot->replaying = active && control->progress < control->stored;
    snapshot->error = control->error ? g_error_copy(control->error) : NULL;
}

gboolean sw_control_wait_for_turn(SwControl *control)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&control->mutex);
    while (control->state == SW_MAPPER_PAUSED)
        g_cond_wait(&control->changed, &control->mutex);
    return control->state == SW_MAPPER_RUNNING;
}

void sw_control_set_progress(SwControl *control, double progress)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&control->mutex);
    control->progress = progress;
    if (progress >= control->announced_progress + PROGRESS_STEP) {
        control->announced_progress = progress;
        sw_control_announce(control);
    }
}

void sw_control_end(SwControl *control, GError *error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&control->mutex);
    control->error = error;
    set_state(control, error ? SW_MAPPER_FAILED : SW_MAPPER_STOPPED);
}
