#include "registration/gauss-newton.h"

/* The shares of the kernel's scale that one iteration may leave. */
#define FASTEST_SHRINKING 0.2
#define SLOWEST_SHRINKING 0.85

SwSolution sw_gauss_newton(SwLeastSquares problem, SwSchedule schedule)
{
    SwSolution solution = {SW_SOLVE_UNSETTLED};
    SwNormalEquations equations;
    double scale = MAX(schedule.widest, schedule.finest), step[SW_MAX_UNKNOWNS];
    for (int i = 0; i < schedule.iterations && solution.status == SW_SOLVE_UNSETTLED; i++) {
        solution.inliers = problem.linearise(problem.data, scale, &equations);
        if (!(solution.inliers > 0) ||
            !sw_normal_equations_solve(&equations, step, &solution.information))
            return (SwSolution){SW_SOLVE_FAILED};

        double moved = problem.retract(problem.data, step);
        if (scale <= schedule.finest && moved < schedule.tolerance)
            solution.status = SW_SOLVE_CONVERGED;
        scale = CLAMP(schedule.lag * moved, FASTEST_SHRINKING * scale, SLOWEST_SHRINKING * scale);
        scale = MAX(scale, schedule.finest);
    }
    return solution;
}
