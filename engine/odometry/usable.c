#include "odometry/usable.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/recording.h"
#include "odometry/sampler.h"

typedef struct {
    gint64 near, far, in_range, invalid;
} Tally;

static void count_points(Tally *tally, const SwScan *scan, const SwSettings *settings)
{
    tally->invalid += scan->dropped_points;
    for (guint i = 0; i < scan->cloud.count; i++) {
        double range = sw_vec3_norm(sw_sensor_rig_ray(&scan->rig, &scan->cloud, i));
        tally->near += range < settings->min_range;
        tally->far += range > settings->max_range;
        tally->in_range += range >= settings->min_range && range <= settings->max_range;
    }
}

static gboolean fail(const Tally *tally, const char *path, const SwSettings *settings,
                     GError **error)
{
    if (tally->near > MAX(tally->far, tally->in_range))
        return sw_fail(error, SW_ERROR_UNSUPPORTED, path,
                       _("no scan can be mapped, because the points are nearer than %g m. Check "
                         "input.min_range and input.unit"),
                       settings->min_range);
    if (tally->far > tally->in_range)
        return sw_fail(error, SW_ERROR_UNSUPPORTED, path,
                       _("no scan can be mapped, because the points are farther than %g m. Check "
                         "input.max_range and input.unit"),
                       settings->max_range);
    return sw_fail(error, SW_ERROR_UNSUPPORTED, path, "%s",
                   tally->invalid > tally->in_range
                       ? _("no scan can be mapped, because the points are zero or not numbers")
                       : _("no scan can be mapped, because each has too few points"));
}

gboolean sw_demand_usable_scan(const SwPreparedScan *first, const char *recording_path,
                               const SwSettings *settings, GError **error)
{
    if (sw_prepared_scan_is_usable(first))
        return TRUE;
    GError *failure = NULL;
    g_autoptr(SwRecording) recording = sw_recording_open(recording_path, settings, &failure);
    g_autoptr(SwPreparedScan) prepared = sw_prepared_scan_new();
    g_auto(SwScan) scan = {0};
    SwSampler sampler = {0};
    Tally tally = {0};
    while (recording && !sw_prepared_scan_is_usable(prepared) &&
           sw_recording_read(recording, &scan, &failure)) {
        sw_sampler_prepare(&sampler, settings, &scan, prepared);
        count_points(&tally, &scan, settings);
    }
    sw_sampler_clear(&sampler);
    if (failure) {
        g_propagate_error(error, failure);
        return FALSE;
    }
    return sw_prepared_scan_is_usable(prepared) || fail(&tally, recording_path, settings, error);
}
