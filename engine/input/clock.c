#include "input/clock.h"

#define LONGEST_TURN 0.25 /* seconds */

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

double sw_mean_step(const double *seconds, guint count)
{
    double longest = MAX(3 * sw_median_step(seconds, count), LONGEST_TURN), sum = 0;
    guint steps = 0;
    for (guint i = 1; i < count; i++) {
        double step = seconds[i] - seconds[i - 1];
        if (ABS(step) <= longest) {
            sum += step;
            steps++;
        }
    }
    return steps > 0 ? sum / steps : 0;
}
