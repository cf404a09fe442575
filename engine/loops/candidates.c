#include "loops/candidates.h"

/* In scene sizes: how far apart two keyframes may be and still see the same, how much drift is
 * searched beyond that, and how long the way between two visits is at least. */
#define VIEW 0.5
#define MOST_DRIFT 1.0
#define LEAST_WAY 3.0

/* A narrow view leaves a place by turning too. */
#define WAY_PER_RADIAN 0.25

/* Of the visits within this many scene sizes the oldest is best: all later ones then hang on the
 * same keyframes, which keeps drift from adding up and the graph's factor sparse. */
#define CLOSE 0.25

static SwPose pose_of(const GArray *poses, int keyframe)
{
    return g_array_index(poses, SwPose, keyframe);
}

int sw_last_departed(const SwEdgeIndex *edges, const SwKeyframe *keyframe, const GArray *poses)
{
    int id = keyframe->id, before = sw_edge_index_along(edges, id, -1);
    for (double way = 0; before >= 0 && way < LEAST_WAY * keyframe->scene_size;) {
        SwPose step = sw_pose_between(pose_of(poses, before), pose_of(poses, id));
        way += sw_vec3_norm(step.translation) +
               WAY_PER_RADIAN * keyframe->scene_size * sw_quat_angle(step.rotation);
        id = before;
        before = sw_edge_index_along(edges, id, -1);
    }
    return before;
}

GArray *sw_find_revisited(SwPlaceIndex *places, const SwEdgeIndex *edges,
                          const SwKeyframe *keyframe, const GArray *poses, double radius)
{
    GArray *near =
        sw_place_index_near(places, poses, pose_of(poses, keyframe->id).translation,
                            radius > 0 ? radius : (VIEW + MOST_DRIFT) * keyframe->scene_size);
    int last = sw_last_departed(edges, keyframe, poses), *ids = (int *)near->data;
    guint count = 0;
    for (guint i = 0; i < near->len && ids[i] <= last; i++)
        if (sw_edge_index_steps_between(edges, ids[i], last) != SW_UNCHAINED)
            ids[count++] = ids[i];
    return g_array_set_size(near, count);
}

static SwCandidate candidate_at(int earlier, const SwKeyframe *keyframe, const GArray *poses)
{
    SwPose pose = sw_pose_between(pose_of(poses, earlier), pose_of(poses, keyframe->id));
    double distance = sw_vec3_norm(pose.translation) / keyframe->scene_size;
    return (SwCandidate){earlier, distance, pose, distance <= VIEW};
}

static int compare_candidates(gconstpointer first, gconstpointer second)
{
    const SwCandidate *a = first, *b = second;
    double gap = fmax(a->distance, CLOSE) - fmax(b->distance, CLOSE);
    return gap != 0 ? (gap > 0) - (gap < 0) : a->keyframe - b->keyframe;
}

GArray *sw_choose_candidates(const GArray *revisited, const SwEdgeIndex *edges,
                             const SwKeyframe *keyframe, const GArray *poses)
{
    GArray *candidates = g_array_new(FALSE, FALSE, sizeof(SwCandidate));

    const int *ids = (const int *)revisited->data;
    SwCandidate best = {.distance = INFINITY};
    for (guint i = 0; i < revisited->len; i++) {
        SwCandidate candidate = candidate_at(ids[i], keyframe, poses);
        if (candidate.distance < best.distance)
            best = candidate;
        if (i + 1 < revisited->len && ids[i + 1] == sw_edge_index_along(edges, ids[i], 1))
            continue;
        g_array_append_val(candidates, best);
        best.distance = INFINITY;
    }
    g_array_sort(candidates, compare_candidates);
    return candidates;
}
