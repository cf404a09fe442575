/* A project in which the tracker seems to have lost its way once. */
#pragma once

#include "mapper/ride.h"
#include "project/draft.h"

#define TORN_SCANS 80

/* Maps the start of the village, and writes it again at `path` with the step to its middle keyframe
 * loose, and wrong by 60 m and `turn` radians. Returns the true map, which the caller unrefs. */
static inline SwMap *torn_write(const char *path, double turn)
{
    g_autofree char *scans = ride_write("ride", TORN_SCANS);
    g_autofree char *whole_path = sw_test_path("whole.scanweave");
    g_autoptr(SwMapper) mapper = ride_start(scans, whole_path, 1);
    g_autoptr(SwSnapshot) whole = ride_wait(mapper, SW_MAPPER_FINISHED);
    SwProject *source = sw_mapper_get_project(mapper);
    const SwMap *map = whole->map;

    g_autoptr(SwProject) project =
        sw_project_create(path, sw_project_get_source(source), FALSE, NULL);
    g_autoptr(SwDraft) draft = sw_draft_begin(project, SW_DRAFT_DURABLE, NULL);
    g_auto(SwCloud) cloud = {0};
    SwPose previous = SW_POSE_IDENTITY;
    for (guint id = 0; id < map->n_keyframes; id++) {
        SwKeyframe keyframe = *map->keyframes[id].keyframe;
        keyframe.cloud = &cloud;
        g_assert_true(sw_project_load_cloud(source, (int)id, &cloud, NULL));
        SwPose pose = keyframe.odometry_from_keyframe,
               slip = {{48, -36, 0}, sw_quat_from_euler(0, 0, turn)};
        if (id > 0)
            pose = sw_pose_compose(previous, map->edges[id - 1].from_from_to);
        if (id == map->n_keyframes / 2) {
            pose = sw_pose_compose(pose, slip);
            keyframe.information = sw_information_from_deviations(2, 0.2);
        }
        keyframe.odometry_from_keyframe = pose;
        g_assert_true(sw_draft_add_keyframe(draft, &keyframe, pose, NULL));
        if (id > 0)
            sw_draft_add_edge(draft, sw_edge_from_odometry(previous, &keyframe));
        previous = pose;
    }
    draft->progress = 1;
    g_assert_true(sw_draft_commit(draft, NULL));
    return sw_map_ref(whole->map);
}

/* The distance between the last keyframes of two maps. */
static inline double torn_measure(const SwMap *map, const SwMap *truth)
{
    guint last = truth->n_keyframes - 1;
    return sw_vec3_distance(map->keyframes[last].map_from_keyframe.translation,
                            truth->keyframes[last].map_from_keyframe.translation);
}
