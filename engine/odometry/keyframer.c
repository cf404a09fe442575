#include "odometry/keyframer.h"

#include "odometry/method.h"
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
    SwStepCovariance doubt; /* gathered since the last keyframe began */
    SwVoxelFilter filter, speck_filter;
    SwCloud moved;
};

SwKeyframer *sw_keyframer_new(const SwSettings *settings)
{
    SwKeyframer *keyframer = g_new0(SwKeyframer, 1);
    keyframer->settings = settings;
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

SwStepCovariance sw_step_covariance_turn(const SwStepCovariance *covariance,
                                         SwQuat other_from_frame)
{
    SwMat3 rotation = sw_quat_to_mat3(other_from_frame);
    return (SwStepCovariance){sw_mat3_rotate_covariance(rotation, covariance->translation),
                              sw_mat3_rotate_covariance(rotation, covariance->rotation)};
}

static SwStepCovariance even_covariance(double metres, double radians)
{
    return (SwStepCovariance){sw_mat3_scale(SW_MAT3_IDENTITY, metres * metres),
                              sw_mat3_scale(SW_MAT3_IDENTITY, radians * radians)};
}

/* Writes the inverse of a covariance, seen from the keyframe, to a diagonal block. */
static void set_block(SwInformation *information, int at, SwMat3 covariance, SwQuat rotation)
{
    SwMat3 back = sw_mat3_transpose(sw_quat_to_mat3(rotation)), inverse = SW_MAT3_IDENTITY;
    sw_mat3_invert(sw_mat3_rotate_covariance(back, covariance), &inverse);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            information->m[at + i][at + j] = (inverse.m[i][j] + inverse.m[j][i]) / 2;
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
    set_block(&keyframe->information, 0, keyframer->doubt.translation, pose.rotation);
    set_block(&keyframe->information, 3, keyframer->doubt.rotation, pose.rotation);
    keyframer->doubt = (SwStepCovariance){0};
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

static void add_scan(SwKeyframer *keyframer, const SwPreparedScan *scan, const SwSweep *sweep,
                     SwStepCovariance step, gboolean has_points)
{
    keyframer->doubt.translation = sw_mat3_add(keyframer->doubt.translation, step.translation);
    keyframer->doubt.rotation = sw_mat3_add(keyframer->doubt.rotation, step.rotation);

    /* A keyframe is rigid, so what follows a loss must not share one with what came before. */
    SwPose pose = sw_sweep_pose_at(sweep, 0);
    if (keyframer->growing && (is_full(keyframer, pose) || (keyframer->was_lost && has_points)))
        sw_keyframer_flush(keyframer);
    keyframer->was_lost = !has_points;
    if (!keyframer->growing)
        begin_keyframe(keyframer, scan, pose);

    SwSweep local =
        sw_sweep_move(sweep, sw_pose_inverse(keyframer->growing->odometry_from_keyframe));
    local.spin = scan->spin;
    g_array_append_val(keyframer->growing->sweeps, local);
    if (has_points)
        merge_points(keyframer, scan, &local);
}

void sw_keyframer_add(SwKeyframer *keyframer, const SwPreparedScan *scan, const SwSweep *sweep,
                      const SwStepCovariance *covariance)
{
    double metres = sweep->health == SW_HEALTH_GOOD ? GOOD_DEVIATION : POOR_DEVIATION;
    add_scan(keyframer, scan, sweep,
             covariance ? *covariance : even_covariance(metres, metres / scan->scene_size),
             sweep->health != SW_HEALTH_LOST);
}

void sw_keyframer_add_adrift(SwKeyframer *keyframer, const SwPreparedScan *scan,
                             const SwSweep *sweep)
{
    sw_keyframer_flush(keyframer);
    add_scan(keyframer, scan, sweep,
             even_covariance(MAX(scan->scene_size, ADRIFT_METRES), ADRIFT_RADIANS), TRUE);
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
