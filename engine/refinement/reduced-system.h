/* The normal equations H x = -g of a bundle adjustment whose planes have been eliminated. The
 * unknowns are a step of sw_pose_retract() for each body, and one of the beams' elevation. */
#pragma once

#include "graph/factor.h"

typedef struct {
    double gradient[6];
    double with_elevation[6]; /* its part of H's last column */
} SwBodyTerms;

typedef struct {
    guint n_bodies;
    SwMat6 *blocks; /* of H; only those on and above the diagonal are used */
    SwBodyTerms *bodies;
    double elevation_gradient, elevation_hessian;
} SwReducedSystem;

/* All zero. */
SwReducedSystem sw_reduced_system_new(guint n_bodies);
void sw_reduced_system_clear(SwReducedSystem *system);

static inline SwMat6 *sw_reduced_system_block(const SwReducedSystem *system, guint row,
                                              guint column)
{
    return &system->blocks[(gsize)row * system->n_bodies + column];
}

/* For a factor between two bodies, of which `from` is the lower. */
void sw_reduced_system_add_factor(SwReducedSystem *system, const SwFactor *factor,
                                  const SwPose *poses);

typedef struct {
    double step;
    double information; /* with the poses marginalised */
} SwElevationStep;

/* Writes six `steps` for each body. The first body stays, and so does the elevation if that is
 * NULL. FALSE if there is no finite solution. */
gboolean sw_reduced_system_solve(const SwReducedSystem *system, double *steps,
                                 SwElevationStep *elevation);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwReducedSystem, sw_reduced_system_clear)
