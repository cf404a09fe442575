/* Keyframes are simulated at their true poses, and the drift between them is added here. */
#pragma once

#include "base/error.h"
#include "base/thinner.h"
#include "demo/scenes.h"
#include "graph/factor.h"
#include "graph/graph.h"
#include "loops/loop-finder.h"
#include "loops/place.h"
#include "support/support.h"

#define SCANS_PER_KEYFRAME 3
#define STEP_METRES 0.005
#define STEP_RADIANS (STEP_METRES / 15)

typedef struct {
    SwSettings settings;
    GPtrArray *keyframes; /* their `odometry_from_keyframe` is the truth */
    GArray *poses, *edges;
    gboolean unreadable;
} Survey;

static inline void set_up(Survey *survey, gconstpointer data)
{
    survey->settings = sw_settings_default();
    survey->keyframes = g_ptr_array_new_with_free_func((GDestroyNotify)sw_keyframe_free);
    survey->poses = g_array_new(FALSE, FALSE, sizeof(SwPose));
    survey->edges = g_array_new(FALSE, FALSE, sizeof(SwEdge));
}

static inline void tear_down(Survey *survey, gconstpointer data)
{
    g_ptr_array_unref(survey->keyframes);
    g_array_unref(survey->poses);
    g_array_unref(survey->edges);
}

static inline SwKeyframe *keyframe_at(const Survey *survey, guint id)
{
    return survey->keyframes->pdata[id];
}

static inline SwPose true_pose(const Survey *survey, int from, int to)
{
    return sw_pose_between(keyframe_at(survey, from)->odometry_from_keyframe,
                           keyframe_at(survey, to)->odometry_from_keyframe);
}

static inline void add_scan(SwKeyframe *keyframe, const SwSimulation *simulation, guint index,
                            SwVoxelTable *seen)
{
    g_auto(SwScan) scan = {0};
    sw_simulation_scan(simulation, index, &scan);
    SwPose keyframe_from_world = sw_pose_inverse(keyframe->odometry_from_keyframe);
    for (guint i = 0; i < scan.cloud.count; i++) {
        SwPose sensor = sw_simulation_pose(simulation, scan.time + scan.cloud.time[i]);
        SwVec3 point = sw_pose_apply(sensor, sw_cloud_position(&scan.cloud, i));
        sw_cloud_set_position(&scan.cloud, i, sw_pose_apply(keyframe_from_world, point));
        scan.cloud.time[i] = (float)(scan.time - keyframe->time);
    }
    sw_cloud_thin(keyframe->cloud, &scan.cloud, keyframe->voxel, seen);
}

/* With an empty cloud, after the last one. */
static inline SwKeyframe *add_keyframe(Survey *survey, double time, SwPose pose, double scene_size)
{
    SwKeyframe *keyframe = sw_keyframe_new();
    keyframe->id = (int)survey->keyframes->len;
    keyframe->predecessor = keyframe->id - 1;
    keyframe->time = time;
    keyframe->odometry_from_keyframe = pose;
    keyframe->scene_size = scene_size;
    keyframe->voxel = scene_size / 100;
    keyframe->cloud = sw_cloud_new();
    g_ptr_array_add(survey->keyframes, keyframe);
    return keyframe;
}

/* Adds a keyframe every `stride` scans, and frees the simulation. */
static inline void record(Survey *survey, SwSimulation *simulation, guint stride, double scene_size)
{
    for (guint i = 0; i + stride <= sw_simulation_count_scans(simulation); i += stride) {
        double time = i * simulation->sensor.period;
        SwKeyframe *keyframe =
            add_keyframe(survey, time, sw_simulation_pose(simulation, time), scene_size);
        g_auto(SwVoxelTable) seen = {0};
        for (guint j = 0; j < SCANS_PER_KEYFRAME; j++)
            add_scan(keyframe, simulation, i + j * stride / SCANS_PER_KEYFRAME, &seen);
    }
    sw_simulation_free(simulation);
}

/* The street there and back, on a sensor mounted this way. The turn is keyframes 9 to 10. */
static inline void record_street(Survey *survey, SwQuat mounting)
{
    for (int back = 0; back < 2; back++) {
        SwSimulation *street = sw_simulate_street();
        SwVec3 ends[] = {sw_simulation_pose(street, 0).translation,
                         sw_simulation_pose(street, 5).translation};
        g_array_set_size(street->waypoints, 0);
        sw_simulation_add_waypoint(street, 0, sw_vec3_add(ends[back], sw_vec3(0, back, 0)),
                                   back * G_PI);
        sw_simulation_add_waypoint(street, 5, ends[!back], back * G_PI);
        street->carrier_from_sensor = mounting;
        street->seed += back;
        record(survey, street, 5, 15);
    }
}

static inline SwCloud *load(int keyframe, gpointer data, GError **error)
{
    const Survey *survey = data;
    if (survey->unreadable) {
        sw_fail(error, SW_ERROR_DAMAGED, "project", "no cloud");
        return NULL;
    }
    SwCloud *cloud = sw_cloud_new();
    sw_cloud_append_moved(cloud, keyframe_at(survey, keyframe)->cloud, SW_POSE_IDENTITY);
    return cloud;
}

/* The step to keyframe `at`, and so many more, are each wrong by `slip` and claim this deviation.
 */
typedef struct {
    int at;
    double slip[6], metres;
    int more;
} Fault;

static inline void add_odometry(Survey *survey, int id, const Fault *fault)
{
    SwPose pose = keyframe_at(survey, id)->odometry_from_keyframe;
    int before = keyframe_at(survey, id)->predecessor;
    if (before != SW_NO_KEYFRAME) {
        SwEdge edge = sw_edge_from_odometry(keyframe_at(survey, before)->odometry_from_keyframe,
                                            keyframe_at(survey, id));
        gboolean is_faulty = id >= fault->at && id <= fault->at + fault->more;
        double metres = is_faulty ? fault->metres : STEP_METRES;
        edge.information = sw_information_from_deviations(metres, metres / 15);
        if (is_faulty)
            edge.from_from_to = sw_pose_retract(edge.from_from_to, fault->slip);
        g_array_append_val(survey->edges, edge);
        pose = sw_pose_compose(g_array_index(survey->poses, SwPose, before), edge.from_from_to);
    }
    g_array_append_val(survey->poses, pose);
}

/* Maps from the start, and returns the loops. */
static inline GArray *map(Survey *survey, const Fault *fault)
{
    g_autoptr(SwLoopFinder) finder = sw_loop_finder_new(&survey->settings, load, survey);
    GArray *loops = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    g_array_set_size(survey->poses, 0);
    g_array_set_size(survey->edges, 0);
    for (int id = 0; id < (int)survey->keyframes->len; id++) {
        add_odometry(survey, id, fault);
        g_auto(SwPlace) place = sw_place_describe(&survey->settings, keyframe_at(survey, id));
        sw_loop_finder_remember(finder, keyframe_at(survey, id), place.descriptor);
        guint known = loops->len;
        g_assert_true(sw_loop_finder_search(finder, keyframe_at(survey, id), survey->poses,
                                            survey->edges, loops, NULL));
        for (guint i = known; i < loops->len; i++)
            g_array_append_val(survey->edges, g_array_index(loops, SwEdge, i));
        if (loops->len > known)
            g_assert_true(sw_graph_update(&(SwGraph){survey->poses, survey->edges}, NULL));
    }
    return loops;
}

static inline gboolean join(Survey *survey, int first, int second, SwEdge *loop, GError **error)
{
    g_autoptr(SwLoopFinder) finder = sw_loop_finder_new(&survey->settings, load, survey);
    return sw_loop_finder_join(finder, keyframe_at(survey, first), keyframe_at(survey, second),
                               survey->poses, survey->edges, loop, error);
}

/* Accepted loops are right, to within what their information claims, and claim no more of a turn
 * than the steps that made their submaps. Returns their number. */
static inline guint check_accepted(const Survey *survey, const GArray *loops, double metres)
{
    guint accepted = 0;
    for (guint i = 0; i < loops->len; i++) {
        const SwEdge *loop = &g_array_index(loops, SwEdge, i);
        if (loop->state != SW_EDGE_ACCEPTED)
            continue;
        SwPose truth = true_pose(survey, loop->from, loop->to);
        double error[6];
        sw_pose_error(loop->from_from_to, truth, error);
        sw_assert_pose_near(loop->from_from_to, truth, metres,
                            metres / keyframe_at(survey, loop->to)->scene_size);
        g_assert_cmpfloat(sw_mat6_quadratic(&loop->information, error), <, 10);
        for (int axis = 3; axis < 6; axis++)
            g_assert_cmpfloat(loop->information.m[axis][axis], <, pow(STEP_RADIANS, -2));
        accepted++;
    }
    return accepted;
}

static inline void add(const char *path, void (*test)(Survey *, gconstpointer))
{
    g_test_add(path, Survey, NULL, set_up, test, tear_down);
}
