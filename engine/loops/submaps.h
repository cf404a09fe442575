/* The clouds of a keyframe and its neighbours, merged. The last few clouds loaded are kept. */
#pragma once

#include "loops/loop-finder.h"

typedef struct SwSubmaps SwSubmaps;

SwSubmaps *sw_submaps_new(SwCloudLoader load, gpointer data);
void sw_submaps_free(SwSubmaps *submaps);

/* One keyframe's own cloud, valid until the next call, or NULL with an error. */
const SwCloud *sw_submaps_cloud(SwSubmaps *submaps, int keyframe, GError **error);

/* Replaces `submap` by the clouds of keyframes `first` to `last`, in the frame of `centre`. They
 * are placed by the odometry edges, so that earlier loops do not leak into new ones, and end where
 * an edge is missing or is uncertain by more than `tolerance` metres. */
gboolean sw_submaps_merge(SwSubmaps *submaps, const GArray *edges, int first, int centre, int last,
                          double tolerance, SwCloud *submap, GError **error);
