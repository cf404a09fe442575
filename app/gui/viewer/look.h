/* How the viewer shows a map, and which part of it stands out. Plain values. */
#pragma once

#include "odometry/keyframe.h"

/* The numbers are those of the settings schema. */
typedef enum {
    SW_COLOUR_BY_HEIGHT,
    SW_COLOUR_BY_INTENSITY,
    SW_COLOUR_BY_TIME,
    SW_COLOURING_COUNT,
} SwColouring;

typedef struct {
    double low, high;
} SwRange;

typedef struct {
    SwColouring colouring;
    double point_size; /* a factor */
    gboolean has_eye_dome, shows_grid, shows_path;
    gboolean shows_removed; /* marks what cleaning leaves out of an export */
    gboolean is_orthographic, follows_sensor;
    SwRange slice; /* shares of the map's height; 0 and 1 cut nothing */
} SwLook;

#define SW_NO_LOOP 0
#define SW_NO_PROBLEM 0

typedef struct {
    int keyframe, loop; /* ids */
    int problem;        /* its number in the list, from 1 */
} SwSelection;

#define SW_NO_SELECTION ((SwSelection){SW_NO_KEYFRAME, SW_NO_LOOP})

/* The surroundings of two keyframes in two colours, with the second placed against the first. */
typedef struct {
    int first, second; /* the same for no comparison */
    SwPose first_from_second;
    gboolean is_of_problem; /* its two sides, and not two visits */
} SwComparison;

static inline gboolean sw_comparison_is_on(const SwComparison *comparison)
{
    return comparison->first != comparison->second;
}
