/* A run of consecutive scans, merged into one rigid piece of the map.
 *
 * Its frame is the sensor's at the stamp of its first scan. Every scan belongs to one keyframe. */
#pragma once

#include "base/sensor-rig.h"
#include "registration/sweep.h"

/* Of a point's ring, a keyframe keeps only which sensor saw it, and this mark on a return from
 * dust, rain or snow. */
#define SW_RING_SPECK (1U << (SW_RING_BITS - 1))

#define SW_FIRST_RECORDING 1
#define SW_NO_KEYFRAME (-1)

/* The vertical, as an IMU has measured it. Zero-filled is not known. */
typedef struct {
    SwVec3 up;        /* a unit vector in the keyframe's frame */
    double deviation; /* radians */
} SwPlumb;

static inline gboolean sw_plumb_is_known(const SwPlumb *plumb)
{
    return plumb->deviation > 0;
}

typedef struct {
    int id;        /* 0, 1, 2... as they were stored; neighbouring ids imply nothing */
    int recording; /* SW_FIRST_RECORDING and up */

    /* The keyframe that its step leads from: of the same recording, and with a lower id.
     * SW_NO_KEYFRAME where a recording begins. */
    int predecessor;

    double time;
    SwPose odometry_from_keyframe;
    SwInformation information; /* of the step from the predecessor */
    double scene_size;         /* a typical range here: 3 m in a room, 25 m in a street */
    double voxel;              /* the spacing of the cloud */
    SwSensorRig rig;           /* where rays begin, in the frame of each sweep's pose */
    SwPlumb plumb;
    GArray *sweeps; /* a SwSweep per scan, as keyframe_from_sensor */

    /* Deskewed and thinned, in the keyframe's frame; may be empty. A point's time is the stamp of
     * the scan that saw it, less the keyframe's, and so tells where it was seen from. NULL where
     * the cloud has been left on disk. */
    SwCloud *cloud;
} SwKeyframe;

/* Of the first recording, with no predecessor, no sweeps and no cloud. */
SwKeyframe *sw_keyframe_new(void);
void sw_keyframe_free(SwKeyframe *keyframe);

/* Whether the step from the predecessor is a mere guess, which holds in no direction. */
gboolean sw_keyframe_step_is_loose(const SwKeyframe *keyframe);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwKeyframe, sw_keyframe_free)
