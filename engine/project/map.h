/* What a project holds at one instant, except its clouds: keyframes, their poses and the edges.
 *
 * A map never changes, so any thread may read it, and it may outlive its project. */
#pragma once

#include "graph/edge.h"
#include "odometry/keyframe.h"
#include "project/control-point.h"
#include "project/map-problem.h"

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

    /* First the odometry, in order: the step that ends at keyframe k has the id -k. Then the loops,
     * by their ids, which rise from 1. */
    const SwEdge *edges;
    const SwEdge *loops; /* the tail of `edges` */
    guint n_loops;

    gint64 n_scans, n_points;

    SwPose world_from_map;
    const char *crs; /* the code of the world's coordinate system, or NULL */
    const SwControlPoint *control_points;
    guint n_control_points;

    const SwProblemKey *dismissals; /* oldest first */
    guint n_dismissals;
    gboolean steps_were_checked; /* against free space; not so in a project begun in format 1 */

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

/* Copies of the keyframes' poses and of the edges, as graph/graph.h takes them. The caller unrefs
 * them. */
GArray *sw_map_copy_poses(const SwMap *map);
GArray *sw_map_copy_edges(const SwMap *map);

/* A SwPathPoint for each scan, in order. The caller unrefs it. */
GArray *sw_map_compute_path(const SwMap *map);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwMap, sw_map_unref)
