/* How a paper closes its loops, in terms that loops/published/ carries out. */
#pragma once

#include <glib.h>

typedef enum {
    SW_MATCHER_DEFAULT, /* the paper has no loops, and the rest of its recipe is not read */
    SW_MATCHER_STABILIZED_ICP,
    SW_MATCHER_ICP,
    SW_MATCHER_NDT,
    SW_MATCHER_FEATURES,
} SwLoopMatcher;

typedef struct {
    SwLoopMatcher matcher;
    double radius;            /* metres, within which earlier keyframes are proposed */
    guint attempts;           /* of these that are tried, the nearest first */
    gboolean by_scan_context; /* only those that look alike, and the likest first */
    gboolean weighs_by_error; /* in the graph, by LiTAMIN's equation 5 */
    gboolean holds_ground;    /* graph.ground=auto means "on" */
} SwLoopRecipe;
