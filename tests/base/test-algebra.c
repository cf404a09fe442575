#include "base/dense.h"
#include "base/moments.h"
#include "support/support.h"

static void test_pose_laws(void)
{
    SwRandom random = {1};
    for (int i = 0; i < 500; i++) {
        SwPose a = sw_test_random_pose(&random, 50, 3), b = sw_test_random_pose(&random, 50, 3);
        SwVec3 point = sw_test_random_vec3(&random, 10);
        sw_assert_pose_near(sw_pose_compose(a, sw_pose_between(a, b)), b, 1e-9, 1e-9);
        sw_assert_pose_near(sw_pose_interpolate(a, b, 1), b, 1e-9, 1e-9);

        SwMat3 matrix = sw_quat_to_mat3(a.rotation);
        SwVec3 turned = sw_quat_apply(a.rotation, point);
        g_assert_cmpfloat(sw_vec3_distance(sw_mat3_apply(matrix, point), turned), <, 1e-9);
        sw_assert_pose_near(((SwPose){a.translation, sw_quat_from_mat3(matrix)}), a, 1e-9, 1e-9);

        SwVec3 aim = i % 2 ? turned : sw_vec3_scale(point, -1);
        SwVec3 aimed = sw_quat_apply(sw_quat_between(point, aim), point);
        g_assert_cmpfloat(sw_vec3_distance(aimed, aim), <, 1e-7);
    }
}

static void test_eigen3(void)
{
    static const double spectra[][3] = {{1, 2, 3}, {0, 1, 1},  {0, 0, 1},      {2, 2, 2},
                                        {0, 0, 0}, {-3, 1, 9}, {1e-8, 1e-4, 1}};
    SwRandom random = {2};
    for (guint i = 0; i < 100 * G_N_ELEMENTS(spectra); i++) {
        const double *values = spectra[i % G_N_ELEMENTS(spectra)];
        SwMat3 turn = sw_quat_to_mat3(sw_test_random_pose(&random, 0, i < 7 ? 0 : 3).rotation);
        SwMat3 diagonal = {{{values[0], 0, 0}, {0, values[1], 0}, {0, 0, values[2]}}};
        SwMat3 matrix = sw_mat3_multiply(sw_mat3_multiply(turn, diagonal), sw_mat3_transpose(turn));
        SwEigen3 eigen = sw_mat3_eigen(matrix);
        for (int k = 0; k < 3; k++) {
            SwVec3 image = sw_mat3_apply(matrix, eigen.vectors[k]);
            g_assert_cmpfloat_with_epsilon(eigen.values[k], values[k], 1e-10);
            g_assert_cmpfloat_with_epsilon(sw_vec3_norm(eigen.vectors[k]), 1, 1e-10);
            g_assert_cmpfloat(sw_vec3_distance(image, sw_vec3_scale(eigen.vectors[k], values[k])),
                              <, 1e-9);
        }
    }
}

static void test_dense(void)
{
    double matrix[3][3] = {{4, 1, 0}, {1, 4, 1}, {0, 1, 4}}, copy[9], values[3], vectors[3][3];
    memcpy(copy, matrix, sizeof copy);
    sw_dense_eigen(3, copy, values, vectors[0]);
    g_assert_cmpfloat_with_epsilon(values[0], 4 - G_SQRT2, 1e-12);
    g_assert_cmpfloat_with_epsilon(values[2], 4 + G_SQRT2, 1e-12);
    g_assert_cmpfloat_with_epsilon(vectors[0][1] / vectors[0][0], -G_SQRT2, 1e-12);

    double b[3] = {6, 12, 14};
    g_assert_true(sw_dense_factor(3, matrix[0]));
    sw_dense_solve(3, matrix[0], b);
    for (int i = 0; i < 3; i++)
        g_assert_cmpfloat_with_epsilon(b[i], i + 1, 1e-12);

    double indefinite[4] = {1, 2, 2, 1};
    g_assert_false(sw_dense_factor(2, indefinite));
}

static void test_moments_far_away(void)
{
    SwMoments moments = {0};
    sw_moments_add(&moments, sw_vec3(5e6 - 0.001, 7, 0));
    sw_moments_add(&moments, sw_vec3(5e6 + 0.001, 7, 0));
    g_assert_cmpfloat_with_epsilon(sw_moments_mean(&moments).x, 5e6, 1e-8);
    g_assert_cmpfloat_with_epsilon(sw_moments_covariance(&moments).m[0][0], 1e-6, 1e-11);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/algebra/pose-laws", test_pose_laws);
    g_test_add_func("/algebra/eigen3", test_eigen3);
    g_test_add_func("/algebra/dense", test_dense);
    g_test_add_func("/algebra/moments-far-away", test_moments_far_away);
    return g_test_run();
}
