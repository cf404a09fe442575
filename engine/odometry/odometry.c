#include "odometry/odometry.h"

#include "base/i18n.h"
#include "odometry/method.h"
#include "odometry/sampler.h"

#define MAX_SKIP_WARNINGS 5

struct SwOdometry {
    SwSettings settings;
    const SwMethodClass *method;
    gpointer state;

    SwSampler sampler; /* the reader's */

    SwKeyframer *keyframer;
    GQueue warnings;
    guint skipped;
    gboolean has_noted_times;
};

SwPreparedScan *sw_prepared_scan_new(void)
{
    return g_new0(SwPreparedScan, 1);
}

void sw_prepared_scan_clear(SwPreparedScan *prepared)
{
    sw_cloud_clear(&prepared->thinned);
    sw_cloud_clear(&prepared->detail);
    for (int i = 0; i < SW_FEATURE_KINDS; i++)
        sw_cloud_clear(&prepared->features[i]);
}

void sw_prepared_scan_free(SwPreparedScan *prepared)
{
    if (prepared)
        sw_prepared_scan_clear(prepared);
    g_free(prepared);
}

void sw_prepared_scan_copy(SwPreparedScan *copy, const SwPreparedScan *prepared)
{
    memcpy(copy, prepared, G_STRUCT_OFFSET(SwPreparedScan, thinned));
    sw_cloud_copy(&copy->thinned, &prepared->thinned);
    sw_cloud_copy(&copy->detail, &prepared->detail);
    for (int i = 0; i < SW_FEATURE_KINDS; i++)
        sw_cloud_copy(&copy->features[i], &prepared->features[i]);
}

SwOdometry *sw_odometry_new(const SwSettings *settings)
{
    SwOdometry *odometry = g_new0(SwOdometry, 1);
    odometry->settings = *settings;
    odometry->keyframer = sw_keyframer_new(&odometry->settings);
    odometry->method = sw_method_class(settings->method);
    if (settings->keyframe_spacing == 0)
        odometry->settings.keyframe_spacing = odometry->method->keyframe_spacing;
    odometry->state = odometry->method->create(&odometry->settings, odometry->keyframer);
    return odometry;
}

void sw_odometry_free(SwOdometry *odometry)
{
    if (!odometry)
        return;
    odometry->method->destroy(odometry->state);
    sw_sampler_clear(&odometry->sampler);
    sw_keyframer_free(odometry->keyframer);
    g_queue_clear_full(&odometry->warnings, g_free);
    g_free(odometry);
}

gboolean sw_odometry_prepare(SwOdometry *odometry, const SwScan *scan, SwPreparedScan *prepared,
                             GError **error)
{
    sw_sampler_prepare(&odometry->sampler, &odometry->settings, scan, prepared);
    for (int i = 0; i < SW_FEATURE_KINDS; i++)
        prepared->features[i].count = 0;
    return !sw_prepared_scan_is_usable(prepared) ||
           odometry->method->prepare(odometry->state, scan, prepared, error);
}

void sw_odometry_track(SwOdometry *odometry, const SwPreparedScan *prepared)
{
    if (!sw_prepared_scan_is_usable(prepared) && ++odometry->skipped <= MAX_SKIP_WARNINGS)
        g_queue_push_tail(
            &odometry->warnings,
            sw_warning_new(FALSE, _("Scan %lld has too few points in range; its pose is a guess"),
                           (long long)prepared->index));
    if (sw_prepared_scan_is_usable(prepared) && prepared->end == prepared->begin &&
        !odometry->has_noted_times) {
        odometry->has_noted_times = TRUE;
        g_queue_push_tail(
            &odometry->warnings,
            sw_warning_new(TRUE, _("The points carry no times. Scans are taken as rigid, unless "
                                   "times from the azimuth fit better.")));
    }
    odometry->method->track(odometry->state, prepared);
}

void sw_odometry_finish(SwOdometry *odometry)
{
    odometry->method->finish(odometry->state);
    sw_keyframer_flush(odometry->keyframer);
    if (odometry->skipped > MAX_SKIP_WARNINGS)
        g_queue_push_tail(&odometry->warnings,
                          sw_warning_new(FALSE,
                                         ngettext("%u scan in all had too few points in range",
                                                  "%u scans in all had too few points in range",
                                                  odometry->skipped),
                                         odometry->skipped));
}

SwKeyframe *sw_odometry_pop_keyframe(SwOdometry *odometry)
{
    return sw_keyframer_pop(odometry->keyframer);
}

SwWarning *sw_odometry_pop_warning(SwOdometry *odometry)
{
    return g_queue_pop_head(&odometry->warnings);
}
