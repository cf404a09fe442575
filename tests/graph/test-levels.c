/* A straight drive over a known profile, by a tracker whose pitch drifts steadily. */
#include "graph/graph.h"
#include "support/support.h"

#define KEYFRAMES 200
#define STEP 5.0
#define EXTENT 10.0
#define MOUNT 2.0
#define PITCH_DRIFT 2e-5 /* radians a metre */

typedef double (*Profile)(double x);

static double level(double x)
{
    return 0;
}

static double bump(double x)
{
    return 2 * exp(-pow((x - 400) / 35, 2));
}

static double terrace(double x)
{
    return 0.25 * (1 + tanh((x - 450) / 10));
}

static double storey(double x)
{
    return 1.5 * (1 + tanh((x - 450) / 15));
}

static double hills(double x)
{
    return 2 * (1 - cos(2 * G_PI * x / 700));
}

static SwPose true_pose(Profile profile, double x)
{
    SwQuat rotation = sw_quat_from_euler(0, -atan(profile(x + 0.5) - profile(x - 0.5)), 0);
    SwPose foot = {{x, 0, profile(x)}, rotation};
    return (SwPose){sw_pose_apply(foot, sw_vec3(0, 0, MOUNT)), rotation};
}

static SwGround ground_at(Profile profile, double x)
{
    double sag = fabs(profile(x - EXTENT) + profile(x + EXTENT) - 2 * profile(x)) / 2;
    return (SwGround){{0, 0, 1}, MOUNT, EXTENT, sag + 0.0005};
}

/* Of several like recordings whose keyframes take turns. Returns the greatest error in height. */
static double drive_by_turns(int recordings, Profile profile, SwGroundMode mode, double pitch_drift)
{
    g_autoptr(GArray) poses = g_array_new(FALSE, FALSE, sizeof(SwPose));
    g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    g_autoptr(GArray) grounds = g_array_new(FALSE, FALSE, sizeof(SwGround));
    for (int id = 0; id < recordings * KEYFRAMES; id++) {
        int i = id / recordings;
        SwKeyframe keyframe = {id, .predecessor = id - recordings,
                               .odometry_from_keyframe = true_pose(profile, i * STEP),
                               .information = sw_information_from_deviations(0.01, 0.0005)};
        SwGround ground = i % 17 == 9 ? (SwGround){0} : ground_at(profile, i * STEP);
        if (i == 30)
            ground.normal.x = NAN;
        g_array_append_val(poses, keyframe.odometry_from_keyframe);
        g_array_append_val(grounds, ground);
        SwEdge edge = sw_edge_from_odometry(true_pose(profile, (i - 1) * STEP), &keyframe);
        edge.from_from_to =
            sw_pose_retract(edge.from_from_to, (double[6]){[4] = pitch_drift * STEP});
        if (i > 0)
            g_array_append_val(edges, edge);
    }
    g_assert_true(sw_graph_optimize(&(SwGraph){poses, edges, grounds, {mode}}, NULL));

    double worst = 0;
    for (int id = 0; id < recordings * KEYFRAMES; id++) {
        int i = id / recordings;
        worst = fmax(worst, fabs(g_array_index(poses, SwPose, id).translation.z -
                                 true_pose(profile, i * STEP).translation.z));
    }
    return worst;
}

static double drive(Profile profile, SwGroundMode mode, double pitch_drift)
{
    return drive_by_turns(1, profile, mode, pitch_drift);
}

/* Over hills, where no ground helps. Returns the greatest error in height, once the map is turned
 * upright by the last plumb. Every tenth keyframe has none. */
static double drive_with_plumbs(double deviation)
{
    g_autoptr(GArray) poses = g_array_new(FALSE, FALSE, sizeof(SwPose));
    g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    g_autoptr(GArray) plumbs = g_array_new(FALSE, FALSE, sizeof(SwPlumb));
    SwPlumb plumb = {0};
    for (int id = 0; id < KEYFRAMES; id++) {
        SwKeyframe keyframe = {id, .predecessor = id - 1,
                               .odometry_from_keyframe = true_pose(hills, id * STEP),
                               .information = sw_information_from_deviations(0.01, 0.0005)};
        SwQuat inverse = sw_quat_inverse(keyframe.odometry_from_keyframe.rotation);
        plumb = (SwPlumb){sw_quat_apply(inverse, sw_vec3(0, 0, 1)), id % 10 ? deviation : 0};
        g_array_append_val(poses, keyframe.odometry_from_keyframe);
        g_array_append_val(plumbs, plumb);
        SwEdge edge = sw_edge_from_odometry(true_pose(hills, (id - 1) * STEP), &keyframe);
        edge.from_from_to =
            sw_pose_retract(edge.from_from_to, (double[6]){[4] = PITCH_DRIFT * STEP});
        if (id > 0)
            g_array_append_val(edges, edge);
    }
    g_assert_true(sw_graph_optimize(&(SwGraph){poses, edges, .plumbs = plumbs}, NULL));

    SwVec3 up = sw_quat_apply(g_array_index(poses, SwPose, KEYFRAMES - 1).rotation, plumb.up);
    double worst = 0;
    for (int id = 0; id < KEYFRAMES; id++)
        worst = fmax(worst, fabs(sw_vec3_dot(g_array_index(poses, SwPose, id).translation, up) -
                                 true_pose(hills, id * STEP).translation.z));
    return worst;
}

static void test_gravity_holds_the_tilt(void)
{
    g_assert_cmpfloat(drive_with_plumbs(0), >, 9);
    g_assert_cmpfloat(drive_with_plumbs(0.02 * SW_DEGREE), <, 0.5);
}

static void test_each_recording_has_its_ground(void)
{
    g_assert_cmpfloat_with_epsilon(drive_by_turns(2, level, SW_GROUND_AUTO, PITCH_DRIFT),
                                   drive(level, SW_GROUND_AUTO, PITCH_DRIFT), 1e-4);
}

static void test_level_ground_holds(void)
{
    g_assert_cmpfloat(drive(level, SW_GROUND_OFF, PITCH_DRIFT), >, 9);
    g_assert_cmpfloat(drive(level, SW_GROUND_AUTO, PITCH_DRIFT), <, 0.1);
    g_assert_cmpfloat(drive(level, SW_GROUND_ON, PITCH_DRIFT), <, 0.1);
    g_assert_cmpfloat(drive(bump, SW_GROUND_AUTO, PITCH_DRIFT), <, 0.1);
}

static void test_nothing_is_flattened(void)
{
    const Profile profiles[] = {bump, terrace, storey, hills};
    for (gsize i = 0; i < G_N_ELEMENTS(profiles); i++)
        g_assert_cmpfloat(drive(profiles[i], SW_GROUND_AUTO, 0), <, 0.001);

    /* Nor does drift hide a step. */
    g_assert_cmpfloat(drive(terrace, SW_GROUND_AUTO, PITCH_DRIFT / 10), <, 0.2);
    g_assert_cmpfloat(drive(storey, SW_GROUND_AUTO, PITCH_DRIFT / 10), <,
                      drive(storey, SW_GROUND_OFF, PITCH_DRIFT / 10));
}

/* Drift too slight to show against the ground is left, rather than traded for the ground's errors.
 */
static void test_level_map_is_left(void)
{
    g_assert_cmpfloat(drive(level, SW_GROUND_AUTO, 1e-8), ==, drive(level, SW_GROUND_OFF, 1e-8));
}

static void test_on_knows_one_plane(void)
{
    g_assert_cmpfloat(drive(hills, SW_GROUND_ON, 0), >, 2);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/levels/level-ground-holds", test_level_ground_holds);
    g_test_add_func("/levels/nothing-is-flattened", test_nothing_is_flattened);
    g_test_add_func("/levels/level-map-is-left", test_level_map_is_left);
    g_test_add_func("/levels/each-recording-has-its-ground", test_each_recording_has_its_ground);
    g_test_add_func("/levels/on-knows-one-plane", test_on_knows_one_plane);
    g_test_add_func("/levels/gravity", test_gravity_holds_the_tilt);
    return g_test_run();
}
