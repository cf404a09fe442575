#include "mapper/splice.h"

static SwSweep *sweep_at(const SwKeyframe *keyframe, guint i)
{
    return &g_array_index(keyframe->sweeps, SwSweep, i);
}

SwSplice sw_splice_after(const SwMap *stored, int recording)
{
    SwSplice splice = {(int)stored->n_keyframes,
                       -1,
                       -1,
                       SW_POSE_IDENTITY,
                       SW_POSE_IDENTITY,
                       recording,
                       SW_NO_KEYFRAME};
    for (guint id = 0; id < stored->n_keyframes; id++) {
        const SwKeyframe *keyframe = stored->keyframes[id].keyframe;
        if (keyframe->recording != recording)
            continue;
        splice.latest = keyframe->id;
        splice.anchor_scan = sweep_at(keyframe, 0)->index;
        splice.last_scan = sweep_at(keyframe, keyframe->sweeps->len - 1)->index;
        splice.stored_from_anchor = keyframe->odometry_from_keyframe;
    }
    return splice;
}

static guint count_until(const SwKeyframe *keyframe, gint64 scan)
{
    guint count = 0;
    while (count < keyframe->sweeps->len && sweep_at(keyframe, count)->index <= scan)
        count++;
    return count;
}

static SwPose odometry_from_scan(const SwKeyframe *keyframe, guint i)
{
    return i == 0 ? keyframe->odometry_from_keyframe
                  : sw_pose_compose(keyframe->odometry_from_keyframe,
                                    sw_sweep_pose_at(sweep_at(keyframe, i), 0));
}

/* The keyframe's frame moves to the first scan that stays. */
static void drop_first_scans(SwKeyframe *keyframe, guint count)
{
    const SwSweep first = *sweep_at(keyframe, count);
    SwPose new_from_old = sw_pose_inverse(sw_sweep_pose_at(&first, 0));
    double later = first.time - keyframe->time;
    double dropped_until = (sweep_at(keyframe, count - 1)->time + first.time) / 2 - keyframe->time;

    SwCloud *cloud = keyframe->cloud;
    guint kept = 0;
    for (guint i = 0; i < cloud->count; i++) {
        SwPoint point = sw_cloud_get(cloud, i);
        if (point.time < dropped_until)
            continue;
        SwVec3 position = sw_pose_apply(new_from_old, sw_cloud_position(cloud, i));
        point.time = (float)fmax(point.time - later, 0);
        sw_cloud_set(cloud, kept, point);
        sw_cloud_set_position(cloud, kept++, position);
    }
    cloud->count = kept;

    keyframe->odometry_from_keyframe = odometry_from_scan(keyframe, count);
    keyframe->time = first.time;
    keyframe->plumb.up = sw_quat_apply(new_from_old.rotation, keyframe->plumb.up);
    g_array_remove_range(keyframe->sweeps, 0, count);
    for (guint i = 0; i < keyframe->sweeps->len; i++)
        *sweep_at(keyframe, i) = sw_sweep_move(sweep_at(keyframe, i), new_from_old);
}

gboolean sw_splice_fit(SwSplice *splice, SwKeyframe *keyframe)
{
    guint until_anchor = count_until(keyframe, splice->anchor_scan);
    if (until_anchor > 0)
        splice->replayed_from_anchor = odometry_from_scan(keyframe, until_anchor - 1);
    guint n_stored = count_until(keyframe, splice->last_scan);
    if (n_stored == keyframe->sweeps->len)
        return FALSE;
    if (n_stored > 0)
        drop_first_scans(keyframe, n_stored);

    /* An exact repeat stays exact, to the last bit. */
    if (!sw_poses_equal(splice->stored_from_anchor, splice->replayed_from_anchor))
        keyframe->odometry_from_keyframe = sw_pose_compose(
            splice->stored_from_anchor,
            sw_pose_between(splice->replayed_from_anchor, keyframe->odometry_from_keyframe));
    keyframe->recording = splice->recording;
    keyframe->predecessor = splice->latest;
    keyframe->id = splice->latest = splice->next_id++;
    return TRUE;
}
