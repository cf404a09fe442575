#include "odometry/odometry.h"

#include "base/i18n.h"
#include "odometry/method.h"
#include "odometry/sampler.h"

struct SwOdometry {
    SwSettings settings;
    const SwMethodClass *method;
    gpointer state;

    SwTiming timing;

    /* The reader's. */
    SwSampler sampler;
    double last_stamp;

    SwMonitor *monitor;
    SwKeyframer *keyframer;
    GQueue warnings;
    guint skipped;
    gint64 first_skipped;
    gboolean has_noted_times;
};

SwOdometry *sw_odometry_new(const SwSettings *settings)
{
    SwOdometry *odometry = g_new0(SwOdometry, 1);
    odometry->settings = *settings;
    odometry->last_stamp = -INFINITY;
    odometry->keyframer = sw_keyframer_new(&odometry->settings);
    odometry->monitor = sw_monitor_new(odometry->keyframer);
    odometry->method = sw_method_class(settings->method);
    if (settings->keyframe_spacing == 0)
        odometry->settings.keyframe_spacing = odometry->method->keyframe_spacing;
    odometry->state = odometry->method->create(&odometry->settings, odometry->monitor);
    return odometry;
}

void sw_odometry_free(SwOdometry *odometry)
{
    if (!odometry)
        return;
    odometry->method->destroy(odometry->state);
    sw_sampler_clear(&odometry->sampler);
    sw_monitor_free(odometry->monitor);
    sw_keyframer_free(odometry->keyframer);
    g_queue_clear_full(&odometry->warnings, g_free);
    g_free(odometry);
}

void sw_odometry_set_timing(SwOdometry *odometry, SwTiming timing)
{
    odometry->timing = timing;
}

void sw_odometry_hurry(SwOdometry *odometry)
{
    odometry->settings.keyframe_spacing = G_MINDOUBLE;
    sw_monitor_hurry(odometry->monitor);
}

gboolean sw_odometry_prepare(SwOdometry *odometry, const SwScan *scan, SwPreparedScan *prepared,
                             GError **error)
{
    sw_sampler_prepare(&odometry->sampler, &odometry->settings, scan, prepared);
    for (int i = 0; i < SW_FEATURE_KINDS; i++)
        prepared->features[i].count = 0;
    if (sw_prepared_scan_is_usable(prepared) &&
        !odometry->method->prepare(odometry->state, scan, prepared, error))
        return FALSE;
    SwSpin order = odometry->timing.follows_order ? sw_spin_from_order(&scan->cloud) : (SwSpin){0};
    sw_timing_apply(&odometry->timing, order, scan->time - odometry->last_stamp, prepared);
    odometry->last_stamp = scan->time;
    return TRUE;
}

void sw_odometry_track(SwOdometry *odometry, const SwPreparedScan *prepared)
{
    if (!sw_prepared_scan_is_usable(prepared)) {
        if (odometry->skipped++ == 0)
            odometry->first_skipped = prepared->index;
    } else if (!odometry->has_noted_times) {
        SwWarning *note = sw_timing_explain(&odometry->timing, &odometry->settings, prepared);
        odometry->has_noted_times = note != NULL;
        if (note)
            g_queue_push_tail(&odometry->warnings, note);
    }
    odometry->method->track(odometry->state, prepared);
    sw_monitor_review(odometry->monitor, odometry->method, odometry->state);
}

void sw_odometry_finish(SwOdometry *odometry)
{
    sw_monitor_finish(odometry->monitor, odometry->method, odometry->state);
    sw_keyframer_flush(odometry->keyframer);
    if (odometry->skipped > 0)
        g_queue_push_tail(
            &odometry->warnings,
            sw_warning_new(FALSE,
                           ngettext("%u scan has too few points in range, so its pose is a guess: "
                                    "scan %lld",
                                    "%u scans have too few points in range, so their poses are "
                                    "guesses; the first is scan %lld",
                                    odometry->skipped),
                           odometry->skipped, (long long)odometry->first_skipped));
}

SwKeyframe *sw_odometry_pop_keyframe(SwOdometry *odometry)
{
    return sw_keyframer_pop(odometry->keyframer);
}

SwWarning *sw_odometry_pop_warning(SwOdometry *odometry)
{
    return g_queue_pop_head(&odometry->warnings);
}
