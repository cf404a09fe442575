#include "odometry/tracker/paint.h"

#define MAX_RINGS 256
#define MAX_BORDERS 2000
#define CONTRAST 1.8F

static float mean_intensity(const SwCloud *cloud)
{
    guint step = cloud->count / 512 | 1, count = 0;
    float sum = 0;
    for (guint i = 0; i < cloud->count; i += step, count++)
        sum += cloud->intensity[i];
    return count > 0 ? sum / (float)count : 0;
}

void sw_paint_find_borders(const SwScan *scan, double gap, SwCloud *borders)
{
    const SwCloud *cloud = &scan->cloud;
    float margin = mean_intensity(cloud) / 2; /* keeps out the noise of dark surfaces */
    if (!(margin > 0))
        return;

    /* Without rings, all points count as one beam's, and neighbours are those next in order. */
    guint previous[MAX_RINGS] = {0};
    for (guint i = 0; i < cloud->count && borders->count < MAX_BORDERS; i++) {
        guint before = previous[cloud->ring[i] % MAX_RINGS];
        previous[cloud->ring[i] % MAX_RINGS] = i;
        float a = cloud->intensity[before], b = cloud->intensity[i];
        if (G_LIKELY(MAX(a, b) < CONTRAST * MIN(a, b) + margin))
            continue;
        SwVec3 from = sw_cloud_position(cloud, before), to = sw_cloud_position(cloud, i);
        if (sw_vec3_distance(from, to) > gap)
            continue;
        SwVec3 middle = sw_vec3_lerp(from, to, 0.5);
        sw_cloud_append(borders, (SwPoint){middle.x, middle.y, middle.z, b - a, cloud->time[i]});
    }
}
