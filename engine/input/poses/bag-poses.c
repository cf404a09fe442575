#include "input/poses/bag-poses.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/feed.h"
#include "input/messages/frame-tree.h"
#include "input/poses/trajectory.h"

#define SHORTEST_INTERVAL 0.004 /* seconds; bounds the memory that a fast topic takes */

/* The poses of one frame in its parent. */
typedef struct {
    SwFramePose first;
    GArray *path;
    gboolean moves;
    gboolean is_wanted; /* else it is on tf, and only of use if it never moves */
} Link;

typedef struct {
    const SwPoseBag *bag;
    const char *topic, *top; /* `top` may be NULL */
    SwFrameTree *fixed;
    GPtrArray *links;
    SwChannels *channels;
    char frame[SW_MAX_NAME_BYTES]; /* of the scans */
} Findings;

static void link_free(gpointer link)
{
    g_array_unref(((Link *)link)->path);
    g_free(link);
}

static void findings_clear(Findings *self)
{
    sw_frame_tree_free(self->fixed);
    g_ptr_array_unref(self->links);
    sw_channels_free(self->channels);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Findings, findings_clear)

static Link *find_link(const Findings *self, const char *child, gboolean is_wanted)
{
    for (guint i = 0; i < self->links->len; i++) {
        Link *link = self->links->pdata[i];
        if (link->is_wanted == is_wanted && g_str_equal(link->first.child, child))
            return link;
    }
    return NULL;
}

static void add_pose(Findings *self, const SwFramePose *pose, gint64 recorded, gboolean is_wanted)
{
    Link *link = find_link(self, pose->child, is_wanted);
    if (!link && self->links->len < SW_MAX_FRAMES) {
        link = g_new(Link, 1);
        *link = (Link){*pose, g_array_new(FALSE, FALSE, sizeof(SwStampedPose)), FALSE, is_wanted};
        g_ptr_array_add(self->links, link);
    }
    if (!link || !g_str_equal(link->first.parent, pose->parent))
        return;
    link->moves |= !sw_poses_equal(link->first.parent_from_child, pose->parent_from_child);
    SwStampedPose stamped = {sw_nanoseconds_to_seconds(pose->stamp ? pose->stamp : recorded),
                             pose->parent_from_child};
    GArray *path = link->path;
    if (is_wanted &&
        (path->len == 0 || stamped.time >= g_array_index(path, SwStampedPose, path->len - 1).time +
                                               SHORTEST_INTERVAL))
        g_array_append_val(path, stamped);
}

static void take_frame(Findings *self, const SwMessage *message)
{
    SwWire wire = sw_wire(message);
    SwBytes frame;
    sw_wire_framed_header(&wire, &frame);
    sw_frame_name_copy(self->frame, frame);
}

static void take_message(Findings *self, const SwMessage *message)
{
    SwChannel *channel = message->channel;
    gboolean is_wanted = g_str_equal(channel->name + (*channel->name == '/'), self->topic);
    if (sw_channel_has_static_transforms(channel)) {
        sw_frame_tree_add_message(self->fixed, message);
    } else if (is_wanted ? sw_channel_has_poses(channel) : sw_channel_has_transforms(channel)) {
        SwPoseMessage poses = sw_pose_message(message);
        for (SwFramePose pose = {0}; sw_pose_message_next(&poses, &pose);)
            add_pose(self, &pose, message->time, is_wanted);
    } else {
        if (!self->bag->frame && g_str_equal(channel->name, self->bag->stream))
            take_frame(self, message);
        channel->is_ignored = TRUE;
    }
}

static gboolean gather(Findings *self, GError **error)
{
    GError *failure = NULL;
    g_autoptr(SwFeed) feed = sw_feed_open(self->bag->parts, self->channels, NULL, NULL, error);
    if (!feed)
        return FALSE;
    sw_feed_give_all(feed);
    for (SwMessage message; sw_feed_next(feed, &message, &failure);)
        take_message(self, &message);
    /* Before tf_static, fixed transforms were repeated on tf. */
    for (guint i = 0; i < self->links->len; i++) {
        const Link *link = self->links->pdata[i];
        if (!link->moves)
            sw_frame_tree_add(self->fixed, &link->first);
    }
    if (failure)
        g_propagate_error(error, failure);
    return !failure;
}

/* The moving link whose child is fixed to `frame`, or NULL. */
static const Link *find_carrier(const Findings *self, const char *frame, SwPose *child_from_frame)
{
    for (guint i = 0; i < self->links->len; i++) {
        const Link *link = self->links->pdata[i];
        if (link->is_wanted && link->moves &&
            sw_frame_tree_find(self->fixed, link->first.child, frame, child_from_frame))
            return link;
    }
    return NULL;
}

/* Sees the path from ever higher frames of tf: from "map", say, above "odom". */
static gboolean climb(const Findings *self, const Link *link, GArray *path, GError **error)
{
    for (guint depth = 0; depth < SW_MAX_NESTING; depth++) {
        SwPose child_from_frame;
        if (self->top &&
            sw_frame_tree_find(self->fixed, self->top, link->first.parent, &child_from_frame))
            return TRUE;
        const Link *above = find_carrier(self, link->first.parent, &child_from_frame);
        if (!above || above == link)
            break;
        g_auto(SwTrajectory) upper = sw_trajectory_init(above->path);
        for (guint i = 0; i < path->len; i++) {
            SwStampedPose *stamped = &g_array_index(path, SwStampedPose, i);
            double time =
                CLAMP(stamped->time, sw_trajectory_begin(&upper), sw_trajectory_end(&upper));
            stamped->pose = sw_pose_compose(sw_trajectory_at(&upper, time),
                                            sw_pose_compose(child_from_frame, stamped->pose));
        }
        link = above;
    }
    return !self->top || sw_fail(error, SW_ERROR_ARGUMENT, self->bag->path,
                                 _("no frame “%s” lies above that of the scans"), self->top);
}

static void fail_without_topic(const Findings *self, const char *asked, GError **error)
{
    g_autoptr(GString) names = g_string_new(NULL);
    for (guint i = 0; i < self->channels->all->len; i++) {
        const SwChannel *channel = self->channels->all->pdata[i];
        if (sw_channel_has_poses(channel) && !sw_channel_has_static_transforms(channel))
            g_string_append_printf(names, "%s%s", names->len > 0 ? ", " : "", channel->name);
    }
    if (names->len > 0)
        sw_fail(error, SW_ERROR_ARGUMENT, asked,
                _("is neither a file nor a topic with poses; the recording has poses on %s"),
                names->str);
    else
        sw_fail(error, SW_ERROR_ARGUMENT, asked,
                _("is not a file, and the recording has no Odometry, PoseStamped or tf"));
}

/* Where no frame is tied to the clouds', the only one that moves must be meant. */
static const Link *find_only_link(const Findings *self, const char *asked, GError **error)
{
    const Link *only = NULL;
    guint n_moving = 0;
    for (guint i = 0; i < self->links->len; i++) {
        const Link *link = self->links->pdata[i];
        if (link->is_wanted && (link->moves || !only))
            only = link;
        n_moving += link->is_wanted && link->moves;
    }
    if (!only)
        fail_without_topic(self, asked, error);
    else if (n_moving > 1)
        sw_fail(error, SW_ERROR_UNSUPPORTED, asked,
                _("moves several frames, and the bag ties none of them to the scans’ frame “%s”; "
                  "record tf_static too, or give the poses as a file"),
                self->frame);
    else if (only->moves && *only->first.child)
        sw_warn(self->bag->warnings, asked,
                _("the bag does not say where the scans’ frame “%s” is in “%s”; they are taken to "
                  "be the same"),
                self->frame, only->first.child);
    return n_moving > 1 ? NULL : only;
}

GArray *sw_bag_poses_read(const SwPoseBag *bag, const char *topic, SwPose *vehicle_from_sensor,
                          GError **error)
{
    g_auto(GStrv) names = g_strsplit(topic + (*topic == '/'), ":", 2);
    g_auto(Findings) self = {bag,
                             names[0] ? names[0] : "",
                             names[0] ? names[1] : NULL,
                             sw_frame_tree_new(),
                             g_ptr_array_new_with_free_func(link_free),
                             sw_channels_new()};
    g_strlcpy(self.frame, bag->frame ? bag->frame : "", sizeof self.frame);
    if (!gather(&self, error))
        return NULL;
    SwPose child_from_sensor = SW_POSE_IDENTITY;
    const Link *link = find_carrier(&self, self.frame, &child_from_sensor);
    if (!link && !(link = find_only_link(&self, topic, error)))
        return NULL;

    *vehicle_from_sensor = SW_POSE_IDENTITY;
    if (!*link->first.child)
        sw_frame_tree_find_root(self.fixed, self.frame, vehicle_from_sensor);
    g_autoptr(GArray) path = g_array_copy(link->path);
    for (guint i = 0; i < path->len; i++) {
        SwPose *pose = &g_array_index(path, SwStampedPose, i).pose;
        *pose = sw_pose_compose(*pose, child_from_sensor);
    }
    return climb(&self, link, path, error) ? g_steal_pointer(&path) : NULL;
}
