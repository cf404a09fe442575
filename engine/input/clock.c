#include "input/clock.h"

#include "base/sort.h"

#define LONGEST_TURN 0.25 /* seconds */

double sw_median_step(const double *values, guint count)
{
    if (count < 2)
        return 0;
    g_autofree double *steps = g_new(double, count - 1);
    for (guint i = 1; i < count; i++)
        steps[i - 1] = values[i] - values[i - 1];
    sw_sort_doubles(steps, count - 1);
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
