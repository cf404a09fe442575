#include "base/mat3.h"

static SwVec3 row(const SwMat3 *a, int i)
{
    return sw_vec3(a->m[i][0], a->m[i][1], a->m[i][2]);
}

SwMat3 sw_mat3_outer(SwVec3 a, SwVec3 b)
{
    return (SwMat3){{{a.x * b.x, a.x * b.y, a.x * b.z},
                     {a.y * b.x, a.y * b.y, a.y * b.z},
                     {a.z * b.x, a.z * b.y, a.z * b.z}}};
}

SwMat3 sw_mat3_add(SwMat3 a, SwMat3 b)
{
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            a.m[i][j] += b.m[i][j];
    return a;
}

SwMat3 sw_mat3_scale(SwMat3 a, double factor)
{
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            a.m[i][j] *= factor;
    return a;
}

SwMat3 sw_mat3_multiply(SwMat3 a, SwMat3 b)
{
    SwMat3 product;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            product.m[i][j] = a.m[i][0] * b.m[0][j] + a.m[i][1] * b.m[1][j] + a.m[i][2] * b.m[2][j];
    return product;
}

SwMat3 sw_mat3_transpose(SwMat3 a)
{
    return (SwMat3){{{a.m[0][0], a.m[1][0], a.m[2][0]},
                     {a.m[0][1], a.m[1][1], a.m[2][1]},
                     {a.m[0][2], a.m[1][2], a.m[2][2]}}};
}

SwMat3 sw_mat3_rotate_covariance(SwMat3 rotation, SwMat3 covariance)
{
    return sw_mat3_multiply(rotation, sw_mat3_multiply(covariance, sw_mat3_transpose(rotation)));
}

gboolean sw_mat3_invert(SwMat3 a, SwMat3 *inverse)
{
    SwVec3 u = sw_vec3_cross(row(&a, 1), row(&a, 2));
    SwVec3 v = sw_vec3_cross(row(&a, 2), row(&a, 0));
    SwVec3 w = sw_vec3_cross(row(&a, 0), row(&a, 1));
    double determinant = sw_vec3_dot(row(&a, 0), u);
    if (!isnormal(determinant))
        return FALSE;
    SwMat3 adjugate = {{{u.x, v.x, w.x}, {u.y, v.y, w.y}, {u.z, v.z, w.z}}};
    *inverse = sw_mat3_scale(adjugate, 1 / determinant);
    return TRUE;
}

/* The direction that a matrix of rank two sends to zero. */
static SwVec3 null_vector(const SwMat3 *a)
{
    SwVec3 best = {0};
    for (int i = 0; i < 3; i++) {
        SwVec3 candidate = sw_vec3_cross(row(a, i), row(a, (i + 1) % 3));
        if (sw_vec3_dot(candidate, candidate) > sw_vec3_dot(best, best))
            best = candidate;
    }
    return sw_vec3_dot(best, best) > 0 ? sw_vec3_normalize(best) : sw_vec3(1, 0, 0);
}

/* The eigenvalue that lies furthest from the other two, and its vector, are well conditioned.
 * The other two then come from a 2x2 problem in the plane across it. */
SwEigen3 sw_mat3_eigen(SwMat3 a)
{
    double mean = (a.m[0][0] + a.m[1][1] + a.m[2][2]) / 3;
    SwMat3 b = a;
    double squares = 0;
    for (int i = 0; i < 3; i++) {
        b.m[i][i] -= mean;
        squares += sw_vec3_dot(row(&b, i), row(&b, i));
    }
    if (!isnormal(squares))
        return (SwEigen3){{mean, mean, mean}, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

    /* The eigenvalues of the scaled matrix solve x^3 - 3x = determinant. Its outer root lies
     * between sqrt(3) and 2, where Newton's method is quicker than acos() and cos(). */
    double spread = sqrt(squares / 6);
    b = sw_mat3_scale(b, 1 / spread);
    double determinant = sw_vec3_dot(row(&b, 0), sw_vec3_cross(row(&b, 1), row(&b, 2)));
    double size = fabs(determinant), root = 1.7325 + size * (0.1606 - 0.0135 * size);
    for (int i = 0; i < 3; i++)
        root -= (root * (root * root - 3) - size) / (3 * root * root - 3);
    root = copysign(root, determinant);
    for (int i = 0; i < 3; i++)
        b.m[i][i] -= root;

    SwVec3 lone = null_vector(&b);
    SwVec3 u = sw_vec3_perpendicular(lone), v = sw_vec3_cross(lone, u);
    SwVec3 au = sw_mat3_apply(a, u);
    double uu = sw_vec3_dot(u, au), uv = sw_vec3_dot(v, au);
    double vv = sw_vec3_dot(v, sw_mat3_apply(a, v));
    double middle = (uu + vv) / 2, half = (uu - vv) / 2, radius = sqrt(half * half + uv * uv);
    SwVec3 major = half >= 0 ? sw_vec3_add(sw_vec3_scale(u, half + radius), sw_vec3_scale(v, uv))
                             : sw_vec3_add(sw_vec3_scale(u, uv), sw_vec3_scale(v, radius - half));
    major = radius > 0 ? sw_vec3_normalize(major) : u;
    SwVec3 minor = sw_vec3_cross(major, lone);

    double value = mean + root * spread;
    if (root < 0)
        return (SwEigen3){{value, middle - radius, middle + radius}, {lone, minor, major}};
    return (SwEigen3){{middle - radius, middle + radius, value}, {minor, major, lone}};
}
