#include "registration/normal-equations.h"

#include <string.h>

/* The kernels sum in floats, whose rounding must not turn a weak direction into a negative one. */
#define ROUNDING 1e-7

void sw_normal_equations_reset(SwNormalEquations *equations, int size)
{
    g_assert(size <= SW_MAX_UNKNOWNS);
    equations->size = size;
    memset(equations->gradient, 0, sizeof(double) * size);
    memset(equations->hessian, 0, sizeof(double) * size * size);
}

void sw_normal_equations_add(SwNormalEquations *equations, double residual, double weight,
                             const SwDerivative *derivatives, int count)
{
    for (const SwDerivative *a = derivatives; a < derivatives + count; a++) {
        equations->gradient[a->unknown] += weight * a->slope * residual;
        for (const SwDerivative *b = derivatives; b < derivatives + count; b++)
            *sw_normal_equations_entry(equations, a->unknown, b->unknown) +=
                weight * a->slope * b->slope;
    }
}

void sw_normal_equations_add_plane(SwNormalEquations *equations, SwVec3 point, SwVec3 normal,
                                   double distance, double weight)
{
    SwVec3 torque = sw_vec3_cross(point, normal);
    const double slopes[6] = {normal.x, normal.y, normal.z, torque.x, torque.y, torque.z};
    for (int i = 0; i < 6; i++) {
        equations->gradient[i] += weight * slopes[i] * distance;
        for (int j = i; j < 6; j++)
            *sw_normal_equations_entry(equations, i, j) += weight * slopes[i] * slopes[j];
    }
}

void sw_normal_equations_add_block(SwNormalEquations *equations, int row, int column,
                                   const double *block)
{
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            *sw_normal_equations_entry(equations, row + i, column + j) += block[6 * i + j];
    for (int i = 0; i < 6 && row == column; i++)
        *sw_normal_equations_entry(equations, row + i, row + i) += ROUNDING * block[7 * i];
}

void sw_normal_equations_damp(SwNormalEquations *equations, double per_metre, double per_radian)
{
    for (int i = 0, at = equations->size - 6; i < 6; i++, at++)
        *sw_normal_equations_entry(equations, at, at) += i < 3 ? per_metre : per_radian;
}

SwInformation sw_normal_equations_corner(const SwNormalEquations *equations)
{
    SwInformation corner;
    int size = equations->size, first = size - 6;
    for (int i = 0; i < 6; i++)
        for (int j = i; j < 6; j++)
            corner.m[i][j] = corner.m[j][i] = equations->hessian[(first + i) * size + first + j];
    return corner;
}

static gboolean eliminate(SwNormalEquations *equations, int first, int end)
{
    for (int pivot = first; pivot < end; pivot++) {
        const double *source = sw_normal_equations_entry(equations, pivot, 0);
        if (!(source[pivot] > 0 && isfinite(source[pivot])))
            return FALSE;
        int last = equations->size - 1;
        while (source[last] == 0)
            last--;
        for (int row = pivot + 1; row <= last; row++) {
            double factor = source[row] / source[pivot];
            double *target = sw_normal_equations_entry(equations, row, 0);
            for (int column = row; column <= last; column++)
                target[column] -= factor * source[column];
            equations->gradient[row] -= factor * equations->gradient[pivot];
        }
    }
    return TRUE;
}

gboolean sw_normal_equations_eliminate(SwNormalEquations *equations, int count)
{
    return eliminate(equations, 0, count);
}

gboolean sw_normal_equations_solve(SwNormalEquations *equations, double *step,
                                   SwInformation *information)
{
    int size = equations->size;
    if (!sw_normal_equations_eliminate(equations, size - 6))
        return FALSE;
    *information = sw_normal_equations_corner(equations);
    if (!eliminate(equations, size - 6, size))
        return FALSE;
    for (int row = size - 1; row >= 0; row--) {
        const double *entries = sw_normal_equations_entry(equations, row, 0);
        double sum = equations->gradient[row];
        for (int column = row + 1; column < size; column++)
            sum += entries[column] * step[column];
        step[row] = -sum / entries[row];
        if (!isfinite(step[row]))
            return FALSE;
    }
    return TRUE;
}
