/* What one flat patch of a surface says of the bodies that saw it, and of the beams' elevation.
 *
 * The residuals are the points' distances from a plane. Its three unknowns are eliminated on the
 * spot by a Schur complement, so a patch says nothing of where its bodies are together. */
#pragma once

#include "refinement/reduced-system.h"
#include "refinement/samples.h"

/* In the adjustment's frame. */
typedef struct {
    SwSurfaceSample sample;
    guint body;
    float weight; /* from 0 to 1 */
} SwPlacedSample;

typedef struct {
    SwVec3 centre;
    SwEigen3 spread; /* its first vector is the normal */
} SwPlaneFit;

/* By the points' weights, which are not all 0. */
SwPlaneFit sw_plane_fit(const SwPlacedSample *points, guint count);

/* Takes weight from the points that lie far from the plane, for its thickness. */
void sw_plane_reweigh(const SwPlaneFit *plane, SwPlacedSample *points, guint count);

/* The weight of a body's residuals on a plane, from the sum of its points' weights. */
double sw_plane_trust(const SwPlaneFit *plane, double support);

/* The most bodies that a system may have. */
#define SW_PLANE_MAX_BODIES 128

/* The points are in the rising order of their bodies, whose poses lead to the same frame. */
void sw_plane_factor_add(SwReducedSystem *system, const SwPose *poses, const SwPlaneFit *plane,
                         const SwPlacedSample *points, guint count);
