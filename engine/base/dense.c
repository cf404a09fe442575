#include "base/dense.h"

#include <math.h>

gboolean sw_dense_factor(int n, double *a)
{
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++) {
            double sum = a[i * n + j];
            for (int k = 0; k < j; k++)
                sum -= a[i * n + k] * a[j * n + k];
            if (i == j && !(sum > 0 && isfinite(sum)))
                return FALSE;
            a[i * n + j] = i == j ? sqrt(sum) : sum / a[j * n + j];
        }
    }
    return TRUE;
}

void sw_dense_solve(int n, const double *factor, double *b)
{
    for (int i = 0; i < n; i++) {
        for (int k = 0; k < i; k++)
            b[i] -= factor[i * n + k] * b[k];
        b[i] /= factor[i * n + i];
    }
    for (int i = n - 1; i >= 0; i--) {
        for (int k = i + 1; k < n; k++)
            b[i] -= factor[k * n + i] * b[k];
        b[i] /= factor[i * n + i];
    }
}

static void set_identity(int n, double *a)
{
    for (int i = 0; i < n * n; i++)
        a[i] = i % (n + 1) == 0;
}

gboolean sw_dense_invert(int n, double *a, double *inverse)
{
    if (!sw_dense_factor(n, a))
        return FALSE;
    set_identity(n, inverse);
    for (int i = 0; i < n; i++)
        sw_dense_solve(n, a, &inverse[(ptrdiff_t)i * n]);
    return TRUE;
}

/* Turns two rows or columns, which start at `p` and `q` and advance by `stride`. */
static void rotate(int n, double *a, int p, int q, int stride, double cosine, double sine)
{
    for (int k = 0; k < n; k++, p += stride, q += stride) {
        double first = a[p], second = a[q];
        a[p] = cosine * first - sine * second;
        a[q] = sine * first + cosine * second;
    }
}

/* One sweep of Jacobi's method. FALSE if nothing off the diagonal was left to remove. */
static gboolean sweep(int n, double *a, double *vectors)
{
    gboolean turned = FALSE;
    for (int p = 0; p < n; p++) {
        for (int q = p + 1; q < n; q++) {
            double off = a[p * n + q], pp = a[p * n + p], qq = a[q * n + q];
            if (!(fabs(off) > 1e-15 * (fabs(pp) + fabs(qq))))
                continue;
            double ratio = (qq - pp) / (2 * off);
            double tangent = copysign(1, ratio) / (fabs(ratio) + sqrt(ratio * ratio + 1));
            double cosine = 1 / sqrt(tangent * tangent + 1), sine = tangent * cosine;
            rotate(n, a, p * n, q * n, 1, cosine, sine);
            rotate(n, a, p, q, n, cosine, sine);
            rotate(n, vectors, p * n, q * n, 1, cosine, sine);
            turned = TRUE;
        }
    }
    return turned;
}

void sw_dense_eigen(int n, double *a, double *values, double *vectors)
{
    set_identity(n, vectors);
    for (int i = 0; i < 50 && sweep(n, a, vectors); i++)
        continue;
    for (int i = 0; i < n; i++)
        values[i] = a[i * n + i];
    for (int i = 1; i < n; i++) {
        for (int j = i; j > 0 && values[j] < values[j - 1]; j--) {
            double value = values[j];
            values[j] = values[j - 1];
            values[j - 1] = value;
            rotate(n, vectors, j * n, (j - 1) * n, 1, 0, 1);
        }
    }
}
