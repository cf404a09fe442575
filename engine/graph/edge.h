/* A measured pose between two keyframes, with what a reviewer needs to judge it. A plain value.
 *
 * The numbers of every enumeration here are stored in project files. */
#pragma once

#include "odometry/keyframe.h"

typedef enum {
    SW_EDGE_ODOMETRY = 0,
    SW_EDGE_LOOP = 1,
} SwEdgeKind;

typedef enum {
    SW_EDGE_AUTOMATIC = 0,
    SW_EDGE_MANUAL = 1,
} SwEdgeOrigin;

/* Only accepted edges shape the map. */
typedef enum {
    SW_EDGE_PROPOSED = 0,
    SW_EDGE_ACCEPTED = 1,
    SW_EDGE_REJECTED = 2,
} SwEdgeState;

typedef enum {
    SW_DECIDED_BY_PROGRAM = 0,
    SW_DECIDED_BY_PERSON = 1,
} SwDecider;

/* Why the program would not accept a loop by itself. */
typedef enum {
    SW_DOUBT_NONE = 0,
    SW_DOUBT_LOW_OVERLAP = 1,
    SW_DOUBT_HIGH_RESIDUAL = 2,
    SW_DOUBT_WEAK_DIRECTION = 3,
    SW_DOUBT_BENDS_PATH = 4,
    SW_DOUBT_UNSUPPORTED = 5,
    SW_DOUBT_OTHER_STOREY = 6,
    SW_DOUBT_LOOKALIKE = 7,
    SW_DOUBT_SEEN_THROUGH = 8,
} SwDoubt;

#define SW_DOUBT_COUNT 9

typedef struct {
    int id; /* given by whoever stores the edge; 0 until then */
    SwEdgeKind kind;
    int from, to; /* keyframe ids; `from` is the earlier */
    SwPose from_from_to;
    SwInformation information;
    SwEdgeOrigin origin;
    SwEdgeState state;
    SwDecider decided_by;

    /* For loops, as measured when they were found. */
    double overlap;  /* the share of non-ground structure that coincides, 0 to 1 */
    double residual; /* metres between the matched surfaces, root mean square */
    double strength; /* the share of the matches that holds the weakest direction, 0 to 1/3 */
    double shift;    /* metres by which the loop would move `to` against `from` */
    SwDoubt doubt;

    /* Set by each solution of the graph: the loop is accepted, and the other edges disagree. If a
     * person accepted it, it is obeyed all the same; if the program did, it has lost its weight. */
    gboolean contradicts;
} SwEdge;

/* The accepted odometry edge from its predecessor to `keyframe`. */
SwEdge sw_edge_from_odometry(SwPose odometry_from_previous, const SwKeyframe *keyframe);

/* A step that the tracker could only guess. It places what nothing else places, and says nothing
 * against a loop. */
gboolean sw_edge_is_loose(const SwEdge *edge);

/* Untranslated, for files and JSON: "proposed", "accepted", "rejected"; "automatic", "manual". */
const char *sw_edge_state_name(SwEdgeState state);
const char *sw_edge_origin_name(SwEdgeOrigin origin);

/* One translated sentence, or NULL for SW_DOUBT_NONE. */
const char *sw_doubt_describe(SwDoubt doubt);

/* One translated sentence if the edge `contradicts`, else NULL. */
const char *sw_edge_warning(const SwEdge *edge);
