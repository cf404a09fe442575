#include "viewer/scene.h"

/* The colours follow the heights only in steps of this share, since each step redraws the map. */
#define HEIGHT_TOLERANCE 0.1
#define STILL 1e-6 /* metres and radians */

void sw_scene_clear(SwScene *scene)
{
    for (guint i = 0; i < scene->count; i++)
        sw_tile_free(scene->keyframes[i].tile);
    g_free(scene->keyframes);
    *scene = (SwScene){.revision = scene->revision + 1};
}

void sw_scene_place(SwScene *scene, guint id, SwPose map_from_keyframe)
{
    g_assert(id <= scene->count);
    if (id == scene->count) {
        scene->keyframes = g_renew(SwPlacement, scene->keyframes, ++scene->count);
        scene->keyframes[id] = (SwPlacement){map_from_keyframe};
        return;
    }
    SwPose change = sw_pose_between(scene->keyframes[id].map_from_keyframe, map_from_keyframe);
    if (sw_vec3_norm(change.translation) > STILL || sw_quat_angle(change.rotation) > STILL) {
        scene->keyframes[id].map_from_keyframe = map_from_keyframe;
        scene->revision++;
    }
}

static void measure_extent(SwScene *scene, double reach)
{
    SwVec3 low = scene->keyframes[0].map_from_keyframe.translation, high = low;
    for (guint i = 1; i < scene->count; i++) {
        SwVec3 p = scene->keyframes[i].map_from_keyframe.translation;
        low = sw_vec3(fmin(low.x, p.x), fmin(low.y, p.y), fmin(low.z, p.z));
        high = sw_vec3(fmax(high.x, p.x), fmax(high.y, p.y), fmax(high.z, p.z));
    }
    scene->extent = (SwSphere){sw_vec3_lerp(low, high, 0.5), sw_vec3_distance(low, high) / 2};
    scene->extent.radius = fmax(hypot(scene->extent.radius, 1.5 * reach), 1);
}

void sw_scene_measure(SwScene *scene)
{
    g_autofree double *lows = g_new(double, scene->count);
    g_autofree double *highs = g_new(double, scene->count);
    guint count = 0;
    double reach = 0;
    for (guint i = 0; i < scene->count; i++) {
        const SwPlacement *keyframe = &scene->keyframes[i];
        if (!keyframe->tile || keyframe->tile->count == 0)
            continue;
        lows[count] = keyframe->map_from_keyframe.translation.z + keyframe->tile->low;
        highs[count++] = keyframe->map_from_keyframe.translation.z + keyframe->tile->high;
        reach += keyframe->tile->reach;
    }
    if (count == 0)
        return;
    measure_extent(scene, reach / count);

    double low = sw_quantile(lows, count, 0.1);
    double high = fmax(sw_quantile(highs, count, 0.9), low + 0.1);
    if (fabs(low - scene->low) + fabs(high - scene->high) > HEIGHT_TOLERANCE * (high - low)) {
        scene->low = low;
        scene->high = high;
        scene->revision++;
    }
}
