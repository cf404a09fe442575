#include "odometry/published/solver.h"

#include "base/parallel.h"
#include "base/sort.h"

#define CHUNK 128 /* matches */
#define ITERATIONS 60
#define AT_REST 0.02 /* of the kernel's scale, moved in one iteration */
#define REPAIRING 25 /* tolerances, that a point may move and keep its partner */
#define HELD 1e18    /* the weight of an unknown that is to stay as it is */
#define NEVER_SOUGHT ((SwVec3){INFINITY, 0, 0})

void sw_solver_clear(SwSolver *solver)
{
    g_free(solver->matches);
    g_free(solver->squares);
    *solver = (SwSolver){0};
}

SwMatch *sw_solver_add(SwSolver *solver, SwVec3 point, double share, int kind)
{
    if (solver->count == solver->capacity) {
        solver->capacity = MAX(256, 2 * solver->capacity);
        solver->matches = g_renew(SwMatch, solver->matches, solver->capacity);
        solver->squares = g_renew(double, solver->squares, solver->capacity);
    }
    SwMatch *match = &solver->matches[solver->count++];
    *match = (SwMatch){.point = point, .share = share, .kind = kind, .sought_at = NEVER_SOUGHT};
    return match;
}

void sw_solver_add_cloud(SwSolver *solver, const SwMotion *motion, const SwCloud *cloud, int kind,
                         guint most)
{
    guint count = MIN(most, cloud->count);
    for (guint i = 0; i < count; i++) {
        guint at = (guint)((guint64)i * cloud->count / count);
        double share = sw_motion_share(motion, cloud->time[at]);
        sw_solver_add(solver, sw_cloud_position(cloud, at), share, kind)->index = at;
    }
}

typedef struct {
    SwSolver *solver;
    const SwMotion *motion;
    SwPairer pairer;
    double reach;
} Finding;

static void find_chunk(guint chunk, gpointer data)
{
    const Finding *finding = data;
    guint end = MIN((chunk + 1) * CHUNK, finding->solver->count);
    for (guint i = chunk * CHUNK; i < end; i++) {
        SwMatch *match = &finding->solver->matches[i];
        SwVec3 placed = sw_motion_place(finding->motion, match->point, match->share);
        SwVec3 moved = sw_vec3_sub(placed, match->sought_at);
        if (sw_vec3_dot(moved, moved) <= finding->reach * finding->reach)
            continue;
        match->residual = finding->pairer.find(finding->pairer.data, match, placed);
        match->sought_at = placed;
    }
}

void sw_solver_find(SwSolver *solver, const SwMotion *motion, SwPairer pairer, double reach)
{
    sw_parallel_for(MAX(solver->threads, 1), (solver->count + CHUNK - 1) / CHUNK, find_chunk,
                    &(Finding){solver, motion, pairer, reach});
}

/* The slope of the loss against the squared residual, from 0 to 1. */
static double robust_weight(SwLoss loss, double squared, double scale)
{
    if (loss == SW_LOSS_DISTANCE)
        return pow(scale * scale / (scale * scale + squared), 2);
    return loss == SW_LOSS_GAUSSIAN ? exp(-squared / 2) : 1;
}

/* A point moves by J = [I, -[ray]x] with the pose, and by its share of that with the motion. So the
 * Hessian's blocks are sums of J' metric J times 1, the share, and its square. */
typedef struct {
    double hessian[3][21], gradient[2][6], inliers;
} Sums;

static void add_match(Sums *sums, const SwMatch *match, const SwMotion *motion, double scale)
{
    const SwResidual *residual = &match->residual;
    SwVec3 ray = sw_motion_ray(motion, match->point, match->share);
    SwVec3 offset =
        sw_vec3_sub(sw_vec3_add(sw_motion_position(motion, match->share), ray), residual->target);
    SwVec3 pull = sw_mat3_apply(residual->metric, offset), torque = sw_vec3_cross(ray, pull);
    double weight = robust_weight(residual->loss, sw_vec3_dot(offset, pull), scale);
    double deviation = residual->loss == SW_LOSS_DISTANCE ? MAX(SW_POINT_DEVIATION, scale) : 1;
    sums->inliers += weight;
    weight *= residual->weight / (deviation * deviation);

    const double(*m)[3] = residual->metric.m;
    SwVec3 a = sw_vec3_cross(ray, sw_vec3(m[0][0], m[0][1], m[0][2]));
    SwVec3 b = sw_vec3_cross(ray, sw_vec3(m[1][0], m[1][1], m[1][2]));
    SwVec3 c = sw_vec3_cross(ray, sw_vec3(m[2][0], m[2][1], m[2][2]));
    SwVec3 d = sw_vec3_cross(ray, sw_vec3(a.x, b.x, c.x));
    SwVec3 e = sw_vec3_cross(ray, sw_vec3(a.y, b.y, c.y));
    SwVec3 f = sw_vec3_cross(ray, sw_vec3(a.z, b.z, c.z));
    const double upper[21] = {m[0][0], m[0][1], m[0][2], a.x, a.y,     a.z, m[1][1],
                              m[1][2], b.x,     b.y,     b.z, m[2][2], c.x, c.y,
                              c.z,     d.x,     d.y,     d.z, e.y,     e.z, f.z};
    const double gradient[6] = {pull.x, pull.y, pull.z, torque.x, torque.y, torque.z};

    double once = weight * match->share, twice = once * match->share;
    for (int i = 0; i < 21; i++) {
        sums->hessian[0][i] += weight * upper[i];
        sums->hessian[1][i] += once * upper[i];
        sums->hessian[2][i] += twice * upper[i];
    }
    for (int i = 0; i < 6; i++) {
        sums->gradient[0][i] += weight * gradient[i];
        sums->gradient[1][i] += once * gradient[i];
    }
}

double sw_solver_linearise(const SwSolver *solver, const SwMotion *motion, double scale,
                           SwNormalEquations *equations)
{
    Sums sums = {0};
    for (guint i = 0; i < solver->count; i++)
        if (solver->matches[i].residual.weight > 0)
            add_match(&sums, &solver->matches[i], motion, scale);

    sw_normal_equations_reset(equations, SW_UNKNOWNS);
    for (int row = 0; row < SW_UNKNOWNS; row++) {
        equations->gradient[row] = sums.gradient[row < SW_POSITION][row % 6];
        for (int column = row; column < SW_UNKNOWNS; column++) {
            int i = MIN(row % 6, column % 6), j = MAX(row % 6, column % 6);
            *sw_normal_equations_entry(equations, row, column) =
                sums.hessian[(row < SW_POSITION) + (column < SW_POSITION)][i * (11 - i) / 2 + j];
        }
    }
    return sums.inliers;
}

static void add_prior(SwNormalEquations *equations, const SwPrior *prior, const SwMotion *motion)
{
    double miss[SW_UNKNOWNS];
    sw_motion_difference(&prior->expected, motion, miss);
    for (int rate = SW_MOVE, pose = SW_POSITION; pose < SW_UNKNOWNS; rate++, pose++) {
        double first = pose < SW_ROTATION ? prior->position : prior->rotation;
        double steady = pose < SW_ROTATION ? prior->move : prior->turn;
        const SwDerivative at_first[] = {{pose, 1}, {rate, -0.5}}, of_rate = {rate, 1};
        if (first > 0)
            sw_normal_equations_add(equations, miss[pose] - miss[rate] / 2, 1 / (first * first),
                                    at_first, 2);
        else
            sw_normal_equations_add(equations, 0, HELD, at_first, 1);
        sw_normal_equations_add(equations, steady > 0 ? miss[rate] : 0,
                                steady > 0 ? 1 / (steady * steady) : HELD, &of_rate, 1);
    }
}

typedef struct {
    Finding finding;
    const SwPrior *prior;
    SwMotion *motion;
} Problem;

static double linearise(gpointer data, double scale, SwNormalEquations *equations)
{
    const Problem *problem = data;
    const Finding *finding = &problem->finding;
    if (finding->pairer.find)
        sw_solver_find(finding->solver, problem->motion, finding->pairer, finding->reach);
    double inliers = sw_solver_linearise(finding->solver, problem->motion, scale, equations);
    add_prior(equations, problem->prior, problem->motion);
    return inliers;
}

static double retract(gpointer data, const double *step)
{
    SwMotion *motion = ((Problem *)data)->motion, before = *motion;
    sw_motion_retract(motion, step);
    return sw_motion_distance(&before, motion);
}

SwSolution sw_solver_solve(SwSolver *solver, SwPairer pairer, const SwPrior *prior,
                           SwSchedule schedule, SwMotion *motion)
{
    Problem problem = {{solver, motion, pairer, REPAIRING * schedule.tolerance}, prior, motion};
    return sw_gauss_newton((SwLeastSquares){linearise, retract, &problem}, schedule);
}

static double match_squared(const SwMatch *match, const SwMotion *motion)
{
    return sw_residual_squared(&match->residual,
                               sw_motion_place(motion, match->point, match->share));
}

void sw_solver_drop_largest(SwSolver *solver, const SwMotion *motion, double share)
{
    guint found = 0;
    for (guint i = 0; i < solver->count; i++)
        if (solver->matches[i].residual.weight > 0)
            solver->squares[found++] = match_squared(&solver->matches[i], motion);
    if (found == 0)
        return;
    sw_sort_doubles(solver->squares, found);
    double largest = solver->squares[found - 1 - (guint)(share * found)];
    for (SwMatch *match = solver->matches; match < solver->matches + solver->count; match++) {
        if (match->residual.weight > 0 && match_squared(match, motion) > largest) {
            match->residual.weight = 0;
            match->sought_at = NEVER_SOUGHT;
        }
    }
}

SwAlignment sw_solver_judge(const SwSolver *solver, SwSolution solution, const SwMotion *motion,
                            double scale)
{
    SwAlignment alignment = {solution, solver->count};
    SwMat3 held = {0};
    for (guint i = 0; i < solver->count; i++) {
        const SwResidual *residual = &solver->matches[i].residual;
        if (residual->weight > 0 && residual->loss == SW_LOSS_DISTANCE &&
            match_squared(&solver->matches[i], motion) < scale * scale) {
            alignment.inliers++;

            /* Squaring leaves lines and planes as they are. It takes from a flat voxel its slight
             * pull along itself, which holds a scan only to the pattern of the last. */
            SwMat3 firm = sw_mat3_multiply(residual->metric, residual->metric);
            held = sw_mat3_add(held, sw_mat3_scale(firm, residual->weight));
        }
    }
    SwEigen3 eigen = sw_mat3_eigen(held);
    for (int i = 0; i < 2 && alignment.inliers > 0; i++)
        alignment.spread[i] =
            MAX(eigen.values[i], 0) / (held.m[0][0] + held.m[1][1] + held.m[2][2]);
    return alignment;
}

SwAlignment sw_solver_align(SwSolver *solver, SwPairer pairer, const SwPrior *prior, double widest,
                            double finest, SwMotion *motion)
{
    SwSchedule schedule = {widest,           finest,     .lag = 1 / AT_REST,
                           AT_REST * finest, ITERATIONS, solver->is_patient};
    return sw_solver_judge(solver, sw_solver_solve(solver, pairer, prior, schedule, motion), motion,
                           finest);
}
