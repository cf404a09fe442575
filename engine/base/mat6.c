#include "base/mat6.h"

#include "base/dense.h"

SwMat6 sw_mat6_from_blocks(SwMat3 upper_left, SwMat3 upper_right, SwMat3 lower_right)
{
    SwMat6 whole = {0};
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            whole.m[i][j] = upper_left.m[i][j];
            whole.m[i][j + 3] = upper_right.m[i][j];
            whole.m[i + 3][j + 3] = lower_right.m[i][j];
        }
    }
    return whole;
}

SwMat6 sw_mat6_adjoint(SwPose a_from_b)
{
    SwMat3 rotation = sw_quat_to_mat3(a_from_b.rotation);
    SwMat3 lever = sw_mat3_multiply(sw_mat3_skew(a_from_b.translation), rotation);
    return sw_mat6_from_blocks(rotation, lever, rotation);
}

void sw_mat6_add(SwMat6 *sum, const SwMat6 *a, double factor)
{
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            sum->m[i][j] += factor * a->m[i][j];
}

SwMat6 sw_mat6_multiply(const SwMat6 *a, const SwMat6 *b)
{
    SwMat6 product;
    for (int i = 0; i < 6; i++) {
        const double *row = a->m[i];
        for (int j = 0; j < 6; j++)
            product.m[i][j] = row[0] * b->m[0][j] + row[1] * b->m[1][j] + row[2] * b->m[2][j] +
                              row[3] * b->m[3][j] + row[4] * b->m[4][j] + row[5] * b->m[5][j];
    }
    return product;
}

SwMat6 sw_mat6_transpose(const SwMat6 *a)
{
    SwMat6 turned;
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            turned.m[i][j] = a->m[j][i];
    return turned;
}

SwMat6 sw_mat6_sandwich(const SwMat6 *a, const SwMat6 *b)
{
    SwMat6 left = sw_mat6_multiply(a, b), right = sw_mat6_transpose(a);
    return sw_mat6_multiply(&left, &right);
}

double sw_mat6_quadratic(const SwMat6 *a, const double v[6])
{
    double sum = 0;
    for (int i = 0; i < 6; i++)
        for (int j = 0; j < 6; j++)
            sum += v[i] * a->m[i][j] * v[j];
    return sum;
}

gboolean sw_mat6_invert(SwMat6 a, SwMat6 *inverse)
{
    return sw_dense_invert(6, (double *)a.m, (double *)inverse->m);
}
