#include "input/sensors/beams.h"

#include "input/quad.h"

#include <math.h>

/* Metres: where the HDL-64E's range offsets were measured. */
#define NEAR_X 2.40F
#define NEAR_Y 1.93F
#define FAR 25.04F

void sw_beams_aim(SwBeams *beams, const SwCalibration *calibration, guint count, double range_unit)
{
    g_assert(count <= SW_MAX_BEAMS && count % SW_QUAD == 0 && calibration->count > 0);
    *beams = (SwBeams){count,
                       (float)(calibration->range_unit > 0 ? calibration->range_unit : range_unit)};
    for (guint i = 0; i < count; i++) {
        const SwLaser *laser = &calibration->lasers[i % calibration->count];
        double elevation = laser->elevation * G_PI / 180, azimuth = laser->azimuth * G_PI / 180;
        double forward = cos(elevation) * cos(azimuth), left = -cos(elevation) * sin(azimuth);
        beams->forward[i] = (float)forward;
        beams->left[i] = (float)left;
        beams->up[i] = (float)sin(elevation);
        beams->start_forward[i] =
            (float)(laser->range_offset * forward + laser->sideways * sin(azimuth) + laser->radius);
        beams->start_left[i] = (float)(laser->range_offset * left + laser->sideways * cos(azimuth));
        beams->start_up[i] = (float)(laser->range_offset * sin(elevation) + laser->height);
        for (guint other = 0; other < calibration->count; other++)
            beams->ring[i] += calibration->lasers[other].elevation < laser->elevation;
        if (laser->near_x == 0 && laser->near_y == 0)
            continue;
        beams->has_near_offsets = TRUE;
        beams->range_offset[i] = (float)laser->range_offset;
        beams->near_x[i] = (float)(laser->near_x - laser->range_offset);
        beams->near_y[i] = (float)(laser->near_y - laser->range_offset);
    }
}

typedef struct {
    SwQuad x, y, z;
} Points;

static SwQuad load_integers(const gint32 *values)
{
    SwQuadMask integers;
    memcpy(&integers, values, sizeof integers);
    return __builtin_convertvector(integers, SwQuad);
}

/* What is left, `distance` along an axis, of an offset that fades from `near` to FAR. */
static SwQuad fade(SwQuad offset, SwQuad distance, float near, SwQuad range)
{
    SwQuad share = (FAR - sw_quad_select(distance < 0, -distance, distance)) / (FAR - near);
    return sw_quad_select(range < FAR, offset * share, (SwQuad){0});
}

/* The vendor's X is to the right and its Y ahead. */
static void add_near_offsets(const SwBeams *beams, guint i, SwQuad range, SwQuad cosine,
                             SwQuad sine, Points *points)
{
    SwQuad forward = sw_quad_load(beams->forward + i), left = sw_quad_load(beams->left + i);
    SwQuad x = forward * cosine + left * sine, y = left * cosine - forward * sine;
    SwQuad whole = range + sw_quad_load(beams->range_offset + i);
    SwQuad aside = fade(sw_quad_load(beams->near_x + i), whole * y, NEAR_X, range);
    SwQuad ahead = fade(sw_quad_load(beams->near_y + i), whole * x, NEAR_Y, range);
    points->x += ahead * x;
    points->y += aside * y;
    points->z += 0.5F * (aside + ahead) * sw_quad_load(beams->up + i);
}

void sw_beams_emit(const SwBeams *beams, const SwEchoes *echoes, double azimuth, double turn_rate,
                   float time, SwCloud *cloud)
{
    float angle = (float)(2 * G_PI * azimuth), rate = (float)(2 * G_PI * turn_rate);
    float column_cosine = cosf(angle), column_sine = sinf(angle);
    sw_cloud_reserve(cloud, cloud->count + beams->count);
    SwCloud to = *cloud;
    for (guint i = 0; i < beams->count; i += SW_QUAD) {
        /* The head turns by less than a degree within a column, where two terms of the series are
         * exact to a float. So a column costs one true sine, and a point none. */
        SwQuad delay = sw_quad_load(beams->delay + i), turned = rate * delay;
        SwQuad along = 1 - 0.5F * turned * turned;
        SwQuad across = turned * (1 - turned * turned * (1.0F / 6));
        SwQuad cosine = column_cosine * along - column_sine * across;
        SwQuad sine = column_sine * along + column_cosine * across;

        SwQuad range = load_integers(echoes->range + i) * beams->range_unit;
        SwQuad forward =
            range * sw_quad_load(beams->forward + i) + sw_quad_load(beams->start_forward + i);
        SwQuad left = range * sw_quad_load(beams->left + i) + sw_quad_load(beams->start_left + i);
        Points points = {forward * cosine + left * sine, left * cosine - forward * sine,
                         range * sw_quad_load(beams->up + i) + sw_quad_load(beams->start_up + i)};
        if (beams->has_near_offsets)
            add_near_offsets(beams, i, range, cosine, sine, &points);
        SwQuad intensity = load_integers(echoes->intensity + i), times = time + delay;

        /* An empty place is written too and then overwritten, which is cheaper than a branch. */
#pragma GCC unroll 4
        for (guint lane = 0; lane < SW_QUAD; lane++) {
            sw_cloud_set(&to, to.count,
                         (SwPoint){points.x[lane], points.y[lane], points.z[lane], intensity[lane],
                                   times[lane], beams->ring[i + lane]});
            to.count += echoes->range[i + lane] != 0;
        }
    }
    cloud->count = to.count;
}
