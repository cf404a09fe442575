/* The method that tracks nothing: it takes the poses that came with the scans as they are. */
#include "base/error.h"
#include "base/i18n.h"
#include "odometry/method.h"

typedef struct {
    const SwSettings *settings;
    SwMonitor *monitor;
    gboolean has_begun;
    SwPose odometry_from_given;
    SwPose odometry_from_latest;
} Given;

static gpointer create(const SwSettings *settings, SwMonitor *monitor)
{
    Given *given = g_new(Given, 1);
    *given = (Given){settings, monitor, .odometry_from_latest = SW_POSE_IDENTITY};
    return given;
}

static gboolean prepare(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                        GError **error)
{
    const Given *given = state;
    if (scan->has_given_pose || *given->settings->poses)
        return TRUE;
    g_set_error_literal(error, SW_ERROR, SW_ERROR_ARGUMENT,
                        _("the method “given” needs poses; name their file or topic with --poses"));
    return FALSE;
}

static void take_poses(Given *given, const SwPreparedScan *scan, SwSweep *sweep)
{
    if (!given->has_begun)
        given->odometry_from_given = sw_pose_inverse(scan->given_from_sensor);
    given->has_begun = TRUE;
    *sweep = sw_prepared_scan_get_given(scan);
    *sweep = sw_sweep_move(sweep, given->odometry_from_given);
    given->odometry_from_latest = sw_sweep_pose_at(sweep, 0);
}

/* A scan for which the poses say nothing stays where the last one was, and gives no points. */
static void track(gpointer state, const SwPreparedScan *scan)
{
    Given *given = state;
    SwSweep sweep = {scan->index, scan->time, SW_HEALTH_LOST, .n_knots = 1,
                     .knots = {given->odometry_from_latest}};
    if (scan->has_given_pose)
        take_poses(given, scan, &sweep);
    sw_monitor_add(given->monitor, scan, &sweep, NULL);
}

static void finish(gpointer state)
{
}

const SwMethodClass sw_given_method = {create, g_free, prepare, track, finish};
