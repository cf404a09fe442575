#include "odometry/imu/turn-match.h"

#include "base/moments.h"
#include "base/rigid-fit.h"

#define OFFSET_STEP 0.01 /* seconds */
#define FEWEST_STEPS 6
#define LONGEST_STEP 1.5 /* seconds; over more, rates no longer add up to the turn */

/* A steady swing fits again at every half period, and clocks are more often near than far. */
#define PENALTY 0.5 /* on the miss, for a second's offset */

/* The mean rates over the steps that the samples cover. */
typedef struct {
    SwVec3 *path, *gyro;
    int count;
    double seconds; /* of a step, on average */
} Rates;

static void centre(SwVec3 *vectors, int count)
{
    SwMoments moments = {0};
    for (int i = 0; i < count; i++)
        sw_moments_add(&moments, vectors[i]);
    SwVec3 mean = sw_moments_mean(&moments);
    for (int i = 0; i < count; i++)
        vectors[i] = sw_vec3_sub(vectors[i], mean);
}

static gboolean gather(Rates *rates, const SwImuSamples *samples, const SwKnot *path, int count,
                       double offset)
{
    double seconds = 0;
    rates->count = 0;
    for (const SwKnot *from = path, *to = path + 1; to < path + count; from++, to++) {
        double length = to->time - from->time;
        if (length > LONGEST_STEP ||
            sw_imu_samples_check(samples, from->time + offset, to->time + offset) != SW_IMU_FUSED)
            continue;
        SwPose step = sw_pose_between(from->map_from_sensor, to->map_from_sensor);
        rates->path[rates->count] = sw_vec3_scale(sw_quat_log(step.rotation), 1 / length);
        rates->gyro[rates->count++] =
            sw_imu_samples_mean(samples, from->time + offset, to->time + offset).rate;
        seconds += length;
    }
    if (rates->count < MAX(FEWEST_STEPS, count / 3))
        return FALSE;
    rates->seconds = seconds / rates->count;
    centre(rates->path, rates->count);
    centre(rates->gyro, rates->count);
    return TRUE;
}

static SwTurnMatch fit(const Rates *rates, double offset)
{
    SwTurnMatch match = {offset, sw_rigid_fit(rates->path, rates->gyro, rates->count).rotation};
    double shared = 0, squared = G_MINDOUBLE;
    SwMat3 spread = {0};
    for (int i = 0; i < rates->count; i++) {
        shared += sw_vec3_dot(rates->path[i], sw_quat_apply(match.sensor_from_imu, rates->gyro[i]));
        squared += sw_vec3_dot(rates->gyro[i], rates->gyro[i]);
        spread = sw_mat3_add(spread, sw_mat3_outer(rates->path[i], rates->path[i]));
    }
    match.scale = shared / squared;
    match.axis = sw_mat3_eigen(spread).vectors[2];
    for (int i = 0; i < rates->count; i++) {
        SwVec3 rate =
            sw_quat_apply(match.sensor_from_imu, sw_vec3_scale(rates->gyro[i], match.scale));
        match.turning += sw_vec3_norm(rates->path[i]) * rates->seconds / rates->count;
        match.miss += sw_vec3_distance(rates->path[i], rate) * rates->seconds / rates->count;
    }
    return match;
}

/* Which steps count varies with the offset, so the miss is taken as a share. */
static double cost_of(const SwTurnMatch *match)
{
    return match->miss / (match->turning + G_MINDOUBLE) * (1 + PENALTY * fabs(match->time_offset));
}

gboolean sw_match_turns(const SwImuSamples *samples, const SwKnot *path, int count, double earliest,
                        double latest, SwTurnMatch *match)
{
    g_autofree SwVec3 *vectors = g_new(SwVec3, 2 * (gsize)count);
    Rates rates = {vectors, vectors + count};
    SwTurnMatch best[2] = {0};
    gboolean has_any = FALSE;
    for (long i = 0; i <= lround((latest - earliest) / OFFSET_STEP); i++) {
        double offset = earliest + (double)i * OFFSET_STEP;
        if (!gather(&rates, samples, path, count, offset))
            continue;
        for (int is_mirrored = FALSE; is_mirrored <= TRUE; is_mirrored++) {
            SwTurnMatch other = fit(&rates, offset);
            if (!has_any || cost_of(&other) < cost_of(&best[is_mirrored]))
                best[is_mirrored] = other;
            for (int k = 0; k < rates.count; k++)
                rates.gyro[k] = sw_vec3_scale(rates.gyro[k], -1);
        }
        has_any = TRUE;
    }
    *match = best[FALSE];
    match->mirrored_miss = best[TRUE].miss;
    return has_any;
}
