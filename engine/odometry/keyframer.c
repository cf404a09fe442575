#include "odometry/keyframer.h"

#include "registration/voxel-filter.h"

#define KEYFRAMES_PER_SCENE 5
#define MAX_TURN (45 * SW_DEGREE)
#define SPARSE_SCAN 4000     /* points; such a scan has none to spare */
#define FAR_POINT_RANGE 1.1  /* scene sizes */
#define FAR_POINT_INTERVAL 5 /* scans */
#define MAX_SCANS 200        /* bounds what a crash loses while the sensor stands still */

/* The deviations that are assumed of one scan's step. */
#define GOOD_DEVIATION 0.005 /* metres */
#define POOR_DEVIATION 0.05
#define ADRIFT_METRES 5 /* or the scene's size, if that is more */
#define ADRIFT_RADIANS 1

struct SwKeyframer {
    const SwSettings *settings;
    GQueue complete;
    SwKeyframe *growing;
    int next_id;
    guint last_size;
    gboolean was_lost;
    SwPose latest;
    SwMat6 covariance; /* of that pose against the last keyframe's, as a step at the former */
    SwVoxelFilter filter, speck_filter;
    SwCloud moved;
};

SwKeyframer *sw_keyframer_new(const SwSettings *settings)
{
    SwKeyframer *keyframer = g_new0(SwKeyframer, 1);
    keyframer->settings = settings;
    keyframer->latest = SW_POSE_IDENTITY;
    return keyframer;
}

void sw_keyframer_free(SwKeyframer *keyframer)
{
    if (!keyframer)
        return;
    g_queue_clear_full(&keyframer->complete, (GDestroyNotify)sw_keyframe_free);
    sw_keyframe_free(keyframer->growing);
    sw_voxel_filter_clear(&keyframer->filter);
    sw_voxel_filter_clear(&keyframer->speck_filter);
    sw_cloud_clear(&keyframer->moved);
    g_free(keyframer);
}

static SwMat6 even_covariance(double metres, double radians)
{
    return sw_information_from_deviations(1 / metres, 1 / radians);
}

/* An error of the heading so far carries the sensor aside as it moves on: the adjoint has that
 * lever arm. */
static void propagate_covariance(SwKeyframer *keyframer, const SwTrackedScan *tracked, SwPose pose)
{
    double size = tracked->scan.scene_size;
    double metres = tracked->sweep.health == SW_HEALTH_GOOD ? GOOD_DEVIATION : POOR_DEVIATION;
    SwMat6 step = tracked->covariance;
    if (tracked->is_adrift)
        step = even_covariance(MAX(size, ADRIFT_METRES), ADRIFT_RADIANS);
    else if (!(step.m[0][0] > 0) || tracked->sweep.health == SW_HEALTH_LOST)
        step = even_covariance(metres, metres / size);
    SwMat6 adjoint = sw_mat6_adjoint(sw_pose_between(pose, keyframer->latest));
    keyframer->covariance = sw_mat6_sandwich(&adjoint, &keyframer->covariance);
    sw_mat6_add(&keyframer->covariance, &step, 1);
    keyframer->latest = pose;
}

static void begin_keyframe(SwKeyframer *keyframer, const SwPreparedScan *scan, SwPose pose)
{
    SwKeyframe *keyframe = keyframer->growing = sw_keyframe_new();
    keyframe->id = keyframer->next_id++;
    keyframe->predecessor = keyframe->id > 0 ? keyframe->id - 1 : SW_NO_KEYFRAME;
    keyframe->time = scan->time;
    keyframe->odometry_from_keyframe = pose;
    keyframe->scene_size = scan->scene_size;
    keyframe->voxel = scan->detail_voxel;
    keyframe->rig = scan->rig;
    keyframe->cloud = sw_cloud_new();
    sw_cloud_reserve(keyframe->cloud, keyframer->last_size + keyframer->last_size / 4);
    sw_mat6_invert(keyframer->covariance, &keyframe->information);
    keyframer->covariance = (SwMat6){0};
    sw_voxel_filter_reset(
        &keyframer->filter, keyframe->voxel,
        MAX(keyframer->last_size, 4 * MAX(scan->detail.count, scan->thinned.count)));
    sw_voxel_filter_reset(&keyframer->speck_filter, keyframe->voxel, 8 * scan->specks.count);
}

static gboolean is_full(const SwKeyframer *keyframer, SwPose pose)
{
    const SwKeyframe *keyframe = keyframer->growing;
    double spacing = keyframer->settings->keyframe_spacing > 0
                         ? keyframer->settings->keyframe_spacing
                         : keyframe->scene_size / KEYFRAMES_PER_SCENE;
    SwPose step = sw_pose_between(keyframe->odometry_from_keyframe, pose);
    return sw_vec3_norm(step.translation) >= spacing || sw_quat_angle(step.rotation) >= MAX_TURN ||
           keyframe->sweeps->len >= MAX_SCANS;
}

static void merge_points(SwKeyframer *keyframer, const SwPreparedScan *scan, const SwSweep *local)
{
    SwKeyframe *keyframe = keyframer->growing;
    const SwCloud *source = scan->detail.count > 0 ? &scan->detail : &scan->thinned;
    sw_sweep_deskew_into(local, source, &keyframer->moved);

    SwCloud placed = *source;
    placed.x = keyframer->moved.x;
    placed.y = keyframer->moved.y;
    placed.z = keyframer->moved.z;
    guint first = keyframe->cloud->count;

    /* Far points seldom share a voxel, and nearer keyframes will see those places better. */
    gboolean all = scan->detail.count > 0 || scan->thinned.count < SPARSE_SCAN ||
                   (keyframe->sweeps->len - 1) % FAR_POINT_INTERVAL == 0;
    keyframer->filter.reach = all ? INFINITY : (float)(FAR_POINT_RANGE * keyframe->scene_size);
    sw_voxel_filter_pass(&keyframer->filter, &placed, keyframe->cloud);
    if (scan->specks.count > 0) {
        /* Apart, so that a speck never takes a surface's voxel. */
        sw_cloud_copy(&keyframer->moved, &scan->specks);
        sw_sweep_deskew_into(local, &scan->specks, &keyframer->moved);
        sw_voxel_filter_pass(&keyframer->speck_filter, &keyframer->moved, keyframe->cloud);
    }
    for (guint i = first; i < keyframe->cloud->count; i++)
        keyframe->cloud->time[i] = (float)(scan->time - keyframe->time);
}

void sw_keyframer_add(SwKeyframer *keyframer, const SwTrackedScan *tracked)
{
    SwPose pose = sw_sweep_pose_at(&tracked->sweep, 0);
    propagate_covariance(keyframer, tracked, pose);

    /* A keyframe is rigid, so what follows a loss must not share one with what came before. */
    gboolean has_points = tracked->sweep.health != SW_HEALTH_LOST;
    if (keyframer->growing &&
        (is_full(keyframer, pose) || tracked->is_adrift || (keyframer->was_lost && has_points)))
        sw_keyframer_flush(keyframer);
    keyframer->was_lost = !has_points;
    if (!keyframer->growing)
        begin_keyframe(keyframer, &tracked->scan, pose);

    SwSweep local =
        sw_sweep_move(&tracked->sweep, sw_pose_inverse(keyframer->growing->odometry_from_keyframe));
    local.spin = tracked->scan.spin;
    local.turn =
        sw_spin_observe(&tracked->scan.thinned, &tracked->scan.rig, local.begin, local.end);
    if (tracked->is_adrift)
        local.health = SW_HEALTH_LOST; /* its step is, though its points are sound */
    g_array_append_val(keyframer->growing->sweeps, local);
    if (has_points)
        merge_points(keyframer, &tracked->scan, &local);

    /* The latest estimate has heard the most. */
    if (has_points && tracked->inertial.up_deviation > 0) {
        SwPose middle = sw_sweep_pose_at(&local, (tracked->scan.begin + tracked->scan.end) / 2);
        keyframer->growing->plumb = (SwPlumb){sw_quat_apply(middle.rotation, tracked->inertial.up),
                                              tracked->inertial.up_deviation};
    }
}

void sw_keyframer_flush(SwKeyframer *keyframer)
{
    if (!keyframer->growing)
        return;
    keyframer->last_size = keyframer->growing->cloud->count;
    g_queue_push_tail(&keyframer->complete, g_steal_pointer(&keyframer->growing));
}

SwKeyframe *sw_keyframer_pop(SwKeyframer *keyframer)
{
    return g_queue_pop_head(&keyframer->complete);
}
