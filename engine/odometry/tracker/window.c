#include "odometry/tracker/window.h"

/* Process noise, in m/s^2 and rad/s^2. Above SWINGING, a turn is expected to keep gathering pace.
 */
static const struct {
    double first, least, most;
} process_noises[2] = {{2, 1, 6}, {1.5, 0.7, 40}};
#define SWINGING 12

static SwVec3 turn_between(SwPose from, SwPose to)
{
    return sw_quat_log(sw_quat_multiply(to.rotation, sw_quat_inverse(from.rotation)));
}

/* The change that takes one pose to another. */
static void difference(SwPose from, SwPose to, double change[6])
{
    SwVec3 move = sw_vec3_sub(to.translation, from.translation), turn = turn_between(from, to);
    memcpy(change, (double[6]){move.x, move.y, move.z, turn.x, turn.y, turn.z}, 6 * sizeof(double));
}

static double *entry(SwEquations *equations, int row, int column)
{
    return &equations->hessian[row * equations->size + column];
}

void sw_window_start(SwWindow *window, SwKnot earlier, SwKnot later, double metres, double radians)
{
    window->knots[0] = earlier;
    window->knots[1] = later;
    window->count = 2;
    window->anchors[0] = earlier.map_from_sensor;
    window->anchors[1] = later.map_from_sensor;
    memset(window->prior_hessian, 0, sizeof window->prior_hessian);
    memset(window->prior_gradient, 0, sizeof window->prior_gradient);
    for (int i = 0; i < 12; i++)
        window->prior_hessian[i][i] = pow(i % 6 < 3 ? metres : radians, -2);
}

static void add_prior(SwWindow *window)
{
    double change[12];
    difference(window->anchors[0], window->knots[0].map_from_sensor, change);
    difference(window->anchors[1], window->knots[1].map_from_sensor, change + 6);
    for (int i = 0; i < 12; i++) {
        window->equations.gradient[i] += window->prior_gradient[i];
        for (int j = 0; j < 12; j++) {
            *entry(&window->equations, i, j) += window->prior_hessian[i][j];
            window->equations.gradient[i] += window->prior_hessian[i][j] * change[j];
        }
    }
}

/* The acceleration at a knot, and how it changes with that knot and its two neighbours. */
static void accelerate(const SwKnot *knot, double acceleration[6], double slopes[3])
{
    double before = MAX(knot[0].time - knot[-1].time, SW_SHORTEST_STEP);
    double after = MAX(knot[1].time - knot[0].time, SW_SHORTEST_STEP), span = (before + after) / 2;
    slopes[0] = 1 / before / span;
    slopes[2] = 1 / after / span;
    slopes[1] = -slopes[0] - slopes[2];
    double arriving[6], leaving[6];
    difference(knot[-1].map_from_sensor, knot[0].map_from_sensor, arriving);
    difference(knot[0].map_from_sensor, knot[1].map_from_sensor, leaving);
    for (int axis = 0; axis < 6; axis++)
        acceleration[axis] = leaving[axis] * slopes[2] - arriving[axis] * slopes[0];
}

void sw_window_extend(SwWindow *window, double time)
{
    g_assert(window->count < SW_WINDOW_MAX_KNOTS);
    window->velocities[window->count] = (SwVelocity){0};
    SwKnot *knot = &window->knots[window->count++];
    *knot = (SwKnot){time, sw_knot_interpolate(knot[-2], knot[-1], time)};
    const double *angular = window->process_noise + 3;
    if (window->count < 4 || MAX(MAX(angular[0], angular[1]), angular[2]) < SWINGING)
        return;
    double last[6], slopes[3], length = MIN(time - knot[-1].time, 0.06);
    accelerate(&knot[-2], last, slopes);
    SwVec3 turn = sw_vec3_scale(sw_vec3(last[3], last[4], last[5]), 0.8 * length * length);
    SwQuat *rotation = &knot->map_from_sensor.rotation;
    *rotation = sw_quat_multiply(sw_quat_exp(turn), *rotation);
}

void sw_window_reset_process_noise(SwWindow *window)
{
    for (int axis = 0; axis < 6; axis++)
        window->process_noise[axis] = process_noises[axis / 3].first;
}

/* Not from the knots themselves: a zigzag that repeats in every scan is soon in the map as well,
 * and would loosen the one prior that holds it down. */
void sw_window_learn_process_noise(SwWindow *window, const SwKnot scans[3])
{
    double seen[6], slopes[3];
    accelerate(&scans[1], seen, slopes);
    for (int axis = 0; axis < 6; axis++) {
        double *process_noise = &window->process_noise[axis], recent = 1.5 * seen[axis];
        *process_noise = sqrt(0.9 * *process_noise * *process_noise + 0.1 * recent * recent);
        *process_noise =
            CLAMP(*process_noise, process_noises[axis / 3].least, process_noises[axis / 3].most);
    }
}

/* Asks that the speed and the rate of turn hold across a knot. */
static void add_steadiness(SwWindow *window, int middle)
{
    double accelerations[6], slopes[3];
    accelerate(&window->knots[middle], accelerations, slopes);
    for (int axis = 0; axis < 6; axis++) {
        double weight = 1 / (window->process_noise[axis] * window->process_noise[axis]);
        for (int i = 0; i < 3; i++) {
            int row = 6 * (middle - 1 + i) + axis;
            window->equations.gradient[row] += weight * slopes[i] * accelerations[axis];
            for (int j = 0; j < 3; j++)
                *entry(&window->equations, row, 6 * (middle - 1 + j) + axis) +=
                    weight * slopes[i] * slopes[j];
        }
    }
}

static void add_velocity(SwWindow *window, int last)
{
    const SwKnot *knot = &window->knots[last];
    SwVelocity known = window->velocities[last];
    double rate = 1 / MAX(knot[0].time - knot[-1].time, SW_SHORTEST_STEP);
    SwVec3 move =
        sw_vec3_sub(knot[0].map_from_sensor.translation, knot[-1].map_from_sensor.translation);
    SwVec3 miss = sw_vec3_sub(sw_vec3_scale(move, rate), known.mean);
    for (int axis = 0; axis < 3; axis++) {
        for (int i = 0; i < 2; i++) {
            int row = 6 * (last - i) + axis;
            double pull = known.weight * (i ? -rate : rate);
            window->equations.gradient[row] += pull * (double[3]){miss.x, miss.y, miss.z}[axis];
            *entry(&window->equations, row, 6 * last + axis) += pull * rate;
            *entry(&window->equations, row, 6 * (last - 1) + axis) -= pull * rate;
        }
    }
}

void sw_window_begin_step(SwWindow *window, int n_knots)
{
    SwEquations *equations = &window->equations;
    equations->size = 6 * n_knots;
    memset(equations->hessian, 0, sizeof(double) * equations->size * equations->size);
    memset(equations->gradient, 0, sizeof equations->gradient);
    add_prior(window);
    for (int middle = 1; middle < n_knots - 1; middle++)
        add_steadiness(window, middle);
    for (int last = 2; last < n_knots; last++) /* the prior has that of the first two */
        add_velocity(window, last);
}

void sw_window_add(SwWindow *window, int first, int last, const SwSegmentSums *sums)
{
    SwEquations *equations = &window->equations;
    const int starts[2] = {6 * first, 6 * last};
    for (int a = 0; a < 2; a++) {
        for (int i = 0; i < 6; i++) {
            equations->gradient[starts[a] + i] += sums->gradient[a][i];
            for (int b = 0; b < 2; b++)
                for (int j = 0; j < 6; j++)
                    *entry(equations, starts[a] + i, starts[b] + j) += sums->hessian[a + b][i][j];
        }
    }
}

/* Eliminates the first `count` unknowns from the upper triangle. No term ties knots more than two
 * apart, so the equations are a band and the work grows only with their number. */
static void eliminate(SwEquations *equations, int count)
{
    for (int pivot = 0; pivot < count; pivot++) {
        int end = MIN(equations->size, (pivot / 6 + 3) * 6);
        double *source = entry(equations, pivot, 0);
        source[pivot] = MAX(source[pivot], 0) * (1 + 1e-9) + 1e-3;
        for (int row = pivot + 1; row < end; row++) {
            double factor = source[row] / source[pivot], *target = entry(equations, row, 0);
            for (int column = row; column < end; column++)
                target[column] -= factor * source[column];
            equations->gradient[row] -= factor * equations->gradient[pivot];
        }
    }
}

double sw_window_solve(SwWindow *window, double reach)
{
    SwEquations *equations = &window->equations;
    double *change = equations->gradient, largest = 0;
    eliminate(equations, equations->size);
    for (int row = equations->size - 1; row >= 0; row--) {
        for (int column = row + 1; column < MIN(equations->size, (row / 6 + 3) * 6); column++)
            change[row] += *entry(equations, row, column) * change[column];
        change[row] /= -*entry(equations, row, row);
        if (!(fabs(change[row]) < 1e3))
            return 0;
    }

    for (int i = 0; i < window->count; i++, change += 6) {
        SwVec3 move = {change[0], change[1], change[2]}, turn = {change[3], change[4], change[5]};
        SwPose *pose = &window->knots[i].map_from_sensor;
        pose->translation = sw_vec3_add(pose->translation, move);
        pose->rotation = sw_quat_normalize(sw_quat_multiply(sw_quat_exp(turn), pose->rotation));
        largest = MAX(largest, sw_vec3_norm(move) + reach * sw_vec3_norm(turn));
    }
    return largest;
}

void sw_window_marginalise(SwWindow *window)
{
    SwEquations *equations = &window->equations;
    int gone = equations->size - 12;
    eliminate(equations, gone);
    for (int i = 0; i < 12; i++) {
        window->prior_gradient[i] = equations->gradient[gone + i];
        for (int j = i; j < 12; j++)
            window->prior_hessian[i][j] = window->prior_hessian[j][i] =
                *entry(equations, gone + i, gone + j);
    }
    window->count -= gone / 6;
    memmove(window->knots, window->knots + gone / 6, sizeof(SwKnot) * window->count);
    memmove(window->velocities, window->velocities + gone / 6, sizeof(SwVelocity) * window->count);
    window->anchors[0] = window->knots[0].map_from_sensor;
    window->anchors[1] = window->knots[1].map_from_sensor;
}
