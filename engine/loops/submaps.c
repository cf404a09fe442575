#include "loops/submaps.h"

#include "graph/mat6.h"

#define CACHE_SIZE 12

typedef struct {
    int keyframe;
    SwCloud *cloud;
    guint64 used; /* the clock when it was last asked for; 0 if empty */
} Entry;

struct SwSubmaps {
    SwCloudLoader load;
    gpointer data;
    Entry cache[CACHE_SIZE];
    guint64 clock;
};

SwSubmaps *sw_submaps_new(SwCloudLoader load, gpointer data)
{
    SwSubmaps *submaps = g_new0(SwSubmaps, 1);
    submaps->load = load;
    submaps->data = data;
    return submaps;
}

void sw_submaps_free(SwSubmaps *submaps)
{
    if (!submaps)
        return;
    for (int i = 0; i < CACHE_SIZE; i++)
        sw_cloud_free(submaps->cache[i].cloud);
    g_free(submaps);
}

const SwCloud *sw_submaps_cloud(SwSubmaps *submaps, int keyframe, GError **error)
{
    Entry *oldest = submaps->cache;
    for (Entry *entry = submaps->cache; entry < submaps->cache + CACHE_SIZE; entry++) {
        if (entry->cloud && entry->keyframe == keyframe) {
            entry->used = ++submaps->clock;
            return entry->cloud;
        }
        if (entry->used < oldest->used)
            oldest = entry;
    }
    sw_cloud_free(oldest->cloud);
    *oldest = (Entry){keyframe, submaps->load(keyframe, submaps->data, error), ++submaps->clock};
    return oldest->cloud;
}

/* The odometry edge that leads to a keyframe, if it is sure enough. */
static const SwEdge *step_to(const GArray *edges, int keyframe, double tolerance)
{
    for (guint i = edges->len; i-- > 0;) {
        const SwEdge *edge = &g_array_index(edges, SwEdge, i);
        if (edge->kind != SW_EDGE_ODOMETRY || edge->to != keyframe)
            continue;
        SwMat6 spread;
        gboolean sure = edge->state == SW_EDGE_ACCEPTED &&
                        sw_mat6_invert(edge->information, &spread) &&
                        sqrt(spread.m[0][0] + spread.m[1][1] + spread.m[2][2]) <= tolerance;
        return sure ? edge : NULL;
    }
    return NULL;
}

static gboolean append(SwSubmaps *submaps, int keyframe, SwPose submap_from_keyframe,
                       SwCloud *submap, GError **error)
{
    const SwCloud *cloud = sw_submaps_cloud(submaps, keyframe, error);
    if (cloud)
        sw_cloud_append_moved(submap, cloud, submap_from_keyframe);
    return cloud != NULL;
}

gboolean sw_submaps_merge(SwSubmaps *submaps, const GArray *edges, int first, int centre, int last,
                          double tolerance, SwCloud *submap, GError **error)
{
    submap->count = 0;
    if (!append(submaps, centre, SW_POSE_IDENTITY, submap, error))
        return FALSE;
    for (int way = -1; way <= 1; way += 2) {
        SwPose pose = SW_POSE_IDENTITY;
        for (int keyframe = centre + way; keyframe >= first && keyframe <= last; keyframe += way) {
            const SwEdge *edge = step_to(edges, way > 0 ? keyframe : keyframe + 1, tolerance);
            if (!edge)
                break;
            pose = sw_pose_compose(pose, way > 0 ? edge->from_from_to
                                                 : sw_pose_inverse(edge->from_from_to));
            if (!append(submaps, keyframe, pose, submap, error))
                return FALSE;
        }
    }
    return TRUE;
}
