/* Keyframes with their neighbours, merged. The last few clouds loaded are kept, and all
 * descriptors. */
#pragma once

#include "loops/edge-index.h"
#include "loops/loop-finder.h"
#include "loops/place-descriptor.h"
#include "registration/view.h"

/* A neighbour is left out if its place is uncertain by more than this many scene sizes. */
#define SW_SUBMAP_TOLERANCE 0.02

typedef struct SwSubmaps SwSubmaps;

/* A keyframe and up to so many before and after it in its chain, in its frame. They are placed by
 * the odometry, so that earlier loops do not leak into new ones, and end where that is unsure. */
typedef struct {
    int centre, before, after;
    const SwKeyframe *scale; /* whose scene size and voxel serve where a keyframe's are unknown */
} SwSpan;

/* Borrows the edge index. */
SwSubmaps *sw_submaps_new(SwCloudLoader load, gpointer data, const SwEdgeIndex *edges);
void sw_submaps_free(SwSubmaps *submaps);

/* Notes a keyframe's time and scale, and keeps what was stored if that is the default descriptor.
 */
void sw_submaps_remember(SwSubmaps *submaps, const SwKeyframe *keyframe, GBytes *stored);

/* 0 for a keyframe that was not remembered. */
double sw_submaps_time(SwSubmaps *submaps, int keyframe);

/* One keyframe's own cloud, valid until the next call, or NULL with an error. */
const SwCloud *sw_submaps_cloud(SwSubmaps *submaps, int keyframe, GError **error);

/* Made from the cloud if none was remembered. NULL with an error. */
const SwPlaceDescriptor *sw_submaps_descriptor(SwSubmaps *submaps, int keyframe,
                                               const SwKeyframe *scale, GError **error);

/* The view of a keyframe's first scan, whose rays began at the keyframe's origin. */
gboolean sw_submaps_view(SwSubmaps *submaps, int keyframe, const SwKeyframe *scale, SwView *view,
                         GError **error);

/* Replaces the points of `submap`. */
gboolean sw_submaps_merge(SwSubmaps *submaps, SwSpan span, SwCloud *submap, GError **error);
