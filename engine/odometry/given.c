/* The method that tracks nothing: it takes the poses that came with the scans as they are. */
#include "base/error.h"
#include "base/i18n.h"
#include "odometry/method.h"

typedef struct {
    const SwSettings *settings;
    gboolean has_begun;
    SwPose odometry_from_given;
} Given;

static gpointer create(const SwSettings *settings, const SwTrackerParameters *parameters)
{
    Given *given = g_new0(Given, 1);
    given->settings = settings;
    return given;
}

static gboolean prepare(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                        GError **error)
{
    const Given *given = state;
    SwSweep sweep;
    if (*given->settings->poses || sw_scan_get_given(prepared, &sweep))
        return TRUE;
    g_set_error_literal(error, SW_ERROR, SW_ERROR_ARGUMENT,
                        _("the method “given” needs poses; name their file or topic with --poses"));
    return FALSE;
}

static SwEstimate align(gpointer state, SwTrackedScan *tracked, const SwPrediction *prediction)
{
    Given *given = state;
    SwSweep sweep;
    if (!sw_scan_get_given(&tracked->scan, &sweep))
        return (SwEstimate){SW_SOLVE_FAILED};
    if (!given->has_begun)
        given->odometry_from_given = sw_pose_inverse(sw_sweep_pose_at(&sweep, 0));
    given->has_begun = TRUE;
    tracked->sweep = sw_sweep_move(&sweep, given->odometry_from_given);
    return (SwEstimate){SW_SOLVE_CONVERGED, .score = 1};
}

const SwMethodClass sw_given_method = {create, g_free, prepare, align, .is_fixed = TRUE};
