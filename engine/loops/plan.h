/* Floor plans made of sketches, and the search for the turn and shift that lay one on another. */
#pragma once

#include "loops/sketch.h"

#define SW_PLAN_MAX_MARKS SW_SKETCH_MAX_MARKS

typedef struct {
    SwPose level_from_keyframe; /* z is up, from the ground if that was seen */
    gboolean grounded;
    double cell;
    guint count;
    float x[SW_PLAN_MAX_MARKS], y[SW_PLAN_MAX_MARKS];
} SwPlan;

typedef struct {
    SwPose from_from_to;
    double likeness; /* the share of the marks that coincide, from 0 to 1 */
} SwPlanMatch;

/* An empty plan for the keyframe of this sketch. */
void sw_plan_init(SwPlan *plan, const SwSketch *sketch);

/* Adds those marks of the keyframe or of a neighbour that are new, as long as there is room. */
void sw_plan_add(SwPlan *plan, const SwSketch *sketch, SwPose keyframe_from_sketch);

/* Tries every heading, and shifts of up to about a scene size and a half. Writes the `wanted` best
 * matches that differ in heading, best first, and returns how many there are. */
guint sw_plan_match(const SwPlan *from, const SwPlan *to, guint wanted, SwPlanMatch *matches);
