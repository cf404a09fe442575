#include "demo/scenes.h"
#include "loops/method.h"
#include "support/support.h"

static const SwLoopMethod *loops_of(SwMethod method)
{
    SwSettings settings = sw_settings_default();
    settings.method = (int)method;
    return sw_loop_method_for(&settings);
}

static SwPose stand(const SwSimulation *simulation, double time)
{
    return *(const SwPose *)simulation->path_data;
}

/* Five scans around a place near the start of the street or the room. */
static SwKeyframe *look(gboolean street, SwPose start_from_sensor)
{
    g_autoptr(SwSimulation) simulation = street ? sw_simulate_street() : sw_simulate_room();
    SwPose middle = sw_pose_compose(sw_simulation_pose(simulation, 2), start_from_sensor), pose;
    simulation->sensor = sw_simulated_spinner(32, 400);
    simulation->path = stand;
    simulation->path_data = &pose;
    g_auto(SwScan) scan = {0};
    SwKeyframe *keyframe = sw_keyframe_new();
    keyframe->scene_size = 20;
    keyframe->cloud = sw_cloud_new();
    for (int i = 0; i < 5; i++) {
        SwPose middle_from_sensor = {{street ? 0.7 * (i - 2) : 0, 0, 0},
                                     sw_quat_from_euler(0.01 * i, 0, 0)};
        pose = sw_pose_compose(middle, middle_from_sensor);
        sw_simulation_scan(simulation, i, &scan);
        sw_cloud_append_moved(keyframe->cloud, &scan.cloud, middle_from_sensor);
    }
    return keyframe;
}

static void test_verify(void)
{
    SwPose truth = {{1.5, 0.5, 0}, sw_quat_from_euler(0, 0, 2.5)};
    g_autoptr(SwKeyframe) from = look(TRUE, SW_POSE_IDENTITY);
    g_autoptr(SwKeyframe) to = look(TRUE, truth);
    g_auto(SwCloud) elsewhere = {0};
    SwRandom random = {1};
    for (int i = 0; i < 3000; i++) {
        SwVec3 point = sw_test_random_vec3(&random, 15);
        sw_cloud_append(&elsewhere, (SwPoint){(float)point.x, (float)point.y, (float)point.z});
    }
    static const SwMethod methods[] = {SW_METHOD_LITAMIN, SW_METHOD_E_LOAM, SW_METHOD_AGPC,
                                       SW_METHOD_ROLO};
    for (guint i = 0; i < G_N_ELEMENTS(methods); i++) {
        SwPose guess = sw_pose_retract(truth, (double[]){0.7, -0.5, 0.4, 0.01, -0.01, 0.04}),
               found = guess;
        g_assert_true(loops_of(methods[i])->verify(from->cloud, to->cloud, &found));
        g_test_message("off by %.3f m", sw_vec3_distance(found.translation, truth.translation));
        sw_assert_pose_near(found, truth, 0.1, 0.3 * SW_DEGREE);
        g_assert_cmpint(loops_of(methods[i])->verify(from->cloud, &elsewhere, &guess), ==,
                        methods[i] == SW_METHOD_LITAMIN);
    }
}

/* Keyframe 0 is nearest but another place, 1 is this place seen in reverse, and 2 is damaged. */
static void test_propose(void)
{
    const SwLoopMethod *e_loam = loops_of(SW_METHOD_E_LOAM);
    g_autoptr(SwKeyframe) other = look(FALSE, SW_POSE_IDENTITY);
    g_autoptr(SwKeyframe) reversed = look(TRUE, (SwPose){{0.5, 0, 0}, sw_quat_from_euler(0, 0, 3)});
    g_autoptr(SwKeyframe) own = look(TRUE, SW_POSE_IDENTITY);
    own->id = 3;
    g_autoptr(GPtrArray) descriptors =
        g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    g_ptr_array_add(descriptors, e_loam->describe(other));
    g_ptr_array_add(descriptors, e_loam->describe(reversed));
    g_ptr_array_add(descriptors, g_bytes_new_static("short", 5));
    g_ptr_array_add(descriptors, e_loam->describe(own));
    g_autoptr(GArray) poses = g_array_new(FALSE, FALSE, sizeof(SwPose));
    static const double along[] = {1, 3, 2, 0};
    for (int id = 0; id < 4; id++)
        g_array_append_val(poses, ((SwPose){{along[id], 0, 0}, SW_QUAT_IDENTITY}));
    g_autoptr(GArray) near = g_array_new(FALSE, FALSE, sizeof(int));
    g_array_append_vals(near, (int[]){0, 1, 2}, 3);

    SwLoopSearch search = {own, poses, descriptors, near};
    g_autoptr(GArray) proposals = g_array_new(FALSE, FALSE, sizeof(SwProposal));
    e_loam->propose(&search, proposals);
    g_assert_cmpuint(proposals->len, ==, 1);
    g_assert_cmpint(g_array_index(proposals, SwProposal, 0).keyframe, ==, 1);
    g_assert_cmpfloat(g_array_index(proposals, SwProposal, 0).from_from_to.translation.x, ==, -3);

    g_array_set_size(proposals, 0);
    loops_of(SW_METHOD_LITAMIN)->propose(&search, proposals);
    g_assert_cmpuint(proposals->len, ==, 3);
    g_assert_cmpint(g_array_index(proposals, SwProposal, 1).keyframe, ==, 2);
}

/* At both tolerated errors, each factor of LiTAMIN's equation 5 is a half. */
static void test_weights(void)
{
    SwLoopWeigher weigh = loops_of(SW_METHOD_LITAMIN)->weigh;
    double translation, rotation;
    weigh((double[6]){0}, &translation, &rotation);
    g_assert_cmpfloat(translation, ==, 1);
    weigh((double[6]){0.06, 0.08, 0, 0, 3 * SW_DEGREE, 0}, &translation, &rotation);
    g_assert_cmpfloat_with_epsilon(translation, 0.5, 1e-3);
    g_assert_cmpfloat(rotation, ==, translation);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/loops/verify", test_verify);
    g_test_add_func("/loops/propose", test_propose);
    g_test_add_func("/loops/weights", test_weights);
    return g_test_run();
}
