/* The window's blocks and factors, against numeric derivatives and against a solve of everything.
 */
#include "odometry/tracker/motion-prior.h"
#include "support/support.h"

#define KNOTS 12
#define INTERVAL 0.05

static const SwSchedule to_the_end = {.tolerance = 1e-10, .iterations = 20};

/* A knot's position. */
static double add_fix(const SwWindowFactor *factor, const SwWindow *window, double kernel_scale,
                      SwNormalEquations *equations)
{
    SwVec3 at = window->knots[factor->first].map_from_sensor.translation;
    for (int axis = 0; axis < 3; axis++)
        sw_normal_equations_add(
            equations, (double[3]){at.x, at.y, at.z}[axis] - factor->measured[axis],
            factor->weights[0], &(SwDerivative){6 * factor->first + axis, 1}, 1);
    return 1;
}

/* A step along x, from an odometer whose bias is the window's one value. */
static double add_odometer(const SwWindowFactor *factor, const SwWindow *window,
                           double kernel_scale, SwNormalEquations *equations)
{
    double step[6];
    sw_pose_difference(window->knots[factor->first].map_from_sensor,
                       window->knots[factor->last].map_from_sensor, step);
    const SwDerivative slopes[] = {
        {6 * factor->first, -1}, {6 * factor->last, 1}, {sw_window_value_unknown(window, 0), 1}};
    sw_normal_equations_add(equations, step[0] + window->values[0] - factor->measured[0],
                            factor->weights[0], slopes, 3);
    return 0;
}

/* At 2 m/s, with an odometer that reads 3 cm a step too much. */
static SwWindow drive(gboolean slides)
{
    SwRandom random = {1};
    SwWindow window = {0};
    sw_window_start(&window, (SwKnot){0, SW_POSE_IDENTITY},
                    (SwKnot){INTERVAL, {{0.1}, SW_QUAT_IDENTITY}}, 0.01, 0.01);
    sw_window_set_value(&window, 0, 0, 1);
    for (int i = 2; i < KNOTS; i++) {
        sw_window_extend(&window, i * INTERVAL, 2, 1.5);
        int last = window.n_knots - 1;
        double x = 0.1 * i + sw_random_normal(&random, 0.005);
        sw_window_add_factor(&window, (SwWindowFactor){add_fix, last, last, NULL, {x}, {4e4}});
        sw_window_add_factor(&window,
                             (SwWindowFactor){add_odometer, last - 1, last, NULL, {0.13}, {1e4}});
        g_assert_cmpint(sw_window_solve(&window, to_the_end, 1).status, ==, SW_SOLVE_CONVERGED);
        if (slides && last > 3)
            sw_window_marginalise(&window, last - 1);
    }
    return window;
}

static void test_marginalising_loses_nothing(void)
{
    SwWindow whole = drive(FALSE), sliding = drive(TRUE);
    g_assert_cmpint(whole.n_knots, ==, KNOTS);
    g_assert_cmpint(sliding.n_knots, <=, 4);
    sw_assert_pose_near(sliding.knots[sliding.n_knots - 1].map_from_sensor,
                        whole.knots[KNOTS - 1].map_from_sensor, 1e-6, 1e-6);
    g_assert_cmpfloat_with_epsilon(sliding.values[0], whole.values[0], 1e-6);
    g_assert_cmpfloat_with_epsilon(whole.values[0], 0.03, 0.002);
}

static void linearise(const SwWindow *window, SwNormalEquations *equations)
{
    sw_normal_equations_reset(equations, 6 * window->n_knots);
    for (int i = 0; i < window->n_factors; i++)
        window->factors[i].linearise(&window->factors[i], window, 0, equations);
}

/* The Hessian of the motion's factors is the derivative of their gradient. */
static void test_motion_jacobians(void)
{
    static SwNormalEquations here, nudged;
    SwWindow window = {0};
    sw_window_start(&window, (SwKnot){0, SW_POSE_IDENTITY},
                    (SwKnot){INTERVAL, {{0.1, 0.2, 0}, SW_QUAT_IDENTITY}}, 1, 1);
    sw_window_extend(&window, 0.13, 2, 1.5);
    sw_window_add_velocity(&window, sw_vec3(1, 2, 3), 0.1);
    linearise(&window, &here);
    for (int column = 0; column < here.size; column++) {
        SwWindow other = window;
        double step[6] = {0};
        step[column % 6] = 1e-6;
        SwPose *pose = &other.knots[column / 6].map_from_sensor;
        *pose = sw_pose_nudge(*pose, step);
        linearise(&other, &nudged);
        for (int row = 0; row <= column; row++)
            g_assert_cmpfloat_with_epsilon((nudged.gradient[row] - here.gradient[row]) / 1e-6,
                                           *sw_normal_equations_entry(&here, row, column), 0.1);
        g_assert_cmpfloat(*sw_normal_equations_entry(&here, column, column), >, 1000);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/window/marginalising", test_marginalising_loses_nothing);
    g_test_add_func("/window/motion-jacobians", test_motion_jacobians);
    return g_test_run();
}
