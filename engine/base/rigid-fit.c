/* Horn, "Closed-form solution of absolute orientation using unit quaternions", 1987. */
#include "base/rigid-fit.h"

#include "base/dense.h"
#include "base/moments.h"

static SwVec3 mean_of(const SwVec3 *points, gsize count)
{
    SwMoments moments = {0};
    for (gsize i = 0; i < count; i++)
        sw_moments_add(&moments, points[i]);
    return sw_moments_mean(&moments);
}

SwPose sw_rigid_fit(const SwVec3 *a, const SwVec3 *b, gsize count)
{
    SwVec3 mean_a = mean_of(a, count), mean_b = mean_of(b, count);
    SwMat3 products = {0};
    for (gsize i = 0; i < count; i++)
        products = sw_mat3_add(products,
                               sw_mat3_outer(sw_vec3_sub(b[i], mean_b), sw_vec3_sub(a[i], mean_a)));

    /* The rotation, as x, y, z, w, is this matrix's eigenvector of the largest eigenvalue. */
    double trace = products.m[0][0] + products.m[1][1] + products.m[2][2];
    double matrix[16], values[4], vectors[16];
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            matrix[4 * row + column] =
                products.m[row][column] + products.m[column][row] - (row == column ? trace : 0);
        int next = (row + 1) % 3, last = (row + 2) % 3;
        matrix[4 * row + 3] = matrix[12 + row] = products.m[next][last] - products.m[last][next];
    }
    matrix[15] = trace;
    sw_dense_eigen(4, matrix, values, vectors);

    SwQuat rotation = {vectors[12], vectors[13], vectors[14], vectors[15]};
    return (SwPose){sw_vec3_sub(mean_a, sw_quat_apply(rotation, mean_b)), rotation};
}
