/* All that surrounds a method, the same for each: the start, the prediction, a verdict on every
 * step, and the recovery from a wrong one. On the tracker's thread. */
#pragma once

#include "odometry/imu/feed.h"
#include "odometry/keyframer.h"
#include "odometry/method.h"

typedef struct SwFrontEnd SwFrontEnd;

/* All arguments outlive it. `state` is the method's. */
SwFrontEnd *sw_front_end_new(const SwMethodClass *method, gpointer state,
                             const SwTrackerParameters *parameters, SwKeyframer *keyframer);
void sw_front_end_free(SwFrontEnd *self);

/* Before the first scan. It outlives the front end. */
void sw_front_end_set_imu(SwFrontEnd *self, SwImuFeed *imu);

/* Takes a copy of the next scan. Each goes to the keyframer, in order, once no later one can put it
 * in doubt. */
void sw_front_end_add(SwFrontEnd *self, const SwPreparedScan *scan);

/* Hands on all that is left. No scan may follow. */
void sw_front_end_finish(SwFrontEnd *self);
