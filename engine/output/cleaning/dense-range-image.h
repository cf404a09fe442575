/* What one sensor saw in one scan: in each direction, how far space was surely empty. Unlike
 * registration/range-image.h it is filled in between the rays beforehand, so that each of an
 * export's many queries reads one pixel.
 *
 * An image never changes, so any thread may read it. */
#pragma once

#include "odometry/keyframe.h"

#define SW_VOTE_BATCH 256

typedef struct SwDenseRangeImage SwDenseRangeImage;

/* Points in one frame, and the images' votes on each. Unused places must hold numbers. */
typedef struct {
    float x[SW_VOTE_BATCH], y[SW_VOTE_BATCH], z[SW_VOTE_BATCH];
    gint32 seen_through[SW_VOTE_BATCH], seen[SW_VOTE_BATCH];
} SwVotes;

/* From the first scan in a keyframe's cloud, which is the only one stored whole. Specks hide
 * nothing. */
SwDenseRangeImage *sw_dense_range_image_new(const SwKeyframe *keyframe, const SwCloud *cloud,
                                            guint sensor);
void sw_dense_range_image_unref(SwDenseRangeImage *image);

/* An image, and the way from the points' frame to its sensor's. */
typedef struct {
    SwDenseRangeImage *image; /* a reference, for the caller to drop */
    float translation[3], rotation[9];
} SwPlacedImage;

/* `keyframe_from_points` leads to the image's keyframe. */
SwPlacedImage sw_dense_range_image_place(SwDenseRangeImage *image, SwPose keyframe_from_points);

/* Adds to the counts. */
void sw_dense_range_image_vote(const SwPlacedImage *placed, SwVotes *votes);
