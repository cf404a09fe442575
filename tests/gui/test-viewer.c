/* The parts of the window that need no display. */
#include "common/paths.h"
#include "common/text.h"
#include "review/queue.h"
#include "start/choice-names.h"
#include "support/support.h"
#include "viewer/navigation.h"
#include "viewer/overlay.h"

#include <cglm/cglm.h>

/* Far from the origin, where a float cannot tell points half a metre apart. */
static SwCamera distant_camera(gboolean is_orthographic)
{
    SwCamera camera = sw_camera_default();
    camera.target = sw_vec3(5e5, 6e6, 300);
    camera.is_orthographic = is_orthographic;
    camera.width = 900;
    camera.height = 600;
    return camera;
}

/* Goes through the matrix that the GPU is given. */
static void assert_shows_at(const SwCamera *camera, SwVec3 point, double x, double y)
{
    SwPose eye_from_model =
        sw_pose_between(sw_camera_world_from_eye(camera), (SwPose){point, SW_QUAT_IDENTITY});
    mat4 clip_from_model;
    sw_camera_clip_from_model(camera, eye_from_model, 0.004, clip_from_model);
    const float *clip = clip_from_model[3];
    g_assert_cmpfloat(fabsf(clip[2]), <, clip[3]);
    g_assert_cmpfloat_with_epsilon((1 + clip[0] / clip[3]) * camera->width / 2, x, 0.01);
    g_assert_cmpfloat_with_epsilon((1 - clip[1] / clip[3]) * camera->height / 2, y, 0.01);
}

static void test_anchor_follows_pointer(gconstpointer is_orthographic)
{
    SwCamera camera = distant_camera(GPOINTER_TO_INT(is_orthographic));
    double depth = sw_camera_depth_of(&camera, camera.target) - 19;
    SwVec3 anchor = sw_camera_unproject(&camera, 200, 450, depth);
    assert_shows_at(&camera, anchor, 200, 450);
    sw_camera_orbit(&camera, anchor, 1.1, -0.3);
    assert_shows_at(&camera, anchor, 200, 450);
    sw_camera_zoom(&camera, anchor, 0.1);
    assert_shows_at(&camera, anchor, 200, 450);
    g_assert_cmpfloat_with_epsilon(camera.distance, is_orthographic ? 5 : 3.1, 1e-6);
    sw_camera_pan(&camera, anchor, 40, -25);
    assert_shows_at(&camera, anchor, 240, 425);

    double x = 0, y = 0;
    g_assert_true(sw_camera_project(&camera, anchor, &x, &y));
    g_assert_cmpfloat(hypot(x - 240, y - 425), <, 1e-3);
}

static void test_scrolling(void)
{
    const SwCamera start = distant_camera(FALSE);
    SwVec3 anchor = sw_camera_unproject(&start, 200, 450, start.distance);

    /* A touchpad's many small steps add up to as much as a wheel's notches, and can be taken back.
     */
    SwCamera wheel = start, touchpad = start;
    sw_navigation_scroll(&wheel, anchor, GDK_SCROLL_UNIT_WHEEL, 0, 0, -2);
    for (int i = 0; i < 100; i++)
        sw_navigation_scroll(&touchpad, anchor, GDK_SCROLL_UNIT_SURFACE, 0, 0.2, -0.5);
    g_assert_cmpfloat_with_epsilon(wheel.distance, start.distance / 1.44, 1e-6);
    g_assert_cmpfloat_with_epsilon(touchpad.distance, wheel.distance, 1e-6);
    assert_shows_at(&touchpad, anchor, 200, 450);
    sw_navigation_scroll(&touchpad, anchor, GDK_SCROLL_UNIT_SURFACE, 0, 0, 50);
    g_assert_cmpfloat(sw_vec3_distance(touchpad.target, start.target), <, 1e-6);

    sw_navigation_scroll(&touchpad, anchor, GDK_SCROLL_UNIT_SURFACE, GDK_SHIFT_MASK, 30, -10);
    assert_shows_at(&touchpad, anchor, 170, 460);
    sw_navigation_scroll(&wheel, anchor, GDK_SCROLL_UNIT_WHEEL, GDK_SHIFT_MASK, 0, 1);
    assert_shows_at(&wheel, anchor, 200, 425);
}

static void test_culling(void)
{
    SwCamera camera = distant_camera(FALSE);
    double edge = sw_camera_pixel_size(&camera, 100) * camera.width / 2;
    g_assert_cmpfloat(sw_camera_apparent_radius(&camera, (SwSphere){{edge + 4, 0, -100}, 5}), >, 0);
    g_assert_cmpfloat(sw_camera_apparent_radius(&camera, (SwSphere){{edge + 7, 0, -100}, 5}), ==,
                      0);
    g_assert_cmpfloat(sw_camera_apparent_radius(&camera, (SwSphere){{0, 0, 6}, 5}), ==, 0);
    g_assert_cmpfloat(sw_camera_apparent_radius(&camera, (SwSphere){{0, 0, 1}, 5}), >, 300);
}

/* 10,000 points in order along a slope 100 m long and 10 m high. */
static SwTile *slope_tile(void)
{
    g_auto(SwCloud) cloud = {0};
    for (int i = 0; i < 10000; i++)
        sw_cloud_append(&cloud, (SwPoint){0.01F * i, 0, 0.001F * i});
    return sw_tile_new(0, &cloud, NULL, 0.01, 1);
}

static void test_prefix_is_even(void)
{
    g_autoptr(SwTile) tile = slope_tile();
    g_autofree gboolean *seen = g_new0(gboolean, tile->count);
    guint quarters[4] = {0};
    g_assert_cmpuint(tile->count, ==, 10000);
    for (guint i = 0; i < tile->count; i++) {
        long index = lround(100 * tile->points[i].x * tile->unit);
        g_assert_false(seen[index]);
        seen[index] = TRUE;
        quarters[index / 2500] += i < 1000;
    }
    for (int i = 0; i < 4; i++)
        g_assert_cmpfloat_with_epsilon(quarters[i], 250, 50);
}

#define KEYFRAMES 12

/* Keyframes 10 m apart along x, at survey coordinates, and a loop in each state. */
typedef struct {
    GArray *sweeps;
    SwKeyframe owned[KEYFRAMES];
    SwMapKeyframe keyframes[KEYFRAMES];
    int order[KEYFRAMES];
    SwEdge edges[KEYFRAMES - 1 + 4];
    SwMap map;
    SwScene scene;
} Street;

static void build_street(Street *street, gconstpointer data)
{
    SwSweep sweep = {.time = 1, .n_knots = 1, .knots = {SW_POSE_IDENTITY}};
    street->sweeps = g_array_append_val(g_array_new(FALSE, FALSE, sizeof sweep), sweep);
    for (int i = 0; i < KEYFRAMES; i++) {
        street->owned[i] = (SwKeyframe){i, SW_FIRST_RECORDING, i - 1, .sweeps = street->sweeps};
        street->keyframes[i] = (SwMapKeyframe){&street->owned[i], {{10.0 * i}, SW_QUAT_IDENTITY}};
    }
    for (int i = 1; i < KEYFRAMES; i++)
        street->edges[i - 1] = (SwEdge){-i,
                                        SW_EDGE_ODOMETRY,
                                        i - 1,
                                        i,
                                        .information = sw_information_from_deviations(0.01, 0.01),
                                        .state = SW_EDGE_ACCEPTED};
    SwEdge *loops = street->edges + KEYFRAMES - 1;
    loops[0] = (SwEdge){1, SW_EDGE_LOOP, 0, 1, .state = SW_EDGE_REJECTED};
    loops[1] = (SwEdge){2, SW_EDGE_LOOP, 2, 3, .state = SW_EDGE_ACCEPTED, .contradicts = TRUE};
    loops[2] = (SwEdge){3, SW_EDGE_LOOP, 4, 5, .state = SW_EDGE_ACCEPTED};
    loops[3] = (SwEdge){4, SW_EDGE_LOOP, 6, 8, .state = SW_EDGE_PROPOSED};
    street->map = (SwMap){.n_keyframes = KEYFRAMES,
                          .n_edges = G_N_ELEMENTS(street->edges),
                          .edges = street->edges,
                          .n_loops = 4,
                          .loops = loops,
                          .world_from_map = {{5e5, 5.4e6, 100}, SW_QUAT_IDENTITY}};
    sw_map_set_keyframes(&street->map, street->keyframes, street->order);
    sw_scene_aim(&street->scene, &street->map);
}

static void clear_street(Street *street, gconstpointer data)
{
    sw_scene_clear(&street->scene);
    g_array_unref(street->sweeps);
}

static void test_glide(Street *street, gconstpointer data)
{
    SwScene *scene = &street->scene;
    sw_scene_take_tile(scene, slope_tile());
    sw_scene_measure(scene, &street->map);
    g_assert_cmpfloat_with_epsilon(scene->ranges[SW_COLOUR_BY_HEIGHT].low, 100.3, 0.3);
    g_assert_cmpfloat_with_epsilon(scene->ranges[SW_COLOUR_BY_HEIGHT].high, 109.7, 0.3);

    guint revision = scene->revision;
    g_assert_cmpfloat(sw_scene_aim(scene, &street->map), ==, 0);
    sw_scene_arrange(scene, 1, &(SwComparison){0});
    sw_scene_measure(scene, &street->map);
    g_assert_cmpuint(scene->revision, ==, revision);

    street->keyframes[3].map_from_keyframe.translation.y = 0.04;
    g_assert_cmpfloat_with_epsilon(sw_scene_aim(scene, &street->map), 0.04, 1e-6);
    sw_scene_arrange(scene, 0.25, &(SwComparison){0});
    g_assert_cmpfloat_with_epsilon(scene->keyframes[3].shown.translation.y, 5400000.01, 1e-6);
    g_assert_cmpuint(scene->revision, >, revision);
}

static void test_comparison(Street *street, gconstpointer data)
{
    const SwPlacement *keyframes = street->scene.keyframes;
    SwPose turned = {{0, 1, 0}, sw_quat_from_euler(0, 0, G_PI)};
    sw_scene_arrange(&street->scene, 1, &(SwComparison){1, 9, turned});
    g_assert_cmpint(keyframes[3].role, ==, SW_SCENE_FIRST);
    g_assert_cmpint(keyframes[5].role, ==, SW_SCENE_HIDDEN);
    g_assert_cmpint(keyframes[10].role, ==, SW_SCENE_SECOND);
    sw_assert_pose_near(sw_pose_between(keyframes[1].shown, keyframes[9].shown), turned, 1e-6,
                        1e-6);
    g_assert_cmpfloat_with_epsilon(keyframes[10].shown.translation.x, 5e5, 1e-6);

    /* What lies beyond a loose step says nothing of how the two fit. */
    street->edges[2].information = sw_information_from_deviations(10, 1);
    sw_scene_aim(&street->scene, &street->map);
    sw_scene_arrange(&street->scene, 1, &(SwComparison){1, 9, turned});
    g_assert_cmpint(street->scene.keyframes[2].role, ==, SW_SCENE_FIRST);
    g_assert_cmpint(street->scene.keyframes[3].role, ==, SW_SCENE_HIDDEN);
}

/* The odd keyframes become a recording of their own, along a street 100 m to the side. */
static void test_two_recordings(Street *street, gconstpointer data)
{
    for (int i = 0; i < KEYFRAMES; i++) {
        street->owned[i].recording = SW_FIRST_RECORDING + i % 2;
        street->owned[i].predecessor = i < 2 ? SW_NO_KEYFRAME : i - 2;
        street->keyframes[i].map_from_keyframe.translation.y = i % 2 * 100;
        if (i >= 2)
            street->edges[i - 1].from = i - 2;
    }
    street->map.edges = street->edges + 1;
    street->map.n_edges = KEYFRAMES - 2;
    street->map.n_loops = 0;
    sw_map_set_keyframes(&street->map, street->keyframes, street->order);
    sw_scene_aim(&street->scene, &street->map);
    sw_scene_arrange(&street->scene, 1, &(SwComparison){0, 11, SW_POSE_IDENTITY});
    g_assert_cmpint(street->scene.keyframes[4].role, ==, SW_SCENE_FIRST);
    g_assert_cmpint(street->scene.keyframes[1].role, ==, SW_SCENE_HIDDEN);

    g_autoptr(GArray) strokes = g_array_new(FALSE, FALSE, sizeof(SwStroke));
    sw_overlay_add_graph(strokes, &street->scene, &street->map);
    double length = 0;
    for (guint i = 0; i < strokes->len; i++) {
        SwStroke stroke = g_array_index(strokes, SwStroke, i);
        length += sw_vec3_distance(stroke.start, stroke.end);
    }
    g_assert_cmpfloat_with_epsilon(length, 2 * 100, 1e-6);
}

static void test_clicking(Street *street, gconstpointer data)
{
    SwCamera camera = distant_camera(FALSE);
    camera.target = street->scene.keyframes[7].pose.translation;
    SwSelection found = sw_overlay_find(&street->scene, &street->map, &camera, 452, 301);
    g_assert_cmpint(found.keyframe, ==, 7);
    g_assert_cmpint(found.loop, ==, 4);
    found = sw_overlay_find(&street->scene, &street->map, &camera, 450, 340);
    g_assert_cmpint(found.keyframe, ==, SW_NO_KEYFRAME);
    g_assert_cmpint(found.loop, ==, SW_NO_LOOP);
}

static void test_queue(Street *street, gconstpointer data)
{
    const SwMap *map = &street->map;
    g_autoptr(GArray) queue = sw_queue_list(map, SW_ANY_STATE);
    const int order[] = {4, 2, 1, 3};
    g_assert_cmpmem(queue->data, queue->len * sizeof(int), order, sizeof order);
    const int next[] = {2, 0, 3, 0};
    for (guint i = 0; i < queue->len; i++)
        g_assert_cmpint(sw_queue_next(map, queue, i), ==, next[i]);
    g_assert_cmpuint(sw_queue_find_near(map, queue, 5), ==, 3);
    g_autoptr(GArray) accepted = sw_queue_list(map, SW_EDGE_ACCEPTED);
    g_assert_cmpuint(accepted->len, ==, 2);
}

static void assert_text(char *text, const char *expected)
{
    g_assert_cmpstr(text, ==, expected);
    g_free(text);
}

static void test_text(void)
{
    assert_text(sw_format_count(999), "999");
    assert_text(sw_format_count(1342760), "1\u202F342\u202F760");
    assert_text(sw_format_clock(3752.9), "1:02:32");
    double number = 0;
    g_assert_true(sw_parse_number(" 5400000,125 ", &number));
    g_assert_cmpfloat(number, ==, 5400000.125);
    g_assert_false(sw_parse_number("5,400,000", &number));
    g_assert_false(sw_parse_number("nan", &number));
    g_assert_false(sw_parse_number("", &number));
}

static void test_paths(void)
{
    assert_text(sw_path_with_extension("/a.b/ride", "las"), "/a.b/ride.las");
    g_autofree char *at_home = g_build_filename(g_get_home_dir(), "ride.scanweave", NULL);
    assert_text(sw_path_place(at_home), "~");

    /* Only in a folder that the portal has granted can a project be kept beside its recording. */
    g_autofree char *grant = g_build_filename(g_get_user_runtime_dir(), "doc", "1a2b", NULL);
    g_autofree char *alone = g_build_filename(grant, "ride.pcap", NULL);
    g_autofree char *folder = g_build_filename(grant, "survey", NULL);
    g_autofree char *in_folder = g_build_filename(folder, "ride.pcap", NULL);
    g_autofree char *beside = g_build_filename(folder, "ride.scanweave", NULL);
    g_assert_no_errno(g_mkdir_with_parents(folder, 0700));
    g_assert_true(sw_path_is_granted_alone(alone));
    g_assert_true(sw_path_is_granted_alone("/run/flatpak/doc/1a2b/ride.pcap"));
    g_assert_false(sw_path_is_granted_alone(in_folder));
    g_assert_false(sw_path_is_granted_alone("/home/doc/1a2b/ride.pcap"));
    assert_text(sw_path_suggest_project(alone), at_home);
    assert_text(sw_path_suggest_project(in_folder), beside);
}

static void test_choice_names(void)
{
    for (const SwSettingInfo *info = sw_setting_table; info->key; info++) {
        for (guint i = 0; info->type == SW_SETTING_CHOICE && info->choices[i]; i++) {
            SwChoiceName name = sw_choice_name(info, i);
            if (!name.title)
                g_test_fail_printf("%s=%s has no name", info->key, info->choices[i]);
            /* Advice takes the place of the setting's help, so it is for all choices or none. */
            g_assert_cmpint(name.advice != NULL, ==, sw_choice_name(info, 0).advice != NULL);
        }
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_data_func("/viewer/anchor/perspective", NULL, test_anchor_follows_pointer);
    g_test_add_data_func("/viewer/anchor/orthographic", GINT_TO_POINTER(TRUE),
                         test_anchor_follows_pointer);
    g_test_add_func("/viewer/scrolling", test_scrolling);
    g_test_add_func("/viewer/culling", test_culling);
    g_test_add_func("/viewer/prefix-is-even", test_prefix_is_even);
    g_test_add("/viewer/glide", Street, NULL, build_street, test_glide, clear_street);
    g_test_add("/viewer/comparison", Street, NULL, build_street, test_comparison, clear_street);
    g_test_add("/viewer/two-recordings", Street, NULL, build_street, test_two_recordings,
               clear_street);
    g_test_add("/viewer/clicking", Street, NULL, build_street, test_clicking, clear_street);
    g_test_add("/review/queue", Street, NULL, build_street, test_queue, clear_street);
    g_test_add_func("/text/numbers", test_text);
    g_test_add_func("/text/paths", test_paths);
    g_test_add_func("/text/choice-names", test_choice_names);
    return g_test_run();
}
