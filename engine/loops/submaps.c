#include "loops/submaps.h"

#include "loops/ground-finder.h"

#define CACHE_SIZE 16
#define MOST_MEMBERS 9

typedef struct {
    int keyframe;
    SwCloud *cloud;
    guint64 used; /* the clock when it was last asked for; 0 if empty */
} Entry;

/* Zero-filled if the keyframe was not remembered. */
typedef struct {
    double time, scene_size, voxel;
    GBytes *descriptor;
} Record;

typedef struct {
    int keyframe;
    SwPose centre_from_keyframe;
} Member;

struct SwSubmaps {
    SwCloudLoader load;
    gpointer data;
    const SwEdgeIndex *edges;
    Entry cache[CACHE_SIZE];
    guint64 clock;
    GArray *records;
};

SwSubmaps *sw_submaps_new(SwCloudLoader load, gpointer data, const SwEdgeIndex *edges)
{
    SwSubmaps *submaps = g_new(SwSubmaps, 1);
    *submaps = (SwSubmaps){load, data, edges, .records = g_array_new(FALSE, TRUE, sizeof(Record))};
    return submaps;
}

void sw_submaps_free(SwSubmaps *submaps)
{
    if (!submaps)
        return;
    for (int i = 0; i < CACHE_SIZE; i++)
        sw_cloud_free(submaps->cache[i].cloud);
    for (guint i = 0; i < submaps->records->len; i++)
        g_bytes_unref(g_array_index(submaps->records, Record, i).descriptor);
    g_array_unref(submaps->records);
    g_free(submaps);
}

static Record *record_of(SwSubmaps *submaps, int keyframe)
{
    if ((guint)keyframe >= submaps->records->len)
        g_array_set_size(submaps->records, keyframe + 1);
    return &g_array_index(submaps->records, Record, keyframe);
}

void sw_submaps_remember(SwSubmaps *submaps, const SwKeyframe *keyframe, GBytes *stored)
{
    Record *record = record_of(submaps, keyframe->id);
    record->time = keyframe->time;
    record->scene_size = keyframe->scene_size;
    record->voxel = keyframe->voxel;
    if (!record->descriptor && sw_place_descriptor_from(stored))
        record->descriptor = g_bytes_ref(stored);
}

double sw_submaps_time(SwSubmaps *submaps, int keyframe)
{
    return record_of(submaps, keyframe)->time;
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

const SwPlaceDescriptor *sw_submaps_descriptor(SwSubmaps *submaps, int keyframe,
                                               const SwKeyframe *scale, GError **error)
{
    Record *record = record_of(submaps, keyframe);
    if (!record->descriptor) {
        gboolean known = record->scene_size > 0;
        SwKeyframe loaded = {.scene_size = known ? record->scene_size : scale->scene_size,
                             .voxel = known ? record->voxel : scale->voxel,
                             .cloud = (SwCloud *)sw_submaps_cloud(submaps, keyframe, error)};
        if (!loaded.cloud)
            return NULL;
        SwGround ground = sw_find_ground(&loaded);
        record->descriptor = sw_place_descriptor_new(&loaded, &ground);
    }
    return g_bytes_get_data(record->descriptor, NULL);
}

gboolean sw_submaps_view(SwSubmaps *submaps, int keyframe, const SwKeyframe *scale, SwView *view,
                         GError **error)
{
    const SwCloud *cloud = sw_submaps_cloud(submaps, keyframe, error);
    if (!cloud)
        return FALSE;
    g_auto(SwCloud) scan = {0};
    for (guint i = 0; i < cloud->count; i++)
        if (cloud->time[i] == 0 && !(cloud->ring[i] & SW_RING_SPECK))
            sw_cloud_append(&scan, sw_cloud_get(cloud, i));
    sw_view_fill(view, &scan, &scale->rig, scale->scene_size, scale->voxel);
    return TRUE;
}

/* The centre comes first. Returns their number. */
static int list_members(const SwSubmaps *submaps, SwSpan span, Member members[MOST_MEMBERS])
{
    g_assert(span.before + span.after < MOST_MEMBERS);
    int count = 0;
    members[count++] = (Member){span.centre, SW_POSE_IDENTITY};
    for (int way = -1; way <= 1; way += 2) {
        SwPose pose = SW_POSE_IDENTITY;
        for (int i = 0, id = span.centre; i < (way < 0 ? span.before : span.after); i++) {
            int next = sw_edge_index_along(submaps->edges, id, way);
            const SwFactor *step = sw_edge_index_sure_step_to(
                submaps->edges, way > 0 ? next : id, SW_SUBMAP_TOLERANCE * span.scale->scene_size);
            if (next < 0 || !step)
                break;
            id = next;
            pose = sw_pose_compose(pose, way > 0 ? step->from_from_to
                                                 : sw_pose_inverse(step->from_from_to));
            members[count++] = (Member){id, pose};
        }
    }
    return count;
}

gboolean sw_submaps_merge(SwSubmaps *submaps, SwSpan span, SwCloud *submap, GError **error)
{
    Member members[MOST_MEMBERS];
    int count = list_members(submaps, span, members);
    submap->count = 0;
    for (int i = 0; i < count; i++) {
        const SwCloud *cloud = sw_submaps_cloud(submaps, members[i].keyframe, error);
        if (!cloud)
            return FALSE;
        sw_cloud_append_moved(submap, cloud, members[i].centre_from_keyframe);
    }
    return TRUE;
}
