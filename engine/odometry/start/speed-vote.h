/* Finds the speed along a direction that surfaces leave free, from a few scans in a row.
 *
 * Seen from the sensor, whatever stands still slides along that direction at one speed. So any two
 * points that lie in one lane along it vote for the speed at which they would be the same thing.
 * Railings and the beams' traces scatter their votes; posts, trees and road markings agree. */
#pragma once

#include "odometry/tracked-scan.h"

#define SW_MAX_VOTED_SPEEDS 4

typedef struct {
    double speed;  /* metres per `interval` */
    double credit; /* 1 for the winner of a ballot, and less for the next */
} SwVotedSpeed;

typedef struct {
    SwVotedSpeed speeds[SW_MAX_VOTED_SPEEDS];
    int count;
} SwVotedSpeeds;

/* The sweep as it turns and rises, but going `speed` metres a second along a unit vector from the
 * origin, which it leaves at time `start`. */
SwSweep sw_sweep_at_speed(const SwSweep *sweep, SwVec3 along, double speed, double start);

/* `sweeps` say how the scans turn and rise. Standing still is never among the results. */
SwVotedSpeeds sw_vote_speeds(SwTrackedScan *const *scans, const SwSweep *sweeps, int count,
                             SwVec3 along, double interval);
