/* What a tracking method provides, and what it is given. Private to odometry/. */
#pragma once

#include "odometry/keyframer.h"
#include "odometry/odometry.h"

#define SW_FEATURE_KINDS 4

/* All clouds are in the sensor's frame, not deskewed. */
struct SwPreparedScan {
    gint64 index;
    double time;
    double begin, end;       /* the span of the points' times; both 0 for a rigid scan */
    double scene_size;       /* a typical range, steady from scan to scan */
    double voxel;            /* a power of two that follows the scene's size */
    double detail_voxel;     /* that of the keyframe's cloud */
    SwSensorRig rig;         /* the rings of `thinned` and `detail` hold only the sensor's number */
    gboolean has_given_pose; /* this and the next two are the scan's */
    SwPose given_from_sensor;
    SwPose given_knots[SW_GIVEN_KNOTS];
    SwSpin spin;     /* by which the points got their times, if they have none of their own */
    SwCloud thinned; /* the mean of the points in range in each voxel */
    SwCloud detail;  /* what the keyframe keeps, if a setting makes that differ from `thinned` */
    SwCloud specks;  /* returns from dust, rain or snow, which are in neither of those */
    SwCloud features[SW_FEATURE_KINDS]; /* empty until the method's prepare() fills them */
};

typedef struct {
    /* Both arguments outlive the method's state. */
    gpointer (*create)(const SwSettings *settings, SwKeyframer *keyframer);
    void (*destroy)(gpointer state);

    /* On the reader's thread, for a scan that has enough points. `scan` is not filtered by range.
     */
    gboolean (*prepare)(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                        GError **error);

    /* On the tracker's thread. Each scan, however few its points, goes to sw_keyframer_add() once
     * and in order, here or later. */
    void (*track)(gpointer state, const SwPreparedScan *prepared);
    void (*finish)(gpointer state);

    double keyframe_spacing; /* metres, unless the settings give one; 0 follows the scene */
} SwMethodClass;

extern const SwMethodClass sw_default_method, sw_given_method;

const SwMethodClass *sw_method_class(SwMethod method);

/* A scan with fewer points in range says nothing about the motion. */
static inline gboolean sw_prepared_scan_is_usable(const SwPreparedScan *prepared)
{
    return prepared->thinned.count >= 30;
}

/* For a method that holds on to a scan after track() returns. */
void sw_prepared_scan_copy(SwPreparedScan *copy, const SwPreparedScan *prepared);
void sw_prepared_scan_clear(SwPreparedScan *prepared);
