#include "loops/published/scan-context.h"

#define RINGS 20
#define SECTORS 60
#define REACH 4 /* sizes of the scene: 80 m where that is 20 m */
#define HEIGHT_STEP 0.1
#define BELOW_SENSOR 2 /* metres to where heights count from */

typedef guint8 Context[SECTORS][RINGS];

GBytes *sw_scan_context_describe(const SwKeyframe *keyframe)
{
    /* A power of two, so that two visits agree on it. */
    double reach = REACH * 20 * exp2(round(log2(keyframe->scene_size / 20)));
    const SwCloud *cloud = keyframe->cloud;
    Context context = {0};
    for (guint i = 0; i < cloud->count; i++) {
        double ring = RINGS * hypotf(cloud->x[i], cloud->y[i]) / reach;
        if (!(ring < RINGS))
            continue;
        int sector = (int)(SECTORS * (atan2f(cloud->y[i], cloud->x[i]) / (2 * G_PI) + 1)) % SECTORS;
        double height = (cloud->z[i] + BELOW_SENSOR) / HEIGHT_STEP;
        guint8 *bin = &context[sector][(int)ring];
        *bin = (guint8)CLAMP(height, *bin, G_MAXUINT8);
    }
    return g_bytes_new(context, sizeof context);
}

static double dot(const guint8 *a, const guint8 *b)
{
    int sum = 0;
    for (int ring = 0; ring < RINGS; ring++)
        sum += a[ring] * b[ring];
    return sum;
}

static const guint8 *read_context(GBytes *bytes, double norms[SECTORS])
{
    if (!bytes || g_bytes_get_size(bytes) != sizeof(Context))
        return NULL;
    const guint8 *context = g_bytes_get_data(bytes, NULL);
    for (int sector = 0; sector < SECTORS; sector++)
        norms[sector] = sqrt(dot(context + sector * RINGS, context + sector * RINGS));
    return context;
}

double sw_scan_context_distance(GBytes *first, GBytes *second)
{
    double a_norms[SECTORS], b_norms[SECTORS], least = 1;
    const guint8 *a = read_context(first, a_norms), *b = read_context(second, b_norms);
    for (int turn = 0; a && b && turn < SECTORS; turn++) {
        double cosines = 0;
        int shared = 0, filled = 0;
        for (int i = 0; i < SECTORS; i++) {
            int j = (i + turn) % SECTORS;
            filled += a_norms[i] > 0 || b_norms[j] > 0;
            if (a_norms[i] > 0 && b_norms[j] > 0) {
                cosines += dot(a + i * RINGS, b + j * RINGS) / (a_norms[i] * b_norms[j]);
                shared++;
            }
        }
        /* Two narrow views that barely meet would agree by chance. */
        if (2 * shared > filled)
            least = MIN(least, 1 - cosines / shared);
    }
    return least;
}
