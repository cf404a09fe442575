/* The parts of the viewer that need no display. */
#include "support/support.h"
#include "viewer/scene.h"

#include <cglm/cglm.h>

/* Far from the origin, where a float cannot tell points half a metre apart. */
static SwCamera distant_camera(void)
{
    SwCamera camera = sw_camera_default();
    camera.target = sw_vec3(5e5, 6e6, 300);
    camera.width = 900;
    camera.height = 600;
    return camera;
}

/* Goes through the matrix that the GPU is given. */
static void assert_shows_at(const SwCamera *camera, SwVec3 point, double x, double y)
{
    SwPose eye_from_model =
        sw_pose_between(sw_camera_map_from_eye(camera), (SwPose){point, SW_QUAT_IDENTITY});
    mat4 clip_from_model;
    sw_camera_clip_from_model(camera, eye_from_model, 0.004, clip_from_model);
    const float *clip = clip_from_model[3];
    g_assert_cmpfloat(fabsf(clip[2]), <, clip[3]);
    g_assert_cmpfloat_with_epsilon((1 + clip[0] / clip[3]) * camera->width / 2, x, 0.01);
    g_assert_cmpfloat_with_epsilon((1 - clip[1] / clip[3]) * camera->height / 2, y, 0.01);
}

static void test_anchor_follows_pointer(void)
{
    SwCamera camera = distant_camera();
    SwVec3 anchor = sw_camera_unproject(&camera, 200, 450, 31);
    assert_shows_at(&camera, anchor, 200, 450);
    sw_camera_orbit(&camera, anchor, 1.1, -0.3);
    assert_shows_at(&camera, anchor, 200, 450);
    sw_camera_zoom(&camera, anchor, 0.1);
    assert_shows_at(&camera, anchor, 200, 450);
    g_assert_cmpfloat_with_epsilon(camera.distance, 3.1, 1e-6);
    sw_camera_pan(&camera, anchor, 40, -25);
    assert_shows_at(&camera, anchor, 240, 425);
}

static void test_culling(void)
{
    SwCamera camera = distant_camera();
    double edge = 100 * camera.width / 2 / sw_camera_focal_length(&camera);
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
    return sw_tile_new(0, &cloud, 0.01, SW_QUAT_IDENTITY);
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

static void test_scene_redraws_only_when_moved(void)
{
    SwScene scene = {0};
    SwPose pose = {{0, 0, 100}, SW_QUAT_IDENTITY};
    sw_scene_place(&scene, 0, pose);
    scene.keyframes[0].tile = slope_tile();
    sw_scene_measure(&scene);
    g_assert_cmpfloat_with_epsilon(scene.low, 100.2, 0.2);
    g_assert_cmpfloat_with_epsilon(scene.high, 109.8, 0.2);

    guint revision = scene.revision;
    sw_scene_place(&scene, 0, pose);
    sw_scene_place(&scene, 1, pose);
    sw_scene_measure(&scene);
    g_assert_cmpuint(scene.revision, ==, revision);
    pose.translation.x += 0.01;
    sw_scene_place(&scene, 0, pose);
    g_assert_cmpuint(scene.revision, >, revision);
    sw_scene_clear(&scene);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/viewer/anchor-follows-pointer", test_anchor_follows_pointer);
    g_test_add_func("/viewer/culling", test_culling);
    g_test_add_func("/viewer/prefix-is-even", test_prefix_is_even);
    g_test_add_func("/viewer/scene-redraws-only-when-moved", test_scene_redraws_only_when_moved);
    return g_test_run();
}
