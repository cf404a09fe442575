#include "input/clock.h"

static int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double sw_median_step(const double *values, guint count)
{
    if (count < 2)
        return 0;
    g_autofree double *steps = g_new(double, count - 1);
    for (guint i = 1; i < count; i++)
        steps[i - 1] = values[i] - values[i - 1];
    qsort(steps, count - 1, sizeof *steps, compare_doubles);
    return steps[(count - 2) / 2];
}
