#include "loops/ground-finder.h"

#include "base/dense.h"
#include "base/random.h"
#include "registration/normal-equations.h"

#define SAMPLES 3000
#define VOTERS 300
#define TRIALS 150
#define FITS 6
#define NARROWING 0.65 /* of the band at each fit, which sheds the feet of walls */

/* In scene sizes: the range that is searched, how far from the plane its points lie, and how far
 * the sensor is above it at least, since the trace of a level beam is a plane too. */
#define RANGE 1.5
#define BAND 0.006
#define LEAST_HEIGHT 0.01

#define LEAST_BAND 0.04 /* metres: a sensor's noise */
#define MOST_TILT (55 * SW_DEGREE)
#define LEAST_SHARE 0.08
#define LEAST_POINTS 60

/* A plane overhead is the ground only if the sensor is upside down, which is the rarer case. */
#define OVERHEAD_WEIGHT 0.4

/* Heights above a plane are modelled by the position along it: a plane, then a bowl and a cone
 * around the sensor, then two saddles. */
#define TERMS 7
#define PLANE_TERMS 3
#define ROUND_TERMS 5

/* Small errors in the elevations of the beams make level ground look like a bowl or a cone, by up
 * to this share of its extent. They make no saddle, as nearly every hill does. */
#define BEAM_ERROR 6e-4

typedef struct {
    SwVec3 points[SAMPLES];
    guint count;
    double band, scene_size;
} Sample;

/* The weighted sums of a least-squares fit. */
typedef struct {
    double terms[TERMS][TERMS], heights[TERMS];
} Sums;

static void take_sample(const SwCloud *cloud, SwVec3 sensor, Sample *sample)
{
    guint wanted = MIN(cloud->count, SAMPLES);
    for (guint i = 0; i < wanted; i++) {
        SwVec3 point = sw_vec3_sub(
            sw_cloud_position(cloud, (guint)((guint64)i * cloud->count / wanted)), sensor);
        if (sw_vec3_norm(point) < RANGE * sample->scene_size)
            sample->points[sample->count++] = point;
    }
}

static double support_of(const Sample *sample, const SwGround *plane)
{
    if (fabs(plane->normal.z) < cos(MOST_TILT) || plane->height < LEAST_HEIGHT * sample->scene_size)
        return 0;
    guint support = 0;
    for (guint i = 0; i < sample->count; i += sample->count / VOTERS + 1)
        support +=
            fabs(sw_vec3_dot(plane->normal, sample->points[i]) + plane->height) < sample->band;
    return support * (plane->normal.z > 0 ? 1 : OVERHEAD_WEIGHT);
}

static gboolean draw_plane(const Sample *sample, SwGround *best)
{
    SwRandom random = {1};
    double best_support = 0;
    for (int trial = 0; trial < 20 * TRIALS; trial++) {
        SwVec3 a = sample->points[sw_random_index(&random, sample->count)];
        SwVec3 b = sample->points[sw_random_index(&random, sample->count)];
        SwVec3 c = sample->points[sw_random_index(&random, sample->count)];
        SwVec3 normal = sw_vec3_normalize(sw_vec3_cross(sw_vec3_sub(b, a), sw_vec3_sub(c, a)));
        double height = -sw_vec3_dot(normal, a);
        SwGround plane = {sw_vec3_scale(normal, height < 0 ? -1 : 1), fabs(height)};
        double support = support_of(sample, &plane);
        if (support > best_support) {
            best_support = support;
            *best = plane;
        }
        /* Enough trials to have drawn three of the best plane's points, several times over. */
        if (trial >= TRIALS && trial * pow(best_support / MIN(VOTERS, sample->count), 3) > 5)
            break;
    }
    return best_support > 0;
}

/* The points are in the plane's frame, with x and y in scene sizes. */
static Sums gather(const Sample *sample, const double surface[TERMS], double scale)
{
    Sums sums = {0};
    for (guint k = 0; k < sample->count; k++) {
        SwVec3 p = sample->points[k];
        double square = p.x * p.x + p.y * p.y;
        const double terms[TERMS] = {
            1, p.x, p.y, square, sqrt(square), p.x * p.y, p.x * p.x - p.y * p.y};
        double distance = p.z;
        for (int i = 0; i < TERMS; i++)
            distance -= surface[i] * terms[i];
        if (fabs(distance) > 3 * scale)
            continue;
        double weight = sw_robust_weight(distance, scale);
        for (int i = 0; i < TERMS; i++) {
            sums.heights[i] += weight * terms[i] * p.z;
            for (int j = 0; j < TERMS; j++)
                sums.terms[i][j] += weight * terms[i] * terms[j];
        }
    }
    return sums;
}

/* Fits the first `count` terms, and leaves the others at zero. */
static gboolean fit(const Sums *sums, int count, double surface[TERMS])
{
    double matrix[TERMS * TERMS];
    for (int i = 0; i < TERMS; i++)
        surface[i] = i < count ? sums->heights[i] : 0;
    for (int i = 0; i < count * count; i++)
        matrix[i] = sums->terms[i / count][i % count];
    if (!sw_dense_factor(count, matrix))
        return FALSE;
    sw_dense_solve(count, matrix, surface);
    return TRUE;
}

static double narrower_deviation(const Sums *sums)
{
    const double(*m)[TERMS] = sums->terms;
    double x = m[0][1] / m[0][0], y = m[0][2] / m[0][0];
    double xx = m[1][1] / m[0][0] - x * x, yy = m[2][2] / m[0][0] - y * y;
    return sqrt(fmax((xx + yy) / 2 - hypot((xx - yy) / 2, m[1][2] / m[0][0] - x * y), 0));
}

/* The root mean square gap between two surfaces. Unlike that to the points, it has no noise. */
static double gap_between(const Sums *sums, const double first[TERMS], const double second[TERMS])
{
    double squares = 0;
    for (int i = 0; i < TERMS; i++)
        for (int j = 0; j < TERMS; j++)
            squares += (first[i] - second[i]) * sums->terms[i][j] * (first[j] - second[j]);
    return sqrt(fmax(squares, 0) / sums->terms[0][0]);
}

static SwGround refine(Sample *sample, SwGround drawn)
{
    SwQuat keyframe_from_plane = sw_quat_between(sw_vec3(0, 0, 1), drawn.normal);
    double size = sample->scene_size;
    for (guint i = 0; i < sample->count; i++) {
        SwVec3 p = sw_quat_apply(sw_quat_inverse(keyframe_from_plane), sample->points[i]);
        sample->points[i] = sw_vec3(p.x / size, p.y / size, p.z + drawn.height);
    }
    double curved[TERMS] = {0}, flat[TERMS], bowl[TERMS];
    Sums sums;
    for (int i = 0; i < FITS; i++) {
        sums = gather(sample, curved, fmax(sample->band * pow(NARROWING, i), LEAST_BAND / 2));
        if (sums.terms[0][0] < fmax(LEAST_POINTS, LEAST_SHARE * sample->count) / 4 ||
            !fit(&sums, TERMS, curved))
            return (SwGround){0};
    }
    if (!fit(&sums, PLANE_TERMS, flat) || !fit(&sums, ROUND_TERMS, bowl))
        return (SwGround){0};
    SwVec3 normal = sw_vec3_normalize(sw_vec3(-flat[1] / size, -flat[2] / size, 1));
    double extent = narrower_deviation(&sums) * size;
    double roughness = gap_between(&sums, curved, bowl) +
                       fmax(gap_between(&sums, bowl, flat) - BEAM_ERROR * extent, 0);
    return (SwGround){sw_quat_apply(keyframe_from_plane, normal),
                      (drawn.height - flat[0]) * normal.z, extent, roughness};
}

SwGround sw_find_ground(const SwKeyframe *keyframe)
{
    g_autofree Sample *sample = g_new(Sample, 1);
    sample->count = 0;
    sample->scene_size = keyframe->scene_size;
    sample->band = fmax(BAND * keyframe->scene_size, LEAST_BAND);
    /* Seen from the sensor: the origin of a vehicle's frame may lie in the ground itself. */
    SwVec3 sensor = keyframe->rig.origins[0];
    take_sample(keyframe->cloud, sensor, sample);
    SwGround drawn = {0};
    if (sample->count < LEAST_POINTS || !draw_plane(sample, &drawn))
        return (SwGround){0};
    SwGround ground = refine(sample, drawn);
    ground.height -= sw_vec3_dot(ground.normal, sensor);
    return ground;
}
