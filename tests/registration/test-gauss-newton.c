#include "registration/search.h"
#include "support/support.h"

#define POINTS 60

/* Points that belong on planes, every fifth of them a metre off. */
typedef struct {
    SwPose pose;
    SwVec3 points[POINTS], normals[POINTS];
    double offsets[POINTS];
    int count;
} Planes;

static double linearise(gpointer data, double scale, SwNormalEquations *equations)
{
    const Planes *planes = data;
    double inliers = 0;
    sw_normal_equations_reset(equations, 6);
    for (int i = 0; i < planes->count; i++) {
        SwVec3 normal = planes->normals[i], placed = sw_pose_apply(planes->pose, planes->points[i]);
        double distance = sw_vec3_dot(normal, placed) - planes->offsets[i];
        inliers += sw_robust_weight(distance, scale);
        sw_normal_equations_add_plane(equations, planes->points[i],
                                      sw_quat_apply(sw_quat_inverse(planes->pose.rotation), normal),
                                      distance, sw_robust_weight(distance, scale));
    }
    return inliers;
}

static double retract(gpointer data, const double *step)
{
    Planes *planes = data;
    planes->pose = sw_pose_retract(planes->pose, step);
    return sw_step_length(step, 5);
}

static Planes make_planes(SwPose truth)
{
    SwRandom random = {1};
    Planes planes = {SW_POSE_IDENTITY, .count = POINTS};
    for (int i = 0; i < POINTS; i++) {
        planes.points[i] = sw_test_random_vec3(&random, 5);
        planes.normals[i] = sw_vec3_normalize(sw_test_random_vec3(&random, 1));
        planes.offsets[i] =
            sw_vec3_dot(planes.normals[i], sw_pose_apply(truth, planes.points[i])) + (i % 5 == 0);
    }
    return planes;
}

static SwSolution solve(Planes *planes, int iterations)
{
    return sw_gauss_newton((SwLeastSquares){linearise, retract, planes},
                           (SwSchedule){1, 0.01, 3, 1e-6, iterations});
}

static void test_converges(void)
{
    const SwPose truth = {{0.3, -0.2, 0.1}, sw_quat_from_euler(0.02, 0, 0.05)};
    Planes planes = make_planes(truth);
    g_assert_cmpint(solve(&planes, 1).status, ==, SW_SOLVE_UNSETTLED);
    SwSolution solution = solve(&planes, 30);
    g_assert_cmpint(solution.status, ==, SW_SOLVE_CONVERGED);
    sw_assert_pose_near(planes.pose, truth, 1e-6, 1e-6);
    g_assert_cmpfloat_with_epsilon(solution.inliers, 0.8 * POINTS, 0.01);
    const SwInformation *information = &solution.information;
    g_assert_cmpfloat_with_epsilon(
        information->m[0][0] + information->m[1][1] + information->m[2][2], solution.inliers, 0.01);
}

/* Each leaves the pose where it was, and so would pass for convergence by its step alone. */
static void test_failure_is_not_rest(void)
{
    Planes faults[3] = {make_planes(SW_POSE_IDENTITY)};
    faults[1] = faults[2] = faults[0];
    faults[0].count = 0;
    faults[1].offsets[7] = NAN;
    for (int i = 0; i < POINTS; i++)
        faults[2].normals[i] = sw_vec3(0, 0, 1);
    for (guint i = 0; i < G_N_ELEMENTS(faults); i++) {
        g_assert_cmpint(solve(&faults[i], 30).status, ==, SW_SOLVE_FAILED);
        g_assert_true(sw_poses_equal(faults[i].pose, SW_POSE_IDENTITY));
    }
}

static void test_search_without_partners(void)
{
    const SwSweep still = {.n_knots = 1, .knots = {SW_POSE_IDENTITY}};
    SwRandom random = {1};
    g_auto(SwCloud) cloud = {0};
    for (int i = 0; i < 2000; i++) {
        SwVec3 point = sw_test_random_vec3(&random, 2);
        sw_cloud_append(&cloud, (SwPoint){(float)point.x, (float)point.y, (float)point.z});
    }
    g_auto(SwSurfelMap) map = {0};
    g_auto(SwSearch) search = {0};
    sw_surfel_map_insert(&map, &cloud, &still, 0.25);
    const SwPose far = {{100}, SW_QUAT_IDENTITY};
    sw_search_aim(&search, &map, &cloud, &still, (SwGuess){far, 1, 0.1});
    g_assert_cmpfloat(sw_search_descend(&search, far, SW_MATCH_COARSEST).merit, ==, 0);
    g_assert_cmpfloat(sw_search_descend(&search, SW_POSE_IDENTITY, SW_MATCH_FINE).merit, >, 0);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/gauss-newton/converges", test_converges);
    g_test_add_func("/gauss-newton/failure-is-not-rest", test_failure_is_not_rest);
    g_test_add_func("/gauss-newton/search-without-partners", test_search_without_partners);
    return g_test_run();
}
