/* How the sensor has moved from scan to scan, and so where the next scan is to be expected. */
#pragma once

#include "odometry/method.h"
#include "odometry/published/motion.h"

typedef struct {
    guint scans;
    SwMotion last;
    double last_time, interval; /* at the middle of the last scan, and since the one before */
    double last_stamp;
    double period;               /* the length of a scan that nothing has cut short */
    SwVec3 step, turn;           /* over that interval */
    double step_miss, turn_miss; /* of the likeliest guess, lately, in metres and radians */

    /* By how much steady motion has lately been a better guess than the same step, and than no
     * turn. Many folders hold scans that are spaced by distance and not by time, or so far apart
     * that one turn says nothing of the next. */
    double step_lead, turn_lead;

    /* Given poses, and by how much their steps have lately been a better guess than our own. */
    SwGivenSteps given;
    gboolean has_given_step;
    SwVec3 given_step, own_step;
    double given_lead;
} SwPace;

#define SW_PACE_UNKNOWN                                                                            \
    ((SwPace){.last.middle = SW_POSE_IDENTITY, .step_miss = 1, .turn_miss = 0.2})

/* Multiples of the last step and of the last turn, and a further turn about the sensor's z. */
typedef struct {
    double steps, turns, yaw;
} SwGuess;

/* Before a scan is placed: if a step was given with it, and such steps have served, that becomes
 * the pace. */
void sw_pace_consult_given(SwPace *pace, const SwPreparedScan *scan);

/* That the sensor has kept its speed and its rate of turn: ROLO's equation 3. */
SwGuess sw_pace_steady(const SwPace *pace, const SwPreparedScan *scan);
SwGuess sw_pace_likeliest(const SwPace *pace, const SwPreparedScan *scan);

/* A scan at this pose, or where a guess leads, during which the sensor keeps its last pace. */
SwMotion sw_pace_motion_at(const SwPace *pace, const SwPreparedScan *scan, SwPose middle);
SwMotion sw_pace_extrapolate(const SwPace *pace, const SwPreparedScan *scan, SwGuess guess);

/* Whether the scan's points have times, and no scan is missing before it. */
gboolean sw_pace_is_unbroken(const SwPace *pace, const SwPreparedScan *scan);

/* From the last scan's last point to this one's first, in seconds. */
double sw_pace_pause(const SwPace *pace, const SwPreparedScan *scan);

/* For an unbroken scan: the steady guess, but turning on from where the last scan ended. */
SwMotion sw_pace_carry_on(const SwPace *pace, const SwPreparedScan *scan);

void sw_pace_advance(SwPace *pace, const SwPreparedScan *scan, const SwMotion *motion);
