/* ROS messages that hold poses: tf, Odometry, PoseStamped and their close kin. */
#pragma once

#include "base/pose.h"
#include "input/messages/wire.h"

/* Frames are named in printable UTF-8, and without the leading slash that ROS 1 allows. */
typedef struct {
    gint64 stamp; /* of its header, in nanoseconds */
    char parent[SW_MAX_NAME_BYTES];
    char child[SW_MAX_NAME_BYTES]; /* "" where the type does not say what has this pose */
    SwPose parent_from_child;
} SwFramePose;

/* Points into its message, and owns nothing. */
typedef struct {
    SwWire wire;
    guint64 left;
    gboolean names_child;
} SwPoseMessage;

gboolean sw_channel_has_poses(const SwChannel *channel);

/* Whether it is of tf's type, whose messages hold any number of transforms between any frames. */
gboolean sw_channel_has_transforms(const SwChannel *channel);

/* The same, on the topic for those that never change: tf_static, in any namespace. */
gboolean sw_channel_has_static_transforms(const SwChannel *channel);

/* A message of any other type has no poses. */
SwPoseMessage sw_pose_message(const SwMessage *message);

/* FALSE after the last, or where the message is cut off. What is not a pose (a number that is not
 * finite, a quaternion that is far from unit length) is passed over. */
gboolean sw_pose_message_next(SwPoseMessage *message, SwFramePose *pose);

/* Writes a frame's name as SwFramePose has it. */
void sw_frame_name_copy(char name[SW_MAX_NAME_BYTES], SwBytes text);
