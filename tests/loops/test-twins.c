/* Places that look alike must not be joined. */
#include "survey.h"

static guint count_doubted(const GArray *loops, SwDoubt doubt)
{
    guint count = 0;
    for (guint i = 0; i < loops->len; i++)
        count += g_array_index(loops, SwEdge, i).doubt == doubt;
    return count;
}

/* The same street at a quarter of its size passes for a building. */
static void test_adrift_indoors(Survey *survey, gconstpointer data)
{
    record_street(survey, SW_QUAT_IDENTITY);
    for (guint id = 0; id < survey->keyframes->len; id++) {
        SwKeyframe *keyframe = keyframe_at(survey, id);
        SwVec3 *place = &keyframe->odometry_from_keyframe.translation;
        *place = sw_vec3_scale(*place, 0.25);
        keyframe->scene_size /= 4;
        keyframe->voxel /= 4;
        for (guint i = 0; i < keyframe->cloud->count; i++)
            sw_cloud_set_position(keyframe->cloud, i,
                                  sw_vec3_scale(sw_cloud_position(keyframe->cloud, i), 0.25));
    }
    g_autoptr(GArray) near = map(survey, &(Fault){10, {0, 0.5}, 5});
    g_assert_cmpuint(check_accepted(survey, near, 0.002), ==, 2);
    g_autoptr(GArray) far = map(survey, &(Fault){10, {0, 7.5}, 5});
    g_assert_cmpuint(check_accepted(survey, far, 0.002), ==, 0);
    g_assert_cmpuint(far->len, >=, 1);
    g_assert_cmpint(g_array_index(far, SwEdge, 0).doubt, ==, SW_DOUBT_LOOKALIKE);
}

/* Twins match as well as any true loop, so that only the graph can tell them apart. */
static void check_twins(Survey *survey, SwSimulation *simulation, double seconds_apart)
{
    record(survey, simulation, 5, 3);
    g_autoptr(GArray) loops = map(survey, &(Fault){0});
    g_assert_cmpuint(check_accepted(survey, loops, 0.005), >=, 3);

    SwEdge loop;
    int first = 6, twin = first + (int)(2 * seconds_apart);
    g_array_index(survey->poses, SwPose, twin) = g_array_index(survey->poses, SwPose, first);
    g_assert_true(join(survey, first, twin, &loop, NULL));
    g_assert_cmpfloat(loop.overlap, >, 0.7);
    g_assert_cmpint(loop.doubt, ==, SW_DOUBT_BENDS_PATH);
}

static void test_twin_rooms(Survey *survey, gconstpointer data)
{
    check_twins(survey, sw_simulate_twin_rooms(), 18);
}

static void test_twin_storeys(Survey *survey, gconstpointer data)
{
    check_twins(survey, sw_simulate_twin_storeys(), 16);

    /* Not even where the path is so unsure that drift could explain a storey. */
    g_autoptr(GArray) loops = map(survey, &(Fault){.at = 31, .metres = 2});
    g_assert_cmpuint(check_accepted(survey, loops, 0.005), >=, 3);
    g_assert_cmpuint(count_doubted(loops, SW_DOUBT_OTHER_STOREY), >, 0);
}

/* The tracker stands still along the hall, so that the map has the second room on the first. */
static void check_slip(Survey *survey, SwSimulation *rooms, double claimed, SwDoubt doubt)
{
    record(survey, rooms, 5, 3);
    g_autoptr(GArray) loops = map(survey, &(Fault){22, {-0.7}, claimed, 9});
    g_assert_cmpuint(check_accepted(survey, loops, 0.005), >=, 3);
    g_assert_cmpuint(count_doubted(loops, doubt), >, 0);
}

/* Nothing in the clouds tells the rooms apart, but the steps say that nothing held them. */
static void test_weak_stretch(Survey *survey, gconstpointer data)
{
    check_slip(survey, sw_simulate_twin_rooms(), 0.1, SW_DOUBT_LOOKALIKE);
}

/* The steps claim to be sure, but the second room has more furniture. */
static void test_silent_slip(Survey *survey, gconstpointer data)
{
    SwSimulation *rooms = sw_simulate_twin_rooms();
    for (int i = 0; i < 4; i++) {
        SwVec3 corner = {7.5 + 3.7 * (i % 2), i < 2 ? 0.1 : 3.2, 0};
        sw_world_add_box(rooms->world, corner, sw_vec3_add(corner, sw_vec3(1.2, 0.7, 2.2)), 60);
    }
    check_slip(survey, rooms, STEP_METRES, SW_DOUBT_SEEN_THROUGH);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    add("/twins/adrift-indoors", test_adrift_indoors);
    add("/twins/twin-rooms", test_twin_rooms);
    add("/twins/twin-storeys", test_twin_storeys);
    add("/twins/weak-stretch", test_weak_stretch);
    add("/twins/silent-slip", test_silent_slip);
    return g_test_run();
}
