#include "odometry/published/solver.h"

#include "base/dense.h"
#include "base/parallel.h"

#include <stdlib.h>

#define CHUNK 128 /* matches */
#define MAX_ROUNDS 30
#define STEPS_PER_ROUND 2
#define AT_REST 0.05 /* of the scale, moved in one round */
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
    SwFindFunc find;
    gconstpointer data;
    double slack;
} Finding;

static void find_chunk(guint chunk, gpointer data)
{
    const Finding *finding = data;
    guint end = MIN((chunk + 1) * CHUNK, finding->solver->count);
    for (guint i = chunk * CHUNK; i < end; i++) {
        SwMatch *match = &finding->solver->matches[i];
        SwVec3 placed = sw_motion_place(finding->motion, match->point, match->share);
        SwVec3 moved = sw_vec3_sub(placed, match->sought_at);
        if (sw_vec3_dot(moved, moved) <= finding->slack * finding->slack)
            continue;
        match->residual = finding->find(finding->data, match, placed);
        match->sought_at = placed;
    }
}

void sw_solver_find(SwSolver *solver, const SwMotion *motion, SwFindFunc find, gconstpointer data,
                    double slack)
{
    sw_parallel_for(MAX(solver->threads, 1), (solver->count + CHUNK - 1) / CHUNK, find_chunk,
                    &(Finding){solver, motion, find, data, slack});
}

/* The slope of the loss against the squared residual. */
static double loss_slope(SwLoss loss, double squared, double scale)
{
    if (loss == SW_LOSS_GAUSSIAN)
        return exp(-squared / 2);
    if (loss == SW_LOSS_SQUARED)
        return 1;
    double deviation = MAX(SW_POINT_DEVIATION, scale);
    double root = scale * scale / ((scale * scale + squared) * deviation);
    return root * root;
}

/* A point moves by J = [I, -[ray]x] with the pose, and by its share of that with the motion. So the
 * Hessian's blocks are sums of J' metric J times 1, the share, and its square. */
typedef struct {
    double hessian[3][21], gradient[2][6];
} Sums;

static void add_match(Sums *sums, const SwMatch *match, const SwMotion *motion, double scale)
{
    const SwResidual *residual = &match->residual;
    SwVec3 ray = sw_motion_ray(motion, match->point, match->share);
    SwVec3 offset =
        sw_vec3_sub(sw_vec3_add(sw_motion_position(motion, match->share), ray), residual->target);
    SwVec3 pull = sw_mat3_apply(residual->metric, offset), torque = sw_vec3_cross(ray, pull);
    double weight = residual->weight * loss_slope(residual->loss, sw_vec3_dot(offset, pull), scale);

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

SwTwistEquations sw_solver_linearize(const SwSolver *solver, const SwMotion *motion, double scale)
{
    Sums sums = {0};
    for (guint i = 0; i < solver->count; i++)
        if (solver->matches[i].residual.weight > 0)
            add_match(&sums, &solver->matches[i], motion, scale);

    SwTwistEquations equations;
    for (int row = 0; row < SW_UNKNOWNS; row++) {
        equations.gradient[row] = sums.gradient[row / 6][row % 6];
        for (int column = 0; column < SW_UNKNOWNS; column++) {
            int i = MIN(row % 6, column % 6), j = MAX(row % 6, column % 6);
            equations.hessian[row][column] =
                sums.hessian[row / 6 + column / 6][i * (11 - i) / 2 + j];
        }
    }
    return equations;
}

static void hold(SwTwistEquations *equations, int unknown)
{
    for (int i = 0; i < SW_UNKNOWNS; i++)
        equations->hessian[unknown][i] = equations->hessian[i][unknown] = i == unknown;
    equations->gradient[unknown] = 0;
}

static void add_prior(SwTwistEquations *equations, const SwPrior *prior, const SwMotion *motion)
{
    double miss[SW_UNKNOWNS];
    sw_motion_difference(&prior->expected, motion, miss);
    for (int pose = 0, rate = 6; pose < 6; pose++, rate++) {
        double first = pose < 3 ? prior->position : prior->rotation;
        double steady = pose < 3 ? prior->move : prior->turn;
        double on_first = first > 0 ? 1 / (first * first) : 0;
        double on_steady = steady > 0 ? 1 / (steady * steady) : 0;
        double first_miss = miss[pose] - miss[rate] / 2;
        equations->hessian[pose][pose] += on_first;
        equations->hessian[pose][rate] -= on_first / 2;
        equations->hessian[rate][pose] -= on_first / 2;
        equations->hessian[rate][rate] += on_first / 4 + on_steady;
        equations->gradient[pose] += on_first * first_miss;
        equations->gradient[rate] += on_steady * miss[rate] - on_first * first_miss / 2;
        if (first == 0)
            hold(equations, pose);
        if (steady == 0)
            hold(equations, rate);
    }
}

double sw_solver_step(const SwSolver *solver, const SwPrior *prior, double scale, SwMotion *motion)
{
    SwTwistEquations equations = sw_solver_linearize(solver, motion, scale);
    add_prior(&equations, prior, motion);
    if (!sw_dense_factor(SW_UNKNOWNS, (double *)equations.hessian))
        return 0;
    double step[SW_UNKNOWNS];
    for (int i = 0; i < SW_UNKNOWNS; i++)
        step[i] = -equations.gradient[i];
    sw_dense_solve(SW_UNKNOWNS, (double *)equations.hessian, step);
    SwMotion next = *motion;
    sw_motion_retract(&next, step);
    double moved = sw_motion_distance(motion, &next);
    if (!isfinite(moved))
        return 0;
    *motion = next;
    return moved;
}

static double match_squared(const SwMatch *match, const SwMotion *motion)
{
    return sw_residual_squared(&match->residual,
                               sw_motion_place(motion, match->point, match->share));
}

static int compare_doubles(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

void sw_solver_drop_largest(SwSolver *solver, const SwMotion *motion, double share)
{
    guint found = 0;
    for (guint i = 0; i < solver->count; i++)
        if (solver->matches[i].residual.weight > 0)
            solver->squares[found++] = match_squared(&solver->matches[i], motion);
    if (found == 0)
        return;
    qsort(solver->squares, found, sizeof(double), compare_doubles);
    double largest = solver->squares[found - 1 - (guint)(share * found)];
    for (SwMatch *match = solver->matches; match < solver->matches + solver->count; match++) {
        if (match->residual.weight > 0 && match_squared(match, motion) > largest) {
            match->residual.weight = 0;
            match->sought_at = NEVER_SOUGHT;
        }
    }
}

SwFit sw_solver_fit(const SwSolver *solver, const SwMotion *motion, double scale)
{
    SwFit fit = {.points = solver->count};
    SwMat3 held = {0};
    for (guint i = 0; i < solver->count; i++) {
        const SwResidual *residual = &solver->matches[i].residual;
        if (residual->weight > 0 && residual->loss == SW_LOSS_DISTANCE &&
            match_squared(&solver->matches[i], motion) < scale * scale) {
            fit.inliers++;

            /* Squaring leaves lines and planes as they are. It takes from a flat voxel its slight
             * pull along itself, which holds a scan only to the pattern of the last. */
            SwMat3 firm = sw_mat3_multiply(residual->metric, residual->metric);
            held = sw_mat3_add(held, sw_mat3_scale(firm, residual->weight));
        }
    }
    if (fit.inliers > 0)
        fit.spread = sw_mat3_eigen(held).values[0] / (held.m[0][0] + held.m[1][1] + held.m[2][2]);
    return fit;
}

SwFit sw_solver_align(SwSolver *solver, const SwSearch *search, const SwPrior *prior,
                      SwMotion *motion)
{
    double scale = search->widest, finest = search->finest;
    for (int round = 0; round < MAX_ROUNDS; round++) {
        sw_solver_find(solver, motion, search->find, search->data, finest / 2);
        double moved = 0;
        for (int i = 0; i < STEPS_PER_ROUND; i++)
            moved += sw_solver_step(solver, prior, scale, motion);
        if (scale <= finest && moved < AT_REST * finest)
            break;
        /* The scale stays wide for as long as the scan is still travelling. */
        scale = CLAMP(moved / AT_REST, MAX(scale / 3, finest), scale);
    }
    return sw_solver_fit(solver, motion, finest);
}
