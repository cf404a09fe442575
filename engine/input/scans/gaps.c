#include "input/scans/gaps.h"

#include "base/i18n.h"
#include "input/clock.h"

#include <math.h>

#define SHORTEST_GAP 1.0 /* seconds */
#define SHORTEST_GAP_STEPS 5
#define SENSOR_STEP 0.125 /* seconds; scans that come this fast were not picked as keyframes */
#define STEADY_SHARE 0.8

/* Keyframes are spaced by distance, so a pause in them is a pause in the motion. */
static gboolean is_steady(const double *times, guint count, double step)
{
    guint steady = 0;
    for (guint i = 1; i < count; i++)
        steady += fabs(times[i] - times[i - 1] - step) <= 0.1 * step;
    return step <= SENSOR_STEP || steady >= STEADY_SHARE * (count - 1);
}

SwGapRule sw_gap_rule(const double *times, guint count)
{
    double step = sw_median_step(times, count);
    return (SwGapRule){step, MAX(SHORTEST_GAP, SHORTEST_GAP_STEPS * step),
                       is_steady(times, count, step)};
}

void sw_gaps_report(const double *times, guint count, const char *path, SwWarnings *warnings)
{
    SwGapRule rule = sw_gap_rule(times, count);
    double step = rule.step, longest = 0, start = 0;
    guint gaps = 0;
    for (guint i = 1; i < count; i++) {
        double length = times[i] - times[i - 1];
        gaps += length > rule.shortest;
        if (length > longest) {
            longest = length;
            start = times[i - 1];
        }
    }
    if (gaps == 0 || !rule.is_steady)
        return;
    if (gaps == 1)
        sw_warn(warnings, path,
                _("has no scans for %.1f s, from %.1f s into the recording; check the map there"),
                longest - step, start + step);
    else
        sw_warn(warnings, path,
                ngettext("has %u gap without scans, the longest of %.1f s, from %.1f s into the "
                         "recording; check the map there",
                         "has %u gaps without scans, the longest of %.1f s, from %.1f s into the "
                         "recording; check the map there",
                         gaps),
                gaps, longest - step, start + step);
}
