#include "odometry/odometry.h"

#include "base/i18n.h"
#include "odometry/front-end.h"
#include "odometry/sampler.h"
#include "registration/intensity-edges.h"
#include "registration/picker.h"

struct SwOdometry {
    SwSettings settings;
    SwTrackerParameters parameters;
    const SwMethodClass *method;
    gpointer state;

    SwTiming timing;
    SwImuFinding imu;
    SwImuFeed *imu_feed; /* if it is used */

    /* The reader's. */
    SwSampler sampler;
    SwPicker picker;
    double last_stamp;

    SwFrontEnd *front_end;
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
    odometry->parameters = sw_tracker_parameters;
    odometry->method = sw_method_class(settings->method);
    if (settings->keyframe_spacing == 0)
        odometry->settings.keyframe_spacing = odometry->method->keyframe_spacing;
    odometry->state = odometry->method->create(&odometry->settings, &odometry->parameters);
    odometry->front_end = sw_front_end_new(odometry->method, odometry->state, &odometry->parameters,
                                           odometry->keyframer);
    return odometry;
}

void sw_odometry_free(SwOdometry *odometry)
{
    if (!odometry)
        return;
    odometry->method->destroy(odometry->state);
    sw_sampler_clear(&odometry->sampler);
    sw_picker_clear(&odometry->picker);
    sw_front_end_free(odometry->front_end);
    sw_imu_feed_free(odometry->imu_feed);
    sw_keyframer_free(odometry->keyframer);
    g_queue_clear_full(&odometry->warnings, g_free);
    g_free(odometry);
}

void sw_odometry_set_timing(SwOdometry *odometry, SwTiming timing)
{
    odometry->timing = timing;
}

void sw_odometry_set_imu(SwOdometry *odometry, const SwImuFinding *finding)
{
    odometry->imu = *finding;
    sw_imu_finding_warn(finding, &odometry->warnings);
    if (finding->verdict == SW_IMU_USED)
        odometry->imu_feed = sw_imu_feed_new(finding);
    sw_front_end_set_imu(odometry->front_end, odometry->imu_feed);
}

SwImuFinding sw_odometry_get_imu(const SwOdometry *odometry)
{
    return odometry->imu_feed ? sw_imu_feed_get_finding(odometry->imu_feed) : odometry->imu;
}

void sw_odometry_set_parameters(SwOdometry *odometry, const SwTrackerParameters *parameters)
{
    odometry->parameters = *parameters;
}

gboolean sw_odometry_prepare(SwOdometry *odometry, const SwScan *scan, SwPreparedScan *prepared,
                             GError **error)
{
    const SwMethodClass *method = odometry->method;
    sw_sampler_prepare(&odometry->sampler, &odometry->settings, scan, prepared);
    if (sw_prepared_scan_is_usable(prepared)) {
        sw_picker_pick(&odometry->picker, &prepared->thinned, prepared->voxel, &prepared->picked);
        sw_find_intensity_edges(scan, &prepared->intensity_edges);
        if (method->prepare && !method->prepare(odometry->state, scan, prepared, error))
            return FALSE;
    }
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
    sw_front_end_add(odometry->front_end, prepared);
}

void sw_odometry_finish(SwOdometry *odometry)
{
    sw_front_end_finish(odometry->front_end);
    sw_keyframer_flush(odometry->keyframer);
    if (odometry->imu_feed)
        sw_imu_feed_warn(odometry->imu_feed, &odometry->warnings);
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
