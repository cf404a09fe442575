/* What a tracking method provides, and what it is given. Private to odometry/. */
#pragma once

#include "odometry/monitor.h"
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

struct SwMethodClass {
    /* Both arguments outlive the method's state. */
    gpointer (*create)(const SwSettings *settings, SwMonitor *monitor);
    void (*destroy)(gpointer state);

    /* On the reader's thread, for a scan that has enough points. `scan` is not filtered by range.
     */
    gboolean (*prepare)(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                        GError **error);

    /* On the tracker's thread. Each scan, however few its points, goes to sw_monitor_add() once
     * and in order, here or later. */
    void (*track)(gpointer state, const SwPreparedScan *prepared);

    /* Adds all scans that it still holds. More may follow only after forget(). */
    void (*finish)(gpointer state);

    /* After finish(): the next scan is a first one again, in a frame of the method's choice. NULL
     * if its poses are to stay as they are, whatever the check says. */
    void (*forget)(gpointer state);

    double keyframe_spacing; /* metres, unless the settings give one; 0 follows the scene */
};

extern const SwMethodClass sw_default_method, sw_given_method;

const SwMethodClass *sw_method_class(SwMethod method);

/* A scan with fewer points in range says nothing about the motion. */
static inline gboolean sw_prepared_scan_is_usable(const SwPreparedScan *prepared)
{
    return prepared->thinned.count >= 30;
}

static inline double sw_scan_middle(const SwPreparedScan *scan)
{
    return scan->time + (scan->begin + scan->end) / 2;
}

/* The motion that was given with a scan, as given_from_sensor; and a way to replace it. */
SwSweep sw_prepared_scan_get_given(const SwPreparedScan *prepared);
void sw_prepared_scan_give(SwPreparedScan *prepared, const SwSweep *given_from_sensor);

/* The given pose halfway through the scan. */
SwPose sw_prepared_scan_given_middle(const SwPreparedScan *prepared);

/* Turns given poses into steps. Zero-filled has seen no scan. */
typedef struct {
    gboolean has_last;
    SwPose given_from_last;
} SwGivenSteps;

/* Moves on to a scan. TRUE if it and the one before both have a given pose; `step` then leads from
 * the middle of that one to the middle of this. */
gboolean sw_given_steps_next(SwGivenSteps *steps, const SwPreparedScan *prepared, SwPose *step);

/* For a method that holds on to a scan after track() returns. */
void sw_prepared_scan_copy(SwPreparedScan *copy, const SwPreparedScan *prepared);
void sw_prepared_scan_clear(SwPreparedScan *prepared);
