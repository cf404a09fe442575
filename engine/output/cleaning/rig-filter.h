/* The space around the sensor that its operator or vehicle takes up.
 *
 * The ground, and the walls of a corridor, also keep their place beside a moving sensor. What sets
 * the rig apart is that it is seen through, keyframe after keyframe. Once its place is known, it is
 * also found where no range image covers it, such as behind the start of the path. */
#pragma once

#include "odometry/keyframe.h"

typedef struct SwRigFilter SwRigFilter;

SwRigFilter *sw_rig_filter_new(void);
void sw_rig_filter_free(SwRigFilter *rig);

/* Keeps only the points that are near enough to the sensor to be part of a rig, and no specks. */
void sw_rig_filter_select_near(const SwKeyframe *keyframe, SwCloud *cloud);

/* Learns from one keyframe; `moving` has a byte for each point. */
void sw_rig_filter_observe(SwRigFilter *rig, const SwKeyframe *keyframe, const SwCloud *cloud,
                           const guint8 *moving);

/* Ends the learning. After it, any number of threads may mark. */
void sw_rig_filter_settle(SwRigFilter *rig);

/* Sets the bytes of the points that belong to the rig, and leaves the others. */
void sw_rig_filter_mark(const SwRigFilter *rig, const SwKeyframe *keyframe, const SwCloud *cloud,
                        guint8 *removed);
