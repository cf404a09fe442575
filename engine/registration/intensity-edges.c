#include "registration/intensity-edges.h"

#define MAX_RINGS 256
#define MAX_EDGES 2000
#define MAX_GAP 0.15 /* metres */
#define CONTRAST 1.5F

/* For points that must be put in order. Fewer than these are too far apart to show a border. */
#define DENSE_SCAN 8000
#define AZIMUTHS 8192
#define BEAM_SPACING (0.3 * SW_DEGREE)

#define ORDER_SAMPLES 1024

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

static gboolean are_neighbours(const SwCloud *cloud, guint a, guint b)
{
    return sw_vec3_distance(sw_cloud_position(cloud, a), sw_cloud_position(cloud, b)) <= MAX_GAP;
}

static void find_along_beams(const SwCloud *cloud, float margin, SwCloud *edges)
{
    guint previous[MAX_RINGS] = {0};
    for (guint i = 0; i < cloud->count && edges->count < MAX_EDGES; i++) {
        guint before = previous[cloud->ring[i] % MAX_RINGS];
        previous[cloud->ring[i] % MAX_RINGS] = i;
        float a = cloud->intensity[before], b = cloud->intensity[i];
        if (G_LIKELY(MAX(a, b) < CONTRAST * MIN(a, b) + margin) ||
            !are_neighbours(cloud, before, i))
            continue;
        SwVec3 middle =
            sw_vec3_lerp(sw_cloud_position(cloud, before), sw_cloud_position(cloud, i), 0.5);
        sw_cloud_append(edges, (SwPoint){middle.x, middle.y, middle.z, b - a, cloud->time[i]});
    }
}

/* Whether a point mostly lies in the direction of the last one with its ring. Without rings, all
 * points count as one beam's. */
static gboolean follows_beams(const SwCloud *cloud)
{
    guint previous[MAX_RINGS] = {0}, close = 0;
    for (guint i = cloud->count / 2; i < cloud->count / 2 + ORDER_SAMPLES; i++) {
        guint *before = &previous[cloud->ring[i] % MAX_RINGS];
        close += sw_vec3_dot(sw_vec3_normalize(sw_cloud_position(cloud, *before)),
                             sw_vec3_normalize(sw_cloud_position(cloud, i))) > cos(SW_DEGREE);
        *before = i;
    }
    return close > ORDER_SAMPLES / 4;
}

/* By azimuth, with a ring for each band of elevation. */
static void put_in_order(const SwCloud *cloud, SwCloud *ordered)
{
    g_autofree guint *azimuths = g_new(guint, cloud->count);
    g_autofree guint *starts = g_new0(guint, AZIMUTHS + 1);
    for (guint i = 0; i < cloud->count; i++) {
        double turn = atan2f(cloud->y[i], cloud->x[i]) / (2 * G_PI) + 0.5;
        azimuths[i] = MIN((guint)(turn * AZIMUTHS), AZIMUTHS - 1);
        starts[azimuths[i] + 1]++;
    }
    for (int i = 0; i < AZIMUTHS; i++)
        starts[i + 1] += starts[i];

    sw_cloud_reserve(ordered, cloud->count);
    ordered->count = cloud->count;
    for (guint i = 0; i < cloud->count; i++) {
        SwPoint point = sw_cloud_get(cloud, i);
        double elevation = atan2f(point.z, hypotf(point.x, point.y)) + G_PI / 2;
        point.ring = (guint16)(elevation / BEAM_SPACING);
        sw_cloud_set(ordered, starts[azimuths[i]]++, point);
    }
}

void sw_find_intensity_edges(const SwScan *scan, SwCloud *edges)
{
    const SwCloud *cloud = &scan->cloud;
    g_auto(SwCloud) ordered = {0};
    if (cloud->count >= DENSE_SCAN && !follows_beams(cloud)) {
        put_in_order(cloud, &ordered);
        cloud = &ordered;
    }
    float margin = noise_margin(cloud);
    if (margin > 0)
        find_along_beams(cloud, margin, edges);
}
