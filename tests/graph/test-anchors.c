/* A drifting path of keyframes, held to fixes. */
#include "graph/anchors.h"
#include "support/support.h"

#define COUNT 120
#define ANTENNA ((SwVec3){-0.4, 0.1, 0.7})
#define WORLD_FROM_TRUTH ((SwPose){{500000, 5400000, 300}, sw_quat_from_euler(0, 0, 2.5)})

typedef struct {
    double turn, sway; /* radians: at each step, and of the sensor's pitch and roll */
    double drift;      /* radians by which each step is tracked to climb */
    double noise, stated;

    SwPose truth[COUNT];
    GArray *poses;
    SwSolvedGraph solution;
    SwAnchoring anchoring;
    SwFirmness firmness;
} Ride;

static void ride_clear(Ride *ride)
{
    g_array_unref(ride->poses);
    g_array_unref(ride->anchoring.anchors);
    sw_solved_graph_clear(&ride->solution);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Ride, ride_clear)

static SwAnchor *fix_at(const Ride *ride, int i)
{
    return &g_array_index(ride->anchoring.anchors, SwAnchor, i);
}

static void record(Ride *ride)
{
    SwRandom random = {3};
    g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    ride->poses = g_array_new(FALSE, FALSE, sizeof(SwPose));
    ride->anchoring = (SwAnchoring){
        g_array_new(FALSE, FALSE, sizeof(SwAnchor)), {0, 0, 1}, SW_DEGREE, .antenna_deviation = 1};
    SwPose carrier = SW_POSE_IDENTITY;
    for (int i = 0; i < COUNT; i++) {
        SwQuat sway = sw_quat_from_euler(ride->sway * sin(i), ride->sway * sin(1.7 * i), 0);
        ride->truth[i] = sw_pose_compose(carrier, (SwPose){.rotation = sway});
        carrier = sw_pose_compose(
            carrier,
            (SwPose){{2, 0, 0}, sw_quat_from_euler(0, 0, ride->turn * (1 + 3 * cos(i / 8.0)))});
        g_array_append_val(ride->poses, ride->truth[0]);
        SwVec3 place = sw_pose_apply(sw_pose_compose(WORLD_FROM_TRUTH, ride->truth[i]), ANTENNA);
        SwAnchor fix = {i,
                        SW_POSE_IDENTITY,
                        sw_vec3_add(place, sw_test_random_vec3(&random, sqrt(3) * ride->noise)),
                        ride->stated,
                        ride->stated,
                        TRUE,
                        1};
        g_array_append_val(ride->anchoring.anchors, fix);
        if (i == 0)
            continue;
        SwEdge step = {.from = i - 1,
                       .to = i,
                       .from_from_to = sw_pose_compose(
                           sw_pose_between(ride->truth[i - 1], ride->truth[i]),
                           (SwPose){.rotation = sw_quat_from_euler(0, -ride->drift, 0)}),
                       .information = sw_information_from_deviations(0.002, 2e-4),
                       .state = SW_EDGE_ACCEPTED};
        g_array_append_val(edges, step);
    }
    g_assert_true(
        sw_graph_optimize(&(SwGraph){ride->poses, edges, .solution = &ride->solution}, NULL));
}

/* Gives the worst error of a keyframe in the world. */
static double measure(const Ride *ride)
{
    double worst = 0;
    for (int i = 0; i < COUNT; i++) {
        SwVec3 place = sw_pose_apply(ride->anchoring.world_from_map,
                                     g_array_index(ride->poses, SwPose, i).translation);
        worst = fmax(worst, sw_vec3_distance(place, sw_pose_apply(WORLD_FROM_TRUTH,
                                                                  ride->truth[i].translation)));
    }
    return worst;
}

static void place(Ride *ride)
{
    g_assert_true(sw_anchors_place(&ride->solution, &ride->anchoring, &ride->firmness));
}

static void bend(Ride *ride)
{
    g_assert_true(sw_anchors_bend(&ride->solution, &ride->anchoring, ride->poses));
    g_assert_true(sw_poses_equal(g_array_index(ride->poses, SwPose, 0), ride->truth[0]));
}

static void test_false_fixes(void)
{
    g_auto(Ride) ride = {0.03, 0.3, 3e-4, 0.02, 0.02};
    record(&ride);
    for (int i = 70; i < 85; i++)
        fix_at(&ride, i)->in_world.x += 1.5;
    fix_at(&ride, 0)->in_world.y -= 1e5;
    place(&ride);
    g_assert_cmpfloat(measure(&ride), >, 0.1);
    bend(&ride);
    g_assert_cmpfloat(measure(&ride), <, 0.055);
    g_assert_cmpfloat(sw_vec3_distance(ride.anchoring.found_antenna, ANTENNA), <, 0.03);
    for (int i = 0; i < COUNT; i++)
        g_assert_cmpint(fix_at(&ride, i)->is_refused, ==, i == 0 || (i >= 70 && i < 85));
    g_assert_cmpfloat_with_epsilon(fix_at(&ride, 75)->residual.x, -1.5, 0.08);
    g_assert_cmpfloat(ride.anchoring.scatter, <, 1.3);
    g_assert_cmpfloat(ride.firmness.tilt, <, 0.05 * SW_DEGREE);
}

static double measure_warp(const Ride *ride)
{
    double worst = 0;
    for (int i = 0; i < COUNT; i++)
        worst = fmax(worst, sw_vec3_distance(g_array_index(ride->poses, SwPose, i).translation,
                                             ride->truth[i].translation));
    return worst;
}

static void test_boastful_receiver(void)
{
    g_auto(Ride) ride = {0.03, 0.3, 0, 1, 0.02};
    record(&ride);
    place(&ride);
    bend(&ride);
    g_assert_cmpfloat_with_epsilon(ride.anchoring.scatter, 50, 15);
    g_assert_cmpfloat(measure_warp(&ride), <, 0.15);
}

static void test_straight_path(void)
{
    g_auto(Ride) ride = {0, 0, 0, 0.02, 0.02};
    record(&ride);
    place(&ride);
    bend(&ride);
    g_assert_cmpfloat(ride.firmness.tilt, >, 10 * SW_DEGREE);
    g_assert_cmpfloat(ride.firmness.heading, <, 0.05 * SW_DEGREE);
    g_assert_cmpfloat(ride.firmness.antenna, >, 0.9);
    SwVec3 up = sw_quat_apply(ride.anchoring.world_from_map.rotation, sw_vec3(0, 0, 1));
    g_assert_cmpfloat(hypot(up.x, up.y), <, 0.05 * SW_DEGREE);
}

static void test_no_heights(void)
{
    g_auto(Ride) ride = {0.03, 0, 0, 0.02, 0.02};
    record(&ride);
    for (int i = 0; i < COUNT; i++)
        fix_at(&ride, i)->vertical = fix_at(&ride, i)->in_world.z = 0;
    place(&ride);
    bend(&ride);
    g_assert_cmpfloat_with_epsilon(ride.anchoring.world_from_map.translation.z, 0, 0.01);
    ride.anchoring.world_from_map.translation.z = WORLD_FROM_TRUTH.translation.z;
    g_assert_cmpfloat(measure(&ride), <, 0.3);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/anchors/false-fixes", test_false_fixes);
    g_test_add_func("/anchors/boastful-receiver", test_boastful_receiver);
    g_test_add_func("/anchors/straight-path", test_straight_path);
    g_test_add_func("/anchors/no-heights", test_no_heights);
    return g_test_run();
}
