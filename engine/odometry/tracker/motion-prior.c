#include "odometry/tracker/motion-prior.h"

static double add_steadiness(const SwWindowFactor *factor, const SwWindow *window,
                             double kernel_scale, SwNormalEquations *equations)
{
    const SwKnot *knots = &window->knots[factor->first];
    double before = MAX(knots[1].time - knots[0].time, SW_SHORTEST_STEP);
    double after = MAX(knots[2].time - knots[1].time, SW_SHORTEST_STEP);
    double early = 2 / before / (before + after), late = 2 / after / (before + after);
    double arriving[6], leaving[6];
    sw_pose_difference(knots[0].map_from_sensor, knots[1].map_from_sensor, arriving);
    sw_pose_difference(knots[1].map_from_sensor, knots[2].map_from_sensor, leaving);
    for (int axis = 0, at = 6 * factor->first; axis < 6; axis++, at++) {
        const SwDerivative slopes[] = {{at, early}, {at + 6, -early - late}, {at + 12, late}};
        sw_normal_equations_add(equations, late * leaving[axis] - early * arriving[axis],
                                factor->weights[axis / 3], slopes, 3);
    }
    return 0;
}

void sw_window_extend(SwWindow *window, double time, double linear, double angular)
{
    int last = window->n_knots - 1;
    sw_window_add_knot(window, sw_knot_at(window->knots[last - 1], window->knots[last], time));
    sw_window_add_factor(window, (SwWindowFactor){add_steadiness, last - 1, last + 1,
                                                  .weights = {pow(linear, -2), pow(angular, -2)}});
}

static double add_velocity(const SwWindowFactor *factor, const SwWindow *window,
                           double kernel_scale, SwNormalEquations *equations)
{
    const SwKnot *knots = &window->knots[factor->first];
    double rate = 1 / MAX(knots[1].time - knots[0].time, SW_SHORTEST_STEP), move[6];
    sw_pose_difference(knots[0].map_from_sensor, knots[1].map_from_sensor, move);
    for (int axis = 0, at = 6 * factor->first; axis < 3; axis++, at++)
        sw_normal_equations_add(equations, rate * move[axis] - factor->measured[axis],
                                factor->weights[0], (SwDerivative[]){{at, -rate}, {at + 6, rate}},
                                2);
    return 0;
}

void sw_window_add_velocity(SwWindow *window, SwVec3 velocity, double deviation)
{
    int last = window->n_knots - 1;
    sw_window_add_factor(window, (SwWindowFactor){add_velocity, last - 1, last,
                                                  .measured = {velocity.x, velocity.y, velocity.z},
                                                  .weights = {pow(deviation, -2)}});
}
