/* Finds a scan's pose when the prediction may be far off, treating the scan as rigid. */
#pragma once

#include "odometry/tracker/matches.h"

/* Scratch memory. Zero-filled is ready. */
typedef struct {
    SwMatches matches;
    SwCloud few, some;
} SwSearch;

typedef struct {
    SwPose map_from_sensor;
    double score; /* as in SwFit */
} SwFound;

void sw_search_clear(SwSearch *search);

/* Takes the points that the calls below will place: deskewed, in the sensor's frame. */
void sw_search_set_points(SwSearch *search, const SwCloud *points);

/* The score at a pose, as it stands. */
double sw_search_score(SwSearch *search, SwSurfaceMap *map, SwPose map_from_sensor);

/* Descends from one guess, coarse to fine. */
SwFound sw_search_descend(SwSearch *search, SwSurfaceMap *map, SwPose guess);

/* Tries guesses turned by up to 60 degrees and shifted by up to `reach`, nearest first, and stops
 * at the first to score `enough`. Returns the best, or `best` if none is clearly better. */
SwFound sw_search_around(SwSearch *search, SwSurfaceMap *map, SwPose guess, double reach,
                         double enough, SwFound best);
