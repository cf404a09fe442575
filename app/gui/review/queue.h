/* The order in which loops are reviewed. Needs no display. */
#pragma once

#include "project/map.h"

/* A filter is a SwEdgeState, or this. */
#define SW_ANY_STATE (-1)

static inline gboolean sw_queue_admits(int filter, const SwEdge *loop)
{
    return filter == SW_ANY_STATE || filter == (int)loop->state;
}

/* The ids of the loops that pass: first those to review, then those that contradict the rest, then
 * all others. The caller unrefs it. */
GArray *sw_queue_list(const SwMap *map, int filter);

/* The loop that comes up once the one at `place` is decided, or 0 for none: the review of doubtful
 * loops ends with the last of them. */
int sw_queue_next(const SwMap *map, const GArray *queue, guint place);

/* The place of the loop with an end nearest to a keyframe. The queue must not be empty. */
guint sw_queue_find_near(const SwMap *map, const GArray *queue, int keyframe);

/* Where the two ends of a loop lie against each other without it, as from_from_to: by the map if
 * that does not use the loop, and else by the tracking alone. */
SwPose sw_loop_pose_before(const SwMap *map, const SwEdge *loop);
