#include "output/points/keyframe-source.h"

static gboolean read_keyframe(gpointer data, guint piece, GArray *points, GError **error)
{
    SwKeyframeSource *keyframes = data;
    SwCloud *cloud = &keyframes->cloud;
    if (!sw_project_load_cloud(keyframes->project, (int)piece, cloud, error))
        return FALSE;

    const SwMapKeyframe *entry = &keyframes->map->keyframes[piece];
    SwPose world_from_keyframe =
        sw_pose_compose(keyframes->map->world_from_map, entry->map_from_keyframe);
    SwMat3 rotation = sw_quat_to_mat3(world_from_keyframe.rotation);
    g_array_set_size(points, cloud->count);
    for (guint i = 0; i < cloud->count; i++) {
        SwVec3 turned = sw_mat3_apply(rotation, sw_cloud_position(cloud, i));
        g_array_index(points, SwMapPoint, i) =
            (SwMapPoint){sw_vec3_add(turned, world_from_keyframe.translation),
                         entry->keyframe->time + cloud->time[i], cloud->intensity[i]};
    }
    return TRUE;
}

SwPointSource sw_keyframe_source_init(SwKeyframeSource *keyframes, SwProject *project)
{
    *keyframes = (SwKeyframeSource){project, sw_project_get_map(project)};
    return (SwPointSource){keyframes->map->n_keyframes, read_keyframe, keyframes};
}

void sw_keyframe_source_clear(SwKeyframeSource *keyframes)
{
    g_clear_pointer(&keyframes->map, sw_map_unref);
    sw_cloud_clear(&keyframes->cloud);
}
