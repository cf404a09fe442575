#include "input/messages/pose-messages.h"

typedef struct {
    const char *name;
    gboolean is_list, names_child;
} PoseType;

/* Each begins with a header, then perhaps the child's name, a position and a quaternion. */
static const PoseType types[] = {
    {"tf2_msgs/TFMessage", .is_list = TRUE, .names_child = TRUE},
    {"tf/tfMessage", .is_list = TRUE, .names_child = TRUE},
    {"nav_msgs/Odometry", .names_child = TRUE},
    {"geometry_msgs/TransformStamped", .names_child = TRUE},
    {"geometry_msgs/PoseStamped"},
    {"geometry_msgs/PoseWithCovarianceStamped"},
};

static const PoseType *find_type(const SwChannel *channel)
{
    if (channel->serialisation != SW_SERIALISATION_ROS1 &&
        channel->serialisation != SW_SERIALISATION_CDR)
        return NULL;
    for (gsize i = 0; i < G_N_ELEMENTS(types); i++) {
        if (g_str_equal(channel->type, types[i].name))
            return &types[i];
    }
    return NULL;
}

gboolean sw_channel_has_poses(const SwChannel *channel)
{
    return find_type(channel) != NULL;
}

gboolean sw_channel_has_transforms(const SwChannel *channel)
{
    const PoseType *type = find_type(channel);
    return type && type->is_list;
}

gboolean sw_channel_has_static_transforms(const SwChannel *channel)
{
    return sw_channel_has_transforms(channel) && g_str_has_suffix(channel->name, "tf_static");
}

SwPoseMessage sw_pose_message(const SwMessage *message)
{
    const PoseType *type = find_type(message->channel);
    SwPoseMessage poses = {sw_wire(message)};
    if (type) {
        poses.left = type->is_list ? sw_wire_uint(&poses.wire, 4) : 1;
        poses.names_child = type->names_child;
    }
    return poses;
}

void sw_frame_name_copy(char name[SW_MAX_NAME_BYTES], SwBytes text)
{
    text =
        sw_bytes_head(sw_bytes_from(text, sw_bytes_start_with(text, "/")), SW_MAX_NAME_BYTES - 1);
    for (gsize i = 0; i < text.size; i++)
        name[i] = g_ascii_iscntrl(text.data[i]) ? '?' : (char)text.data[i];
    name[text.size] = '\0';
    for (const char *invalid = name; !g_utf8_validate(invalid, -1, &invalid);)
        name[invalid - name] = '?';
}

static gboolean read_pose(SwWire *wire, SwPose *pose)
{
    double values[7];
    for (gsize i = 0; i < G_N_ELEMENTS(values); i++)
        values[i] = sw_wire_double(wire);
    SwVec3 position = {values[0], values[1], values[2]};
    SwQuat rotation = {values[3], values[4], values[5], values[6]};
    double length = hypot(sw_vec3_norm(sw_vec3(rotation.x, rotation.y, rotation.z)), rotation.w);
    if (wire->bytes.overrun || !(sw_vec3_norm(position) < SW_MAX_COORDINATE) ||
        !(fabs(length - 1) < 0.1))
        return FALSE;
    *pose = (SwPose){position, sw_quat_normalize(rotation)};
    return TRUE;
}

gboolean sw_pose_message_next(SwPoseMessage *message, SwFramePose *pose)
{
    SwWire *wire = &message->wire;
    while (message->left > 0 && !wire->bytes.overrun) {
        message->left--;
        if (!wire->base)
            sw_wire_uint(wire, 4); /* ROS 1's sequence number */
        pose->stamp = sw_wire_time(wire);
        sw_frame_name_copy(pose->parent, sw_wire_string(wire));
        sw_frame_name_copy(pose->child,
                           message->names_child ? sw_wire_string(wire) : sw_bytes_of_text(""));
        if (read_pose(wire, &pose->parent_from_child))
            return TRUE;
    }
    return FALSE;
}
