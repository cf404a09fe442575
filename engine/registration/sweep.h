/* How the sensor moved during one scan, and how far that can be trusted. */
#pragma once

#include "base/sensor-rig.h"
#include "registration/kernels/kernels.h"

#define SW_SWEEP_MAX_KNOTS 5

/* These numbers are stored in project files. */
typedef enum {
    SW_HEALTH_GOOD = 0,
    SW_HEALTH_WEAK = 1,      /* the scene left a direction free, or the scan was too poor to use */
    SW_HEALTH_RECOVERED = 2, /* found again by a wide search */
    SW_HEALTH_LOST = 3,      /* the pose is a guess */
} SwHealth;

#define SW_HEALTH_COUNT 4

/* How times follow from the azimuth, for points that came without. */
typedef struct {
    int direction; /* 1 anticlockwise about z, -1 clockwise, or 0 if times are not implied */
    double seam;   /* the azimuth at which a turn begins, in radians */
} SwSpin;

#define SW_SHORTEST_STEP 1e-3 /* seconds; poses closer in time count as this far apart */

/* A pose on a path. */
typedef struct {
    double time;
    SwPose map_from_sensor;
} SwKnot;

typedef struct {
    gint64 index; /* the scan's */
    double time;  /* the scan's stamp */
    SwHealth health;
    double begin, end; /* seconds after the stamp at which the first and last knot hold */
    int n_knots;       /* 1 for a rigid scan */
    SwPose knots[SW_SWEEP_MAX_KNOTS]; /* frame_from_sensor, evenly spaced in time */
    SwSpin spin;
    SwSpin turn; /* as sw_spin_observe() found it; it implies no times */
} SwSweep;

/* How the beams went round during a sweep. No direction if they did not, or it is not known. */
static inline SwSpin sw_sweep_get_turn(const SwSweep *sweep)
{
    return sweep->spin.direction != 0 ? sweep->spin : sweep->turn;
}

/* The knot at any time on the steady path through two others. */
SwKnot sw_knot_at(SwKnot from, SwKnot to, double time);

/* frame_from_sensor, `offset` seconds after the stamp. */
SwPose sw_sweep_pose_at(const SwSweep *sweep, double offset);

/* The knot at a time of the recording. */
SwKnot sw_sweep_knot_at(const SwSweep *sweep, double time);

/* The same sweep, seen from another frame. */
SwSweep sw_sweep_move(const SwSweep *sweep, SwPose other_from_frame);

/* Adds a velocity and a rate of turn, along and about the frame's axes, that have held since the
 * time `start`. */
void sw_sweep_speed_up(SwSweep *sweep, SwVec3 velocity, SwVec3 turn_rate, double start);

/* Gives each point the time that its azimuth implies, for one turn from `begin` to `end`. */
void sw_spin_assign_times(SwSpin spin, double begin, double end, SwCloud *cloud);

/* The reverse: the spin that the points' times show, if one sensor made one turn in that span. */
SwSpin sw_spin_observe(const SwCloud *cloud, const SwSensorRig *rig, double begin, double end);

/* Takes each point from the sensor's frame at its own time to the sweep's frame. If the sweep has a
 * spin, the times are first set from that. */
void sw_sweep_deskew(const SwSweep *sweep, SwCloud *cloud);

/* The same by the times that the points have, writing only positions, to `moved`. */
void sw_sweep_deskew_into(const SwSweep *sweep, const SwCloud *cloud, SwCloud *moved);

/* The motion from each knot to the next, or one standstill for a rigid scan. Returns how many. */
int sw_sweep_segments(const SwSweep *sweep, SwSegment segments[SW_SWEEP_MAX_KNOTS - 1]);

/* "good", "weak", "recovered" or "lost", untranslated. */
const char *sw_health_name(SwHealth health);
