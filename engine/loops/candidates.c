#include "loops/candidates.h"

/* In scene sizes: how far apart two keyframes may be and still see the same, how much drift is
 * searched beyond that, and how long the way between two visits is at least. */
#define VIEW 0.5
#define MOST_DRIFT 1.0
#define LEAST_WAY 3.0

/* Drift is usually far less than is allowed, so only every so many keyframes look beyond VIEW. */
#define FAR_EVERY 4

static SwPose pose_of(const GArray *poses, int keyframe)
{
    return g_array_index(poses, SwPose, keyframe);
}

/* The last keyframe of an earlier visit, or -1. */
static int last_departed(const SwKeyframe *keyframe, const GArray *poses)
{
    int id = keyframe->id;
    double way = 0;
    for (; id > 0 && way < LEAST_WAY * keyframe->scene_size; id--)
        way += sw_vec3_distance(pose_of(poses, id).translation, pose_of(poses, id - 1).translation);
    return id - 1;
}

GArray *sw_find_revisited(SwPlaceIndex *index, const SwKeyframe *keyframe, const GArray *poses)
{
    GArray *near = sw_place_index_near(index, poses, pose_of(poses, keyframe->id).translation,
                                       (VIEW + MOST_DRIFT) * keyframe->scene_size);
    int last = last_departed(keyframe, poses);
    guint count = 0;
    while (count < near->len && g_array_index(near, int, count) <= last)
        count++;
    return g_array_set_size(near, count);
}

/* What the sensor looks at: near itself if it sees all round, and well ahead if its view is narrow.
 */
static SwVec3 focus_of(const SwCloud *cloud, double scene_size)
{
    SwVec3 sum = {0};
    for (guint i = 0; i < cloud->count; i++)
        sum = sw_vec3_add(sum, sw_vec3_normalize(sw_cloud_position(cloud, i)));
    SwVec3 mean = sw_vec3_scale(sum, 1.0 / MAX(cloud->count, 1));
    return sw_vec3_scale(mean, scene_size * sw_vec3_dot(mean, mean));
}

static SwCandidate candidate_at(int earlier, const SwKeyframe *keyframe, const GArray *poses,
                                SwVec3 focus)
{
    SwPose pose = sw_pose_between(pose_of(poses, earlier), pose_of(poses, keyframe->id));
    double views = sw_vec3_distance(sw_pose_apply(pose, focus), focus);
    return (SwCandidate){earlier, (sw_vec3_norm(pose.translation) + views) / 2, pose};
}

/* A candidate out of view can only be a loop if the map has drifted, so it is tried as the same
 * place. With no path to it, any drift is possible. */
static gboolean admit(SwCandidate *candidate, const SwKeyframe *keyframe, const SwPaths *paths)
{
    double beyond = candidate->distance - VIEW * keyframe->scene_size;
    if (beyond <= 0)
        return TRUE;
    SwPrediction prediction;
    if (keyframe->id % FAR_EVERY != 0 ||
        (sw_paths_predict(paths, candidate->keyframe, &prediction) &&
         beyond > sw_prediction_drift(&prediction)))
        return FALSE;
    candidate->from_from_to.translation = (SwVec3){0};
    return TRUE;
}

static int compare_candidates(gconstpointer first, gconstpointer second)
{
    const SwCandidate *a = first, *b = second;
    return (a->distance > b->distance) - (a->distance < b->distance);
}

GArray *sw_choose_candidates(const GArray *revisited, const SwKeyframe *keyframe,
                             const SwCloud *cloud, const GArray *poses, const SwPaths *paths)
{
    GArray *candidates = g_array_new(FALSE, FALSE, sizeof(SwCandidate));
    SwVec3 focus = focus_of(cloud, keyframe->scene_size);
    const int *ids = (const int *)revisited->data;
    SwCandidate best = {.distance = INFINITY};
    for (guint i = 0; i < revisited->len; i++) {
        SwCandidate candidate = candidate_at(ids[i], keyframe, poses, focus);
        if (candidate.distance < best.distance)
            best = candidate;
        if (i + 1 < revisited->len && ids[i + 1] == ids[i] + 1)
            continue;
        if (admit(&best, keyframe, paths))
            g_array_append_val(candidates, best);
        best.distance = INFINITY;
    }
    g_array_sort(candidates, compare_candidates);
    return candidates;
}
