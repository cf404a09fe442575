/* The promptest stamp in each block of samples is nearly true. Most steps from one such to the next
 * span no lost sample, and these give the period. */
#include "input/imu/period.h"

#include "base/sort.h"

#include <math.h>

#define LONGEST_BUNCH 0.25 /* seconds; a longer step is a gap, or a stall of the host */
#define SHORTEST_BLOCK 16  /* samples */
#define SMALLEST_GAP 0.6   /* periods */

static double find_mean_step(const double *stamps, guint count)
{
    double sum = 0;
    guint steps = 0;
    for (guint i = 1; i < count; i++) {
        double step = stamps[i] - stamps[i - 1];
        sum += step <= LONGEST_BUNCH ? step : 0;
        steps += step <= LONGEST_BUNCH;
    }
    return steps > 0 ? sum / steps : 0;
}

/* Long enough for two bunches. */
static guint choose_block(const double *stamps, guint count, double period)
{
    guint bunches = 1;
    for (guint i = 1; i < count; i++)
        bunches += stamps[i] - stamps[i - 1] > period / 2;
    return MAX(SHORTEST_BLOCK, 2 * count / bunches);
}

static guint find_promptest(const double *stamps, guint first, guint count, double period)
{
    guint best = first;
    for (guint i = first + 1; i < first + count; i++)
        if (stamps[i] - stamps[best] < (i - best) * period)
            best = i;
    return best;
}

static double refine(const double *stamps, guint count, double period)
{
    guint block = choose_block(stamps, count, period), blocks = count / block;
    if (blocks < 2)
        return period;
    g_autofree guint *promptest = g_new(guint, blocks);
    g_autofree double *slopes = g_new(double, blocks - 1);
    for (guint i = 0; i < blocks; i++)
        promptest[i] = find_promptest(stamps, i * block, block, period);
    for (guint i = 1; i < blocks; i++)
        slopes[i - 1] =
            (stamps[promptest[i]] - stamps[promptest[i - 1]]) / (promptest[i] - promptest[i - 1]);
    sw_sort_doubles(slopes, blocks - 1);

    double median = slopes[(blocks - 2) / 2], seconds = 0, samples = 0;
    for (guint i = 1; i < blocks; i++) {
        double span = stamps[promptest[i]] - stamps[promptest[i - 1]];
        guint steps = promptest[i] - promptest[i - 1];
        if (fabs(span - steps * median) < SMALLEST_GAP * median) {
            seconds += span;
            samples += steps;
        }
    }
    return samples > 0 ? seconds / samples : period;
}

double sw_imu_find_period(const double *stamps, guint count)
{
    return refine(stamps, count, refine(stamps, count, find_mean_step(stamps, count)));
}
