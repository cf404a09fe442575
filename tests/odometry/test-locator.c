/* The predictions and the second tries, with a method that answers from a script. */
#include "odometry/locator.h"
#include "support/support.h"

#define USUAL 0.1 /* the score of a right pose */

/* From the prediction it finds the true pose, a metre on for each scan. From any other guess it
 * finds the decoy. */
typedef struct {
    SwLocator locator;
    SwTrackedScan tracked;
    double score, decoy_score;
    double decoy; /* metres to the side */
    guint calls;
} Script;

static SwEstimate align(gpointer state, SwTrackedScan *tracked, const SwPrediction *prediction)
{
    Script *script = state;
    script->calls++;
    double score = prediction->is_remote ? script->decoy_score : script->score;
    tracked->sweep.knots[0] =
        (SwPose){{tracked->scan.time, prediction->is_remote ? script->decoy : 0}, SW_QUAT_IDENTITY};
    return (SwEstimate){score > 0 ? SW_SOLVE_CONVERGED : SW_SOLVE_FAILED, score};
}

static SwVec3 locate(Script *script, double score)
{
    SwTrackedScan *tracked = &script->tracked;
    script->score = score;
    script->calls = 0;
    tracked->scan.time++;
    gboolean is_found = sw_locator_locate(&script->locator, tracked);
    sw_motion_model_advance(&script->locator.motion, &tracked->scan, tracked->sweep.knots[0],
                            is_found);
    return tracked->sweep.knots[0].translation;
}

static void set_up(Script *script, gconstpointer data)
{
    static const SwMethodClass class = {.align = align};
    script->locator = (SwLocator){&class, script, &sw_tracker_parameters};
    script->tracked.scan = (SwPreparedScan){.time = 1, .scene_size = 20, .voxel = 0.25};
    script->tracked.sweep.n_knots = 1;
    while (!sw_prepared_scan_is_usable(&script->tracked.scan))
        sw_cloud_append(&script->tracked.scan.thinned, (SwPoint){5});
    sw_locator_start(&script->locator, &script->tracked.scan, (SwKnot){0, SW_POSE_IDENTITY},
                     (SwKnot){1, {{1}, SW_QUAT_IDENTITY}});
    script->tracked.scan.time = 0;
    for (int i = 0; i < 20; i++)
        locate(script, USUAL);
}

static void tear_down(Script *script, gconstpointer data)
{
    sw_prepared_scan_clear(&script->tracked.scan);
}

static void test_good_fit_is_not_tried_again(Script *script, gconstpointer data)
{
    script->decoy = 0.2;
    script->decoy_score = 2 * USUAL;
    g_assert_cmpfloat(locate(script, 0.9 * USUAL).y, ==, 0);
    g_assert_cmpuint(script->calls, ==, 1);
}

static void test_better_fit_wins_nearby(Script *script, gconstpointer data)
{
    script->decoy = 0.2;
    script->decoy_score = USUAL;
    g_assert_cmpfloat(locate(script, USUAL / 2).y, ==, 0.2);
    g_assert_cmpint(script->tracked.sweep.health, ==, SW_HEALTH_GOOD);
}

static void test_look_alike_loses(Script *script, gconstpointer data)
{
    script->decoy = 3;
    script->decoy_score = USUAL;
    g_assert_cmpfloat(locate(script, USUAL / 2).y, ==, 0);
    g_assert_cmpuint(script->calls, >, 2);
}

static void test_failed_solve_is_lost(Script *script, gconstpointer data)
{
    script->decoy = 3;
    SwVec3 position = locate(script, 0);
    g_assert_cmpint(script->tracked.sweep.health, ==, SW_HEALTH_LOST);
    g_assert_cmpfloat(sw_vec3_distance(position, sw_vec3(21, 0, 0)), <, 1e-9);
}

/* After twenty scans that came 0.1 and 0.2 s apart in turn. */
static void test_same_speed(void)
{
    SwMotionModel model;
    SwPreparedScan scan = {0};
    sw_motion_model_start(&model, &scan, (SwKnot){0, SW_POSE_IDENTITY},
                          (SwKnot){0.1, SW_POSE_IDENTITY});
    for (int i = 0; i < 20; i++) {
        scan.time += i % 2 ? 0.1 : 0.2;
        SwPose pose = {{5 * scan.time, 0, 0}, sw_quat_from_euler(0.3 * scan.time, 0, 0)};
        sw_motion_model_advance(&model, &scan, pose, TRUE);
    }
    scan.time += 0.3;
    SwPose step = sw_pose_between(model.last.map_from_sensor,
                                  sw_motion_model_predict(&model, &scan).guess.map_from_sensor);
    sw_assert_pose_near(step, ((SwPose){{1.5}, sw_quat_from_euler(0.09, 0, 0)}), 1e-9, 1e-7);
}

/* A blocked view shortens a scan, which is no gap. */
static void test_short_scan(void)
{
    SwMotionModel model;
    SwPreparedScan whole = {.end = 0.1}, next = {.time = 0.1, .begin = 0.06, .end = 0.08};
    sw_motion_model_start(&model, &whole, (SwKnot){0, SW_POSE_IDENTITY},
                          (SwKnot){0.1, SW_POSE_IDENTITY});
    sw_motion_model_advance(&model, &whole, SW_POSE_IDENTITY, TRUE);
    g_assert_false(sw_motion_model_predict(&model, &next).follows_gap);
    next.time += 0.1;
    g_assert_true(sw_motion_model_predict(&model, &next).follows_gap);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add("/locator/good-fit", Script, NULL, set_up, test_good_fit_is_not_tried_again,
               tear_down);
    g_test_add("/locator/better-fit", Script, NULL, set_up, test_better_fit_wins_nearby, tear_down);
    g_test_add("/locator/look-alike", Script, NULL, set_up, test_look_alike_loses, tear_down);
    g_test_add("/locator/failed-solve", Script, NULL, set_up, test_failed_solve_is_lost, tear_down);
    g_test_add_func("/locator/same-speed", test_same_speed);
    g_test_add_func("/locator/short-scan", test_short_scan);
    return g_test_run();
}
