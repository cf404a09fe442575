/* How the sensor moved during one scan, and how far that can be trusted. */
#pragma once

#include "odometry/kernels/kernels.h"

#define SW_SWEEP_MAX_KNOTS 5

/* These numbers are stored in project files. */
typedef enum {
    SW_HEALTH_GOOD = 0,
    SW_HEALTH_WEAK = 1,      /* the scene left a direction free, or the scan was too poor to use */
    SW_HEALTH_RECOVERED = 2, /* found again by a wide search */
    SW_HEALTH_LOST = 3,      /* the pose is a guess */
} SwHealth;

#define SW_HEALTH_COUNT 4

typedef struct {
    gint64 index; /* the scan's */
    double time;  /* the scan's stamp */
    SwHealth health;
    double begin, end; /* seconds after the stamp at which the first and last knot hold */
    int n_knots;       /* 1 for a rigid scan */
    SwPose knots[SW_SWEEP_MAX_KNOTS]; /* frame_from_sensor, evenly spaced in time */
} SwSweep;

/* frame_from_sensor, `offset` seconds after the stamp. */
SwPose sw_sweep_pose_at(const SwSweep *sweep, double offset);

/* The same sweep, seen from another frame. */
SwSweep sw_sweep_move(const SwSweep *sweep, SwPose other_from_frame);

/* Takes each point from the sensor's frame at its own time to the sweep's frame. */
void sw_sweep_deskew(const SwSweep *sweep, SwCloud *cloud);

/* The same, writing the positions, and no other channel, to `moved`. */
void sw_sweep_deskew_into(const SwSweep *sweep, const SwCloud *cloud, SwCloud *moved);

/* The motion from each knot to the next, or one standstill for a rigid scan. Returns how many. */
int sw_sweep_segments(const SwSweep *sweep, SwSegment segments[SW_SWEEP_MAX_KNOTS - 1]);

/* "good", "weak", "recovered" or "lost", untranslated. */
const char *sw_health_name(SwHealth health);
