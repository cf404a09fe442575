/* What a project holds at one instant, except its clouds: keyframes, their poses and the edges.
 *
 * A map never changes, so any thread may read it, and it may outlive its project. */
#pragma once

#include "graph/edge.h"
#include "odometry/keyframe.h"

typedef struct {
    /* Its cloud is NULL. The pointer is the same in every map of one open project. */
    const SwKeyframe *keyframe;
    SwPose map_from_keyframe;
    guint n_points;
    SwVec3 low, high; /* the box around the cloud, in the keyframe's frame */
} SwMapKeyframe;

typedef struct {
    guint64 revision; /* rises with every change to one open project */
    guint n_keyframes, n_edges;
    const SwMapKeyframe *keyframes; /* indexed by id */
    const SwEdge *edges;            /* odometry and loops, by rising id */
    gint64 n_scans, n_points;
    SwPose world_from_map;
    const char *undo_name, *redo_name; /* for the user; NULL if there is no such edit */
} SwMap;

/* Where the sensor was at the stamp of one scan. */
typedef struct {
    double time;
    SwPose map_from_sensor;
    SwHealth health;
    int keyframe;
} SwPathPoint;

SwMap *sw_map_ref(SwMap *map);
void sw_map_unref(SwMap *map);

/* NULL if there is no such edge. */
const SwEdge *sw_map_find_edge(const SwMap *map, int id);

/* A SwPathPoint for each scan, in order. The caller unrefs it. */
GArray *sw_map_compute_path(const SwMap *map);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwMap, sw_map_unref)
