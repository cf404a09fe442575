#include "odometry/tracker/paint.h"

#define MAX_RINGS 256
#define MAX_BORDERS 2000
#define MAX_GAP 0.15 /* metres */
#define CONTRAST 1.5F

/* What a step must exceed beyond the contrast, to stand out from the noise of dark surfaces. */
static float noise_margin(const SwCloud *cloud)
{
    guint step = cloud->count / 256 | 1, count = 0;
    float brightness = 0, roughness = 0;
    for (guint i = 1; i < cloud->count; i += step, count++) {
        brightness += cloud->intensity[i];
        roughness += sqrtf(fabsf(cloud->intensity[i] - cloud->intensity[i - 1]));
    }
    return count > 0 ? MAX(brightness / count / 3, 4 * powf(roughness / count, 2)) : 0;
}

void sw_paint_find_borders(const SwScan *scan, SwCloud *borders)
{
    const SwCloud *cloud = &scan->cloud;
    float margin = noise_margin(cloud);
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
        if (sw_vec3_distance(from, to) > MAX_GAP)
            continue;
        SwVec3 middle = sw_vec3_lerp(from, to, 0.5);
        sw_cloud_append(borders, (SwPoint){middle.x, middle.y, middle.z, b - a, cloud->time[i]});
    }
}
