/* A scan, filtered and thinned for tracking. All clouds are in the sensor's frame, not deskewed. */
#pragma once

#include "input/scan.h"
#include "registration/sweep.h"
#include "registration/view.h"

#define SW_FEATURE_KINDS 4
#define SW_PREPARED_CLOUDS (5 + SW_FEATURE_KINDS)

/* Zero-filled is empty. Keep a few and reuse them. */
typedef struct {
    gint64 index;
    double time;
    double begin, end;    /* the span of the points' times; both 0 for a rigid scan */
    double scene_size;    /* a typical range, steady from scan to scan */
    double voxel;         /* a power of two that follows the scene's size */
    double detail_voxel;  /* that of the keyframe's cloud */
    SwSensorRig rig;      /* the rings of `thinned` and `detail` hold only the sensor's number */
    GArray *measurements; /* the scan's */
    SwSpin spin;          /* by which the points got their times, if they have none of their own */
    union {
        struct {
            SwCloud thinned; /* the mean of the points in range in each voxel */
            SwCloud detail;  /* what the keyframe keeps, if a setting makes that differ */
            SwCloud specks;  /* returns from dust, rain or snow, which are in neither of those */
            SwCloud picked;  /* the few thousand of `thinned` that are matched */
            SwCloud intensity_edges;
            SwCloud features[SW_FEATURE_KINDS]; /* empty until a method's prepare() fills them */
        };
        SwCloud clouds[SW_PREPARED_CLOUDS];
    };
} SwPreparedScan;

SwPreparedScan *sw_prepared_scan_new(void);
void sw_prepared_scan_free(SwPreparedScan *prepared);
void sw_prepared_scan_clear(SwPreparedScan *prepared);
void sw_prepared_scan_copy(SwPreparedScan *copy, const SwPreparedScan *prepared);

/* Shares an array of SwMeasurement, or NULL. */
void sw_prepared_scan_set_measurements(SwPreparedScan *prepared, GArray *measurements);

/* Negates all its times. */
void sw_prepared_scan_reverse(SwPreparedScan *prepared);

/* A scan with fewer points in range says nothing about the motion. */
static inline gboolean sw_prepared_scan_is_usable(const SwPreparedScan *prepared)
{
    return prepared->thinned.count >= 30;
}

static inline gboolean sw_scan_is_rigid(const SwPreparedScan *scan)
{
    return !(scan->end > scan->begin);
}

/* Between neighbouring points: the voxel, unless the scan was thinned further before we got it. */
static inline double sw_scan_spacing(const SwPreparedScan *scan)
{
    return sw_view_resolution(scan->thinned.count, scan->scene_size, scan->voxel);
}

static inline double sw_scan_middle(const SwPreparedScan *scan)
{
    return scan->time + (scan->begin + scan->end) / 2;
}

/* The scan's sweep on the steady path through two knots. */
SwSweep sw_scan_steady_sweep(const SwPreparedScan *scan, SwKnot from, SwKnot to);

/* The motion that was given with a scan, as given_from_sensor. FALSE if there is none. */
gboolean sw_scan_get_given(const SwPreparedScan *scan, SwSweep *sweep);

static inline gboolean sw_scan_get_given_middle(const SwPreparedScan *scan,
                                                SwPose *given_from_sensor)
{
    return sw_measurements_get_pose(scan->measurements, (scan->begin + scan->end) / 2,
                                    given_from_sensor);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwPreparedScan, sw_prepared_scan_free)
