/* The poses on one topic of a bag, read whole. */
#pragma once

#include "input/poses/path-file.h"
#include "input/warnings.h"

typedef struct {
    const char *path;       /* of the recording, for messages */
    const GPtrArray *parts; /* its files */
    const char *stream;     /* the topic of its scans */
    const char *frame;      /* theirs, or NULL if that topic holds packets */
    SwWarnings *warnings;
} SwPoseBag;

/* Gives the path of the clouds' frame, through the bag's tf_static. On tf it is seen from the
 * topmost frame, or from the one that follows a colon in `topic`.
 *
 * Some types do not say what their poses are of. Then the path is as it was recorded, and
 * `vehicle_from_sensor` is where tf_static has the clouds' frame; otherwise that is the identity.
 */
GArray *sw_bag_poses_read(const SwPoseBag *bag, const char *topic, SwPose *vehicle_from_sensor,
                          GError **error);
