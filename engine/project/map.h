/* What a project holds at one instant, except its clouds: keyframes, their poses and the edges.
 *
 * A map never changes, so any thread may read it, and it may outlive its project. */
#pragma once

#include "graph/edge.h"
#include "odometry/imu/finding.h"
#include "odometry/keyframe.h"
#include "project/control-point.h"
#include "project/georeference.h"
#include "project/map-problem.h"
#include "refinement/correction.h"
#include "refinement/thickness.h"

typedef struct {
    /* Its cloud is NULL. The pointer is the same in every map of one open project. */
    const SwKeyframe *keyframe;
    SwPose map_from_keyframe;
    guint n_points;
    SwVec3 low, high; /* the box around the cloud, in the keyframe's frame */
    guint place;      /* in the map's `order` */

    /* Taken from a stamp of its recording, this gives the map's elapsed time: seconds from the
     * first scan, with each recording following the one before. */
    double epoch;

    SwCorrection correction; /* by the refinement that is in force */
} SwMapKeyframe;

typedef struct {
    guint64 revision; /* rises with every change to one open project */
    guint n_keyframes, n_edges;
    const SwMapKeyframe *keyframes; /* indexed by id */

    /* The ids along the path: recording by recording, and each keyframe after its predecessor. */
    const int *order;
    guint n_recordings; /* that have keyframes */
    double duration;    /* the elapsed time of the path's last scan */

    /* First the odometry, in order: the step that ends at keyframe k has the id -k. Then the loops,
     * by their ids, which rise from 1. */
    const SwEdge *edges;
    const SwEdge *loops; /* the tail of `edges` */
    guint n_loops;

    gint64 n_scans, n_points;

    SwThickness thickness; /* by the refinement that is in force, or zero */

    SwPose world_from_map;
    const char *crs; /* the code of the world's coordinate system, or NULL */
    const SwControlPoint *control_points;
    guint n_control_points;
    SwGeoreference georeference;
    SwGnssFit *gnss; /* NULL unless fixes place it */

    const SwProblemKey *dismissals; /* oldest first */
    guint n_dismissals;
    gboolean steps_were_checked; /* against free space; not so in a project begun in format 1 */

    SwImuFinding imu;

    const char *undo_name, *redo_name; /* for the user; NULL if there is no such edit */
} SwMap;

/* Where the sensor was at the stamp of one scan. */
typedef struct {
    double time, elapsed;
    SwPose map_from_sensor;
    SwHealth health;
    int keyframe;
    gboolean is_first; /* of its recording, so that no way leads to it from the point before */
    double step;       /* metres from the point before, or 0 if it is first */
} SwPathPoint;

SwMap *sw_map_ref(SwMap *map);
void sw_map_unref(SwMap *map);

/* For whoever builds a map, once it has `n_keyframes`: gives it these keyframes, and works out
 * their order and their epochs. `order` has room for every id. */
void sw_map_set_keyframes(SwMap *map, SwMapKeyframe *keyframes, int *order);

/* The keyframe that lies so many steps later in the same recording, or earlier if `steps` is
 * negative. SW_NO_KEYFRAME beyond either end. */
int sw_map_walk(const SwMap *map, int keyframe, int steps);

/* The elapsed time of a keyframe's first scan. */
static inline double sw_map_elapsed(const SwMap *map, int keyframe)
{
    return map->keyframes[keyframe].keyframe->time - map->keyframes[keyframe].epoch;
}

/* Between the world's frame and the coordinates that exports have, and people read and type. */
static inline SwVec3 sw_map_to_grid(const SwMap *map, SwVec3 in_world)
{
    return sw_projection_to_grid(&map->georeference.projection, in_world);
}

static inline SwVec3 sw_map_from_grid(const SwMap *map, SwVec3 on_grid)
{
    return sw_projection_to_world(&map->georeference.projection, on_grid);
}

/* In the world's frame. */
static inline SwVec3 sw_map_locate_fix(const SwMap *map, const SwPlacedFix *fix)
{
    return sw_pose_apply(
        map->world_from_map,
        sw_pose_apply(map->keyframes[fix->keyframe].map_from_keyframe, fix->in_keyframe));
}

/* Metres that no two of its points are apart by. */
double sw_map_measure_span(const SwMap *map);

static inline gboolean sw_map_is_refined(const SwMap *map)
{
    return map->thickness.before > 0;
}

/* The radians by which refining found a recording's beams to lie higher than its points, as they
 * were read. NAN if they have not been calibrated. */
double sw_map_get_elevation(const SwMap *map, int recording);

/* NULL if there is no such edge. */
const SwEdge *sw_map_find_edge(const SwMap *map, int id);

/* Copies of the keyframes' poses and of the edges, as graph/graph.h takes them. The caller unrefs
 * them. */
GArray *sw_map_copy_poses(const SwMap *map);
GArray *sw_map_copy_edges(const SwMap *map);

/* A SwPathPoint for each scan, in the map's order. The caller unrefs it. */
GArray *sw_map_compute_path(const SwMap *map);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwMap, sw_map_unref)
