#include "input/streams/rigs.h"

#include "input/streams/cloud-offer.h"
#include "input/streams/frame-names.h"

/* Metres. A driver names several frames within one housing. */
#define HOUSING 0.15
#define LARGEST_RIG 50

/* Seconds by which the delays of two sensors may differ, if their stamps come from one clock. */
#define LONGEST_SKEW 0.3

typedef struct {
    const SwCloudOffer *all[SW_MAX_SENSORS];
    guint count;
} Members;

SwMountings sw_mountings_new(void)
{
    return (SwMountings){sw_frame_tree_new(), g_ptr_array_new_with_free_func(g_free)};
}

void sw_mountings_clear(SwMountings *mountings)
{
    g_clear_pointer(&mountings->tree, sw_frame_tree_free);
    g_clear_pointer(&mountings->lidars, g_ptr_array_unref);
}

void sw_mountings_add(SwMountings *mountings, const SwMessage *transforms)
{
    SwPoseMessage message = sw_pose_message(transforms);
    GPtrArray *lidars = mountings->lidars;
    for (SwFramePose transform; sw_pose_message_next(&message, &transform);) {
        sw_frame_tree_add(mountings->tree, &transform);
        if (lidars->len < SW_MAX_STREAMS && sw_frame_is_named_for_lidar(transform.child) &&
            !g_ptr_array_find_with_equal_func(lidars, transform.child, g_str_equal, NULL))
            g_ptr_array_add(lidars, g_strdup(transform.child));
    }
}

SwSensorRig sw_mountings_find_origin(const SwMountings *mountings, const char *frame)
{
    SwSensorRig rig = {0};
    for (guint i = 0; sw_frame_is_named_for_vehicle(frame) && i < mountings->lidars->len; i++) {
        SwPose frame_from_lidar;
        if (!sw_frame_tree_find(mountings->tree, frame, mountings->lidars->pdata[i],
                                &frame_from_lidar))
            continue;
        SwVec3 origin = frame_from_lidar.translation;
        if (sw_vec3_norm(origin) > LARGEST_RIG ||
            (rig.count > 0 && sw_vec3_distance(origin, rig.origins[0]) > HOUSING))
            return (SwSensorRig){0};
        rig = (SwSensorRig){1, {origin}};
    }
    return rig;
}

/* A cloud in the frame of the vehicle or the world was made from those of the sensors. */
static gboolean is_sensors_own(const SwCloudOffer *offer)
{
    const SwCloudSensor *sensor = &offer->stream.sensors[0];
    return !offer->flaw && !sensor->is_whole_topic && sensor->clock.real_stamps &&
           !sw_frame_is_named_for_vehicle(sensor->frame) &&
           !sw_frame_is_named_for_world(sensor->frame);
}

/* Unlike fields keep a depth camera or a radar out of a rig of LiDARs. */
static gboolean fits(const Members *members, const SwCloudOffer *offer, const SwFrameTree *tree)
{
    const SwCloudOffer *first = members->all[0];
    for (guint i = 0; i < members->count; i++)
        if (g_str_equal(members->all[i]->stream.frame, offer->stream.frame))
            return FALSE;
    SwPose first_from_other;
    return sw_frame_tree_find(tree, first->stream.frame, offer->stream.frame, &first_from_other) &&
           sw_vec3_norm(first_from_other.translation) <= LARGEST_RIG &&
           offer->is_timed == first->is_timed && offer->has_intensity == first->has_intensity &&
           ABS(offer->delay - first->delay) <= LONGEST_SKEW;
}

static gboolean is_better(const Members *one, const Members *other)
{
    if (one->count < 2 || other->count < 2)
        return one->count > other->count;
    return one->all[0]->is_timed != other->all[0]->is_timed ? one->all[0]->is_timed
                                                            : one->count > other->count;
}

/* `channel` is NULL for any. */
static Members find_members(const GPtrArray *offers, const SwChannel *channel,
                            const SwFrameTree *tree)
{
    g_autoptr(GPtrArray) sensors = g_ptr_array_new();
    for (guint i = 0; i < offers->len; i++) {
        const SwCloudOffer *offer = offers->pdata[i];
        if (offer->stream.count == 1 && is_sensors_own(offer) &&
            (!channel || offer->stream.sensors[0].channel == channel))
            g_ptr_array_add(sensors, offers->pdata[i]);
    }
    Members best = {0};
    for (guint first = 0; first < sensors->len; first++) {
        Members members = {{sensors->pdata[first]}, 1};
        for (guint i = first + 1; i < sensors->len && members.count < SW_MAX_SENSORS; i++)
            if (fits(&members, sensors->pdata[i], tree))
                members.all[members.count++] = sensors->pdata[i];
        best = is_better(&members, &best) ? members : best;
    }
    return best;
}

/* Its frame is the one that all are mounted on, unless that is a world's. */
static SwCloudStream join(const Members *members, const SwFrameTree *tree)
{
    const char *first = members->all[0]->stream.frame;
    SwPose root_from_first;
    const char *root = sw_frame_tree_find_root(tree, first, &root_from_first);
    gboolean is_on_rig = sw_vec3_norm(root_from_first.translation) <= LARGEST_RIG &&
                         !sw_frame_is_named_for_world(root);
    SwCloudStream stream = {.count = members->count, .rig.count = members->count};
    g_strlcpy(stream.frame, is_on_rig ? root : first, sizeof stream.frame);
    for (guint i = 0; i < members->count; i++) {
        SwCloudSensor *sensor = &stream.sensors[i];
        *sensor = members->all[i]->stream.sensors[0];
        sw_frame_tree_find(tree, stream.frame, sensor->frame, &sensor->stream_from_frame);
        stream.rig.origins[i] = sensor->stream_from_frame.translation;
    }
    return stream;
}

static Members leave_out_copies(const Members *members, const SwFrameTree *tree, const SwBag *bag)
{
    double start = 0;
    for (guint i = 0; i < members->count; i++)
        start = MAX(start, members->all[i]->first_time);
    guint copies = sw_probe_copies(bag, join(members, tree), start);
    Members originals = {0};
    for (guint i = 0; i < members->count; i++)
        if (!(copies >> i & 1))
            originals.all[originals.count++] = members->all[i];
    return originals;
}

/* "/points" for sensors that share that topic, and else "/front+/rear". */
static char *name_rig(const Members *members)
{
    const SwChannel *channel = members->all[0]->stream.sensors[0].channel;
    gboolean is_one_topic = TRUE;
    GString *name = g_string_new(members->all[0]->name);
    for (guint i = 1; i < members->count; i++) {
        is_one_topic &= members->all[i]->stream.sensors[0].channel == channel;
        g_string_append_printf(name, "+%s", members->all[i]->name);
    }
    return g_string_free(is_one_topic ? g_string_assign(name, channel->name) : name, FALSE);
}

static gboolean has_name(gconstpointer offer, gconstpointer name)
{
    return g_str_equal(((const SwCloudOffer *)offer)->name, name);
}

static void offer_rig(GPtrArray *offers, const SwChannel *channel, const SwFrameTree *tree,
                      const SwBag *bag)
{
    if (channel && g_ptr_array_find_with_equal_func(offers, channel->name, has_name, NULL))
        return;
    Members members = find_members(offers, channel, tree);
    if (members.count > 1)
        members = leave_out_copies(&members, tree, bag);
    if (members.count < 2)
        return;
    SwCloudOffer *rig = g_memdup2(members.all[0], sizeof *rig);
    rig->name = name_rig(&members);
    rig->stream = join(&members, tree);
    g_ptr_array_add(offers, rig);
}

void sw_rigs_offer(GPtrArray *offers, const SwMountings *mountings, const SwBag *bag)
{
    const SwChannel *last = NULL;
    guint sensors = offers->len;
    offer_rig(offers, NULL, mountings->tree, bag);
    for (guint i = 0; i < sensors; i++) {
        const SwChannel *channel = ((SwCloudOffer *)offers->pdata[i])->stream.sensors[0].channel;
        if (channel != last)
            offer_rig(offers, channel, mountings->tree, bag);
        last = channel;
    }
}
