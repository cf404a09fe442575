/* Where a published method departs from the default way of closing loops.
 *
 * Whatever a method leaves NULL is done the default way. The finder thins the candidates, merges
 * the submaps, scores what the method has registered, and decides what a person must review. */
#pragma once

#include "graph/graph.h"

/* What a search knows. Valid during the call. */
typedef struct {
    const SwKeyframe *keyframe;   /* the later end; its cloud may be NULL */
    const GArray *poses;          /* SwPose by keyframe id */
    const GPtrArray *descriptors; /* GBytes by keyframe id, up to the keyframe's own; or NULLs */
    const GArray *near; /* ids (int) within `radius` that the sensor has been away from since */
} SwLoopSearch;

typedef struct {
    int keyframe;        /* the earlier end */
    SwPose from_from_to; /* a guess */
} SwProposal;

typedef struct {
    /* Of a keyframe with its cloud. Stored, so a reader checks its size. Any thread may call. */
    GBytes *(*describe)(const SwKeyframe *keyframe);

    /* Appends SwProposal, best first. The finder tries the first `attempts` that are not next to a
     * loop that it has. */
    void (*propose)(const SwLoopSearch *search, GArray *proposals);
    double radius; /* in metres */
    guint attempts;

    /* Registers the submap around the later end on that around the earlier, each in its keyframe's
     * frame, from the guess in `from_from_to`. FALSE if the method finds that they do not match. */
    gboolean (*verify)(const SwCloud *from, const SwCloud *to, SwPose *from_from_to);

    SwLoopWeigher weigh;
    gboolean holds_ground; /* graph.ground=auto means "on" */
} SwLoopMethod;

/* NULL for a method without loops of its own. Defined in loops/published/methods.c. */
const SwLoopMethod *sw_loop_method_for(const SwSettings *settings);

SwGraphRules sw_graph_rules_for(const SwSettings *settings);
