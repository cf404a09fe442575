#include "input/rays/neighbours.h"

#include "base/sensor-rig.h"

#define MAX_BEAMS 128
#define BLOCK 64 /* points with one stride, which changes wherever a beam gets no return */
#define STRIDE_SAMPLES 8
#define FAR_APART 0.5F /* metres; an edge counts for no more than this */

static gboolean has_rings(const SwCloud *cloud, guint first, guint count)
{
    guint16 differences = 0;
    for (guint i = first; i < first + count; i++)
        differences |= cloud->ring[i] ^ cloud->ring[first];
    return sw_ring_of_sensor(0, differences) != 0;
}

static void link_by_rings(const SwCloud *cloud, guint first, guint count, guint *before)
{
    guint latest[SW_MAX_SENSORS * MAX_BEAMS];
    memset(latest, 0xFF, sizeof latest);
    for (guint i = 0; i < count; i++) {
        guint ring = cloud->ring[first + i];
        guint *slot = &latest[(ring + (ring >> SW_RING_BITS) * MAX_BEAMS) % G_N_ELEMENTS(latest)];
        before[i] = *slot;
        *slot = first + i;
    }
}

static guint find_stride(const SwCloud *cloud, guint first, guint count)
{
    float costs[MAX_BEAMS] = {0};
    if (first < MAX_BEAMS)
        return 0;
    for (guint sample = 0; sample < STRIDE_SAMPLES; sample++) {
        guint at = first + (sample * (BLOCK / STRIDE_SAMPLES + 1)) % count;
        const float *x = cloud->x + at - MAX_BEAMS, *y = cloud->y + at - MAX_BEAMS;
        const float *z = cloud->z + at - MAX_BEAMS;
        for (int i = 0; i < MAX_BEAMS; i++) {
            float apart = fabsf(x[i] - x[MAX_BEAMS]) + fabsf(y[i] - y[MAX_BEAMS]) +
                          fabsf(z[i] - z[MAX_BEAMS]);
            costs[i] += apart / (apart + FAR_APART);
        }
    }
    guint best = MAX_BEAMS - 1;
    for (guint i = best; i-- > 0;)
        best = costs[i] < costs[best] ? i : best;
    return MAX_BEAMS - best;
}

void sw_cloud_link_neighbours(const SwCloud *cloud, guint first, guint count, guint *before)
{
    if (has_rings(cloud, first, count)) {
        link_by_rings(cloud, first, count, before);
        return;
    }
    for (guint start = 0; start < count; start += BLOCK) {
        guint size = MIN(BLOCK, count - start), stride = find_stride(cloud, first + start, size);
        for (guint i = start; i < start + size; i++)
            before[i] = stride > 0 && i >= stride ? first + i - stride : SW_NO_NEIGHBOUR;
    }
}
