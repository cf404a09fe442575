#include "refinement/samples.h"

#include "odometry/viewpoint.h"

#define SAMPLES 8000 /* of each keyframe, for either use */
#define HELD_OUT_SHARE 0.3

/* Each point draws a lot from 0 to 1. Those from `low` on are taken, up to `high` at most. */
static SwCloud *draw_lots(const SwRefinementJob *job, int keyframe, double low, double high,
                          GError **error)
{
    SwCloud *cloud = job->load(keyframe, job->data, error);
    if (!cloud)
        return NULL;
    high = fmin(high, low + SAMPLES / (cloud->count + 1.0));
    guint kept = 0;
    for (guint i = 0; i < cloud->count; i++) {
        double lot = sw_voxel_hash((guint64)keyframe << 32 | i) * 0x1p-32;
        sw_cloud_set(cloud, kept, sw_cloud_get(cloud, i));
        kept += (lot >= low) & (lot < high) & !(cloud->ring[i] & SW_RING_SPECK);
    }
    cloud->count = kept;
    return cloud;
}

SwCloud *sw_samples_hold_out(const SwRefinementJob *job, int keyframe, GError **error)
{
    return draw_lots(job, keyframe, 0, HELD_OUT_SHARE, error);
}

gboolean sw_samples_draw(const SwRefinementJob *job, int keyframe, const SwCorrection *correction,
                         SwPose frame_from_keyframe, GArray *samples, GError **error)
{
    g_autoptr(SwCloud) cloud = draw_lots(job, keyframe, HELD_OUT_SHARE, 1, error);
    if (!cloud)
        return FALSE;
    sw_correction_apply(correction, job->keyframes[keyframe], cloud);
    guint first = samples->len;
    g_array_set_size(samples, first + cloud->count);
    for (guint i = 0; i < cloud->count;) {
        SwPose sensor = sw_pose_compose(frame_from_keyframe,
                                        sw_viewpoint_of(job->keyframes[keyframe], cloud, i));
        SwVec3 axis = sw_quat_apply(sensor.rotation, sw_vec3(0, 0, 1));
        for (guint end = sw_viewpoint_run_end(cloud, i); i < end; i++) {
            SwVec3 point = sw_pose_apply(frame_from_keyframe, sw_cloud_position(cloud, i));
            SwVec3 lift = sw_beam_lift(sw_vec3_sub(point, sensor.translation), axis);
            g_array_index(samples, SwSurfaceSample, first + i) =
                (SwSurfaceSample){{(float)point.x, (float)point.y, (float)point.z},
                                  {(float)lift.x, (float)lift.y, (float)lift.z}};
        }
    }
    return TRUE;
}
