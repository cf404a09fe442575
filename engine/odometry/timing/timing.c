#include "odometry/timing/timing.h"

#include "base/i18n.h"

#define ORDER_SAMPLES 256
#define ORDER_STRIDE 128 /* whole firings of a head with up to so many beams */

static double azimuth(const SwCloud *cloud, guint i)
{
    return atan2f(cloud->y[i], cloud->x[i]);
}

SwSpin sw_spin_from_order(const SwCloud *cloud)
{
    guint stride = MIN(ORDER_STRIDE, cloud->count / 32), octants = 0;
    int rising = 0;
    if (stride == 0)
        return (SwSpin){0};
    for (guint sample = 0; sample < ORDER_SAMPLES; sample++) {
        guint i = (guint)((guint64)sample * (cloud->count - stride) / ORDER_SAMPLES);
        double here = azimuth(cloud, i);
        rising += remainder(azimuth(cloud, i + stride) - here, 2 * G_PI) > 0 ? 1 : -1;
        octants |= 1U << (int)(here / G_PI * 4 + 4) % 8;
    }
    if (ABS(rising) < ORDER_SAMPLES * 3 / 4 || __builtin_popcount(octants) < 5)
        return (SwSpin){0};
    return (SwSpin){rising > 0 ? 1 : -1, azimuth(cloud, 0)};
}

static void time_cloud(const SwPreparedScan *scan, SwCloud *cloud)
{
    if (scan->spin.direction != 0)
        sw_spin_assign_times(scan->spin, scan->begin, scan->end, cloud);
    else if (cloud->count > 0)
        memset(cloud->time, 0, cloud->count * sizeof *cloud->time);
}

void sw_timing_apply(const SwTiming *timing, SwSpin order, double interval, SwPreparedScan *scan)
{
    if (timing->source == SW_TIMES_OWN)
        return;
    scan->spin = (SwSpin){0};
    scan->begin = scan->end = 0;
    if (timing->source == SW_TIMES_AZIMUTH && sw_prepared_scan_is_usable(scan)) {
        gboolean shows_seam = timing->follows_order && order.direction == timing->spin.direction;
        scan->spin = shows_seam ? order : timing->spin;
        /* Turns must not overlap where the stamps crowd. */
        double length = CLAMP(interval, timing->period / 2, timing->period);
        scan->begin = timing->follows_order ? 0 : -length / 2;
        scan->end = scan->begin + length;
    }
    for (int i = 0; i < SW_PREPARED_CLOUDS; i++)
        time_cloud(scan, &scan->clouds[i]);
}

SwWarning *sw_timing_explain(const SwTiming *timing, const SwSettings *settings,
                             const SwPreparedScan *scan)
{
    if (timing->source == SW_TIMES_AZIMUTH)
        return sw_warning_new(TRUE,
                              _("The points are timed by their azimuth, for a turn of %.0f ms."),
                              1000 * timing->period);
    if (timing->source == SW_TIMES_NONE && settings->point_times == SW_POINT_TIMES_AUTO)
        return sw_warning_new(TRUE, _("The points’ times are ignored, because the scans fit better "
                                      "without them, as scans do that are deskewed already."));
    if (timing->source == SW_TIMES_OWN && scan->end == scan->begin)
        return sw_warning_new(TRUE, _("The points carry no times. Scans are taken as rigid."));
    return NULL;
}
