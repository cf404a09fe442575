/* Finds a scan's pose on a surfel map when the guess may be far off, treating the scan as rigid. */
#pragma once

#include "registration/fit.h"
#include "registration/gauss-newton.h"

/* A pose, and how far it is likely to be off. */
typedef struct {
    SwPose map_from_sensor;
    double metres, radians;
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
    double merit; /* 0 if the solve failed */
    SwFit fit;
} SwFound;

/* How far off it may put a point that is `range` from the sensor. */
static inline double sw_guess_reach(const SwGuess *guess, double range)
{
    return guess->metres + guess->radians * range;
}

/* The score of a fit at a pose, lessened by the distance from the guess. */
double sw_guess_weigh(const SwGuess *guess, SwPose map_from_sensor, double score);

/* By which a merit must exceed another to displace it. */
#define SW_CLEARLY_BETTER 1.1

void sw_search_clear(SwSearch *search);

/* Sets what the calls below will place on `map`: `points`, deskewed by `sensor_from_points`. */
void sw_search_aim(SwSearch *search, SwSurfelMap *map, const SwCloud *points,
                   const SwSweep *sensor_from_points, SwGuess guess);

/* Descends from a pose, through the modes from `coarsest` down to SW_MATCH_FINE. */
SwFound sw_search_descend(SwSearch *search, SwPose start, SwMatchMode coarsest);

/* Descends on the fine voxels again for as long as that helps. */
SwFound sw_search_polish(SwSearch *search, SwFound found);

/* `challenger` if it is clearly better, else `best`. */
SwFound sw_found_choose(SwFound best, SwFound challenger);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwSearch, sw_search_clear)
