/* The normal equations H x = -g of a least-squares problem with a few dozen unknowns.
 *
 * Only the upper triangle of H is read. Elimination skips the zeros at the end of each row, so a
 * chain of poses costs only as much as it is long. */
#pragma once

#include "base/mat6.h"

#define SW_MAX_UNKNOWNS 104

/* Large: reset it rather than zero-fill it. */
typedef struct {
    int size;
    double gradient[SW_MAX_UNKNOWNS];
    double hessian[SW_MAX_UNKNOWNS * SW_MAX_UNKNOWNS]; /* size x size, row by row */
} SwNormalEquations;

/* How a residual changes with one unknown. */
typedef struct {
    int unknown;
    double slope;
} SwDerivative;

void sw_normal_equations_reset(SwNormalEquations *equations, int size);

static inline double *sw_normal_equations_entry(SwNormalEquations *equations, int row, int column)
{
    return &equations->hessian[row * equations->size + column];
}

/* Adds the cost weight x residual^2. */
void sw_normal_equations_add(SwNormalEquations *equations, double residual, double weight,
                             const SwDerivative *derivatives, int count);

/* The same for a point that lies `distance` along `normal` from where it belongs. The unknowns are
 * one step of sw_pose_retract(), and both vectors are in the frame that it moves. */
void sw_normal_equations_add_plane(SwNormalEquations *equations, SwVec3 point, SwVec3 normal,
                                   double distance, double weight);

/* Adds a 6 x 6 matrix of the kernels, given row by row, to H from this row and column on. */
void sw_normal_equations_add_block(SwNormalEquations *equations, int row, int column,
                                   const double *block);

/* Keeps the last six unknowns, a pose's step, from moving along what nothing holds. */
void sw_normal_equations_damp(SwNormalEquations *equations, double per_metre, double per_radian);

/* The block of H for the last six unknowns. */
SwInformation sw_normal_equations_corner(const SwNormalEquations *equations);

/* Marginalises the first `count` unknowns: what remains of H and g is the Schur complement. FALSE
 * if H is not finite and positive definite. */
gboolean sw_normal_equations_eliminate(SwNormalEquations *equations, int count);

/* Destroys the equations, which have at least six unknowns. `information` is that of the last six,
 * with the others marginalised. FALSE if there is no finite solution. */
gboolean sw_normal_equations_solve(SwNormalEquations *equations, double *step,
                                   SwInformation *information);

/* Geman-McClure's weight, which falls to a quarter at a distance of `scale`. */
static inline double sw_robust_weight(double distance, double scale)
{
    double share = scale * scale / (scale * scale + distance * distance);
    return share * share;
}
