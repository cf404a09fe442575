#include "registration/gauss-newton.h"

#include <string.h>

/* The shares of the kernel's scale that one iteration may leave. */
#define FASTEST_SHRINKING 0.2
#define SLOWEST_SHRINKING 0.85

SwPose sw_pose_nudge(SwPose pose, const double step[6])
{
    SwQuat turn = sw_quat_exp(sw_vec3(step[3], step[4], step[5]));
    return (SwPose){sw_vec3_add(pose.translation, sw_vec3(step[0], step[1], step[2])),
                    sw_quat_normalize(sw_quat_multiply(turn, pose.rotation))};
}

void sw_pose_difference(SwPose from, SwPose to, double step[6])
{
    SwVec3 move = sw_vec3_sub(to.translation, from.translation);
    SwVec3 turn = sw_quat_log(sw_quat_multiply(to.rotation, sw_quat_inverse(from.rotation)));
    memcpy(step, (double[6]){move.x, move.y, move.z, turn.x, turn.y, turn.z}, 6 * sizeof *step);
}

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
        double most = schedule.is_patient ? scale : SLOWEST_SHRINKING * scale;
        scale = CLAMP(schedule.lag * moved, FASTEST_SHRINKING * scale, most);
        scale = MAX(scale, schedule.finest);
    }
    return solution;
}
