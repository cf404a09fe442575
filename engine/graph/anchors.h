/* Holds a solved graph to places in the world: GNSS fixes and control points. See docs/placing.md.
 */
#pragma once

#include "graph/graph.h"

typedef struct {
    int keyframe;
    SwPose keyframe_from_sensor; /* of a control point, its spot */
    SwVec3 in_world;
    double horizontal, vertical; /* deviations, in metres; `vertical` is 0 for no height */

    /* A fix is of the antenna, and may be false. It shares its error with its neighbours, and so
     * counts as this share of a measurement. */
    gboolean is_fix;
    double share;

    /* Set by a fit. The residual is the map's position less the measured one. */
    SwVec3 residual;
    gboolean is_refused;
} SwAnchor;

/* How well fixes settle a rigid map: the deviations of its heading and of its tilt, in radians,
 * and the largest of the antenna's offset. The tilt's is by the fixes alone. */
typedef struct {
    double heading, tilt, antenna;
} SwFirmness;

typedef struct {
    GArray *anchors; /* SwAnchor */

    /* What is known without them, and its deviation. */
    SwVec3 up; /* in the map */
    double up_deviation;
    SwVec3 antenna; /* in the sensor's frame */
    double antenna_deviation;

    /* Found by a fit. */
    SwPose world_from_map;
    SwVec3 found_antenna;
    double scatter; /* of the fixes, over what they state; at least 1 */
} SwAnchoring;

/* Places the map as a rigid whole by anchors that are all fixes, from no guess. FALSE if there is
 * no solution. */
gboolean sw_anchors_place(const SwSolvedGraph *solution, SwAnchoring *anchoring,
                          SwFirmness *firmness);

/* From a placement that is near, lets the anchors shape the map, and writes a pose for each
 * keyframe. The first stays where it is in the map. FALSE if there is no solution. */
gboolean sw_anchors_bend(const SwSolvedGraph *solution, SwAnchoring *anchoring, GArray *poses);
