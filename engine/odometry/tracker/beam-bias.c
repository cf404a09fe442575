#include "odometry/tracker/beam-bias.h"

#define STEEPEST 0.6F /* the tangent at which the bands end */
#define LEVEL 0.8 /* the least cosine between the sensor's axis and a normal that shows a lift */

/* A band with fewer points than this lies between two beams, or sees little ground. Its lift is
 * drawn towards none. */
#define FEW_POINTS 10.0

#define LEAST_WEIGHT 1e5 /* that of one point at 10 m; damps a band that has only near ones */

/* The normal equation of one band's lift. */
typedef struct {
    double gradient, weight;
    guint count;
} Band;

static inline float across_of(float x, float y)
{
    return sqrtf(x * x + y * y);
}

static inline int band_of(float z, float across)
{
    float band = (z / (across + 1e-3F) + STEEPEST) * (SW_BEAM_BANDS / (2 * STEEPEST));
    return (int)CLAMP(band, 0, SW_BEAM_BANDS - 1);
}

void sw_beam_bias_correct(const SwBeamBias *bias, SwCloud *points)
{
    for (guint i = 0; i < points->count; i++) {
        float across = across_of(points->x[i], points->y[i]);
        points->z[i] += across * bias->lift[band_of(points->z[i], across)];
    }
}

static void sum_segment(const SwBeamBias *bias, const SwResiduals *residuals, const SwSweep *sweep,
                        int segment, Band bands[SW_BEAM_BANDS])
{
    SwPose from = sweep->knots[segment], to = sweep->knots[MIN(segment + 1, sweep->n_knots - 1)];
    double rate = sweep->n_knots > 1 ? (sweep->n_knots - 1) / (sweep->end - sweep->begin) : 0;
    SwVec3 axis = sw_quat_apply(from.rotation, sw_vec3(0, 0, 1));
    for (guint i = 0; i < residuals->count; i++) {
        SwPlaneResidual residual = sw_residuals_get(residuals, i);
        double facing = sw_vec3_dot(residual.normal, axis);
        if (fabs(facing) < LEVEL)
            continue;
        SwVec3 placed =
            sw_vec3_lerp(sw_pose_apply(from, residual.point), sw_pose_apply(to, residual.point),
                         (residual.time - sweep->begin) * rate - segment);
        double miss = sw_vec3_dot(residual.normal, placed) - residual.offset;

        float z = (float)residual.point.z,
              across = across_of((float)residual.point.x, (float)residual.point.y);
        float measured_z = z - across * bias->lift[band_of(z, across)];
        Band *band = &bands[band_of(measured_z, across)];
        double weight = sw_plane_residual_weigh(&residual, miss), slope = facing * across;
        band->gradient += weight * slope * miss;
        band->weight += weight * slope * slope;
        band->count++;
    }
}

void sw_beam_bias_learn(SwBeamBias *bias, const SwMatches *matches, const SwSweep *sweep,
                        double rate)
{
    SwSweep local = sw_sweep_from_origin(sweep, matches->origin);
    Band bands[SW_BEAM_BANDS] = {0};
    for (int segment = 0; segment < MAX(local.n_knots - 1, 1); segment++)
        sum_segment(bias, &matches->residuals[segment], &local, segment, bands);

    for (int i = 0; i < SW_BEAM_BANDS; i++) {
        if (bands[i].count == 0)
            continue;
        double excess = bands[i].gradient / (bands[i].weight + LEAST_WEIGHT);
        double share = bands[i].count / (bands[i].count + FEW_POINTS);
        bias->lift[i] -= (float)(rate * (share * excess + (1 - share) * bias->lift[i]));
    }
}
