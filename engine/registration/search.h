/* Finds a scan's pose when the guess may be far off, treating the scan as rigid. */
#pragma once

#include "registration/fit.h"

typedef struct {
    SwPose map_from_sensor;
    double metres, radians; /* how far such guesses have lately been off */

    /* A step of more than `leap` metres from here would be out of character; 0 allows any. */
    SwVec3 last_position;
    double leap;

    gboolean is_given; /* the shift is that of the given poses, which have lately done best */
} SwGuess;

/* Zero-filled, it must be aimed before use. */
typedef struct {
    SwSurfelMap *map;
    SwGuess guess;
    SwMatches matches;
    SwCloud few, some;
} SwSearch;

typedef struct {
    SwPose map_from_sensor;
    double score; /* as in SwFit, lessened by the distance from the guess */
    SwFit fit;
} SwFound;

void sw_search_clear(SwSearch *search);

/* Sets what the calls below will place on `map`: `points`, deskewed by `sensor_from_points`. */
void sw_search_aim(SwSearch *search, SwSurfelMap *map, const SwCloud *points,
                   const SwSweep *sensor_from_points, SwGuess guess);

/* Descends from a pose, through the modes from `coarsest` down to SW_MATCH_FINE. */
SwFound sw_search_descend(SwSearch *search, SwPose start, SwMatchMode coarsest);

/* `challenger` if it is clearly better, else `best`. */
SwFound sw_found_choose(SwFound best, SwFound challenger);

/* Challenges `best` from poses turned by up to 60 degrees and shifted by up to `reach` from the
 * guess, nearest first, until one scores `enough`. */
SwFound sw_search_around(SwSearch *search, double reach, double enough, SwFound best);

/* Descends on the fine voxels again for as long as that helps. */
SwFound sw_search_polish(SwSearch *search, SwFound found);

/* Tries the fine voxels alone, up to `reach` either way along the direction that `found` holds
 * least. There the coarse ones lead every start to the same place, be it right or wrong. */
SwFound sw_search_along(SwSearch *search, double reach, SwFound found);
