#include "odometry/tracker/inertial.h"

/* In seconds. */
#define LONGEST_RECKONING 5
#define SETTLING 2
#define SHORTEST_BAN 0.5
#define LONGEST_BAN 16

#define FOLLOWING_NOISE 2    /* m/s^2 */
#define FIRST_GRAVITY 3      /* m/s^2 */
#define GRAVITY_STRENGTH 0.3 /* m/s^2 in a second; weak, since the direction is rough at first */
#define BRISK_TURN 0.25      /* rad/s */
#define MISALIGNMENT 0.005   /* of a gyro's axes to each other */

static gboolean has_begun(const SwInertial *inertial)
{
    return inertial->imu.samples != NULL;
}

gboolean sw_inertial_is_settled(const SwInertial *inertial, double time)
{
    return has_begun(inertial) && time >= inertial->began + SETTLING;
}

SwImuUse sw_inertial_check(const SwInertial *inertial, const SwImu *imu, const SwWindow *window,
                           double end, gboolean is_held, gboolean is_shaky)
{
    static const double unchanged[SW_IMU_VALUES];
    if (!imu)
        return SW_IMU_UNASKED;
    if (!has_begun(inertial) && inertial->ban > 0 && (end < inertial->banned_until || !is_held))
        return SW_IMU_CONTRADICTED;
    const SwKnot *last = &window->knots[window->n_knots - 1];
    if (end - last[-1].time > LONGEST_RECKONING || last->time - last[-1].time < SW_SHORTEST_STEP)
        return SW_IMU_UNASKED;
    if (has_begun(inertial))
        return sw_imu_check(&inertial->imu, window->values, last[-1].time, end);
    SwImuUse use = sw_imu_check(imu, unchanged, last[-1].time, end);
    if (use != SW_IMU_FUSED || !is_shaky)
        return use;
    SwPreintegration sum;
    sw_preintegrate(imu, unchanged, last[-1].time, end, &sum);
    return sw_quat_angle(sum.delta.turn) > BRISK_TURN * (end - last[-1].time) ? use
                                                                              : SW_IMU_UNASKED;
}

static void begin(SwInertial *inertial, const SwImu *imu, SwWindow *window, const SwKnot knots[3])
{
    inertial->imu = *imu;
    inertial->began = knots[1].time;
    const SwImuCalibration *calibration = &imu->calibration;
    for (int i = 0; i < SW_IMU_GRAVITY; i++)
        sw_window_set_value(window, i, 0, calibration->deviations[i]);

    SwPreintegration sum;
    sw_preintegrate(imu, window->values, knots[0].time, knots[2].time, &sum);
    SwQuat rotation =
        sw_pose_compose(knots[0].map_from_sensor, calibration->sensor_from_imu).rotation;
    SwVec3 up = sw_quat_apply(rotation, sw_vec3_add(sum.delta.early, sum.delta.late));
    SwVec3 gravity = sw_vec3_scale(sw_vec3_normalize(up), -calibration->gravity);
    for (int i = 0; i < 3; i++)
        sw_window_set_value(window, SW_IMU_GRAVITY + i,
                            (double[3]){gravity.x, gravity.y, gravity.z}[i], FIRST_GRAVITY);
}

static double linearise(const SwWindowFactor *base, const SwWindow *window, double kernel_scale,
                        SwNormalEquations *equations)
{
    const SwInertialFactor *factor = base->data;
    const SwKnot *knots = &window->knots[base->first];
    int first_value = sw_window_value_unknown(window, 0);
    SwImuResidual residual;
    sw_imu_residual(&factor->sums, &factor->calibration, window->values, knots, &residual);
    sw_imu_residual_add(&residual, base->weights, 6 * base->first, first_value, equations);
    if (sw_imu_has_force(&factor->calibration))
        sw_imu_add_gravity(&factor->calibration, window->values,
                           (knots[2].time - knots[1].time) / pow(GRAVITY_STRENGTH, 2), first_value,
                           equations);
    return 0;
}

static SwInertialFactor *find_unused(SwInertialStore *store, const SwWindow *window)
{
    guint used = 0;
    for (const SwWindowFactor *other = window->factors; other < window->factors + window->n_factors;
         other++)
        if (other->linearise == linearise)
            used |= 1U << ((SwInertialFactor *)other->data - store->factors);
    return &store->factors[g_bit_nth_lsf(~used, -1)];
}

void sw_inertial_add_factor(SwInertial *inertial, const SwImu *imu, SwWindow *window,
                            SwInertialStore *store, const SwTrackerParameters *parameters,
                            gboolean force_leads)
{
    int first = window->n_knots - 3;
    SwKnot *knots = &window->knots[first];
    if (!has_begun(inertial))
        begin(inertial, imu, window, knots);
    SwInertialFactor *factor = find_unused(store, window);
    factor->calibration = inertial->imu.calibration;
    sw_imu_triple_integrate(&factor->sums, &inertial->imu, window->values, knots);
    sw_imu_reckon(&factor->sums, &factor->calibration, window->values, knots);

    const SwPreintegration *sum = &factor->sums.after;
    double turn =
        (pow(parameters->gyro_noise, 2) + sum->noise.rate) * (knots[2].time - knots[1].time) +
        pow(MISALIGNMENT * sw_quat_angle(sum->delta.turn), 2);
    double velocity =
        (pow(parameters->force_noise, 2) + sum->noise.force) * (knots[2].time - knots[0].time) / 2;
    if (!force_leads)
        velocity += pow(FOLLOWING_NOISE * (knots[2].time - knots[0].time) / 2, 2);
    double force_weight = sw_imu_has_force(&factor->calibration) ? 1 / velocity : 0;
    sw_window_add_factor(window, (SwWindowFactor){linearise, first, first + 2, factor,
                                                  .weights = {1 / turn, force_weight}});
}

/* A fault pulls the same way at every knot, so the residuals are summed before they are squared. */
double sw_inertial_strain(const SwWindow *window, int first)
{
    SwVec3 sums[2] = {0};
    double weights[2] = {G_MINDOUBLE, G_MINDOUBLE};
    for (const SwWindowFactor *base = window->factors; base < window->factors + window->n_factors;
         base++) {
        if (base->linearise != linearise || base->last <= first)
            continue;
        const SwInertialFactor *factor = base->data;
        SwImuResidual residual;
        sw_imu_residual(&factor->sums, &factor->calibration, window->values,
                        &window->knots[base->first], &residual);
        for (int kind = 0; kind < 2; kind++) {
            sums[kind] =
                sw_vec3_add(sums[kind], sw_vec3_scale(sw_imu_vector(residual.rows, 3 * kind),
                                                      base->weights[kind]));
            weights[kind] += base->weights[kind];
        }
    }
    return MAX(sw_vec3_norm(sums[0]) / sqrt(weights[0]), sw_vec3_norm(sums[1]) / sqrt(weights[1]));
}

void sw_inertial_ban(SwInertial *inertial, double time)
{
    gboolean is_relapse = inertial->ban > 0 && !sw_inertial_is_settled(inertial, time);
    double ban = is_relapse ? MIN(2 * inertial->ban, LONGEST_BAN) : SHORTEST_BAN;
    *inertial = (SwInertial){.banned_until = time + ban, .ban = ban};
}

static void let_wander(const SwImuCalibration *calibration, SwWindow *window, int first, int count,
                       double variance)
{
    for (int i = first; i < first + count; i++)
        if (i >= SW_IMU_GRAVITY || calibration->deviations[i] > SW_IMU_FIXED)
            sw_window_diffuse(window, i, variance);
}

void sw_inertial_release(const SwInertial *inertial, SwWindow *window, double seconds,
                         const SwTrackerParameters *parameters, SwTrackedScan *tracked)
{
    const SwImuCalibration *calibration = &inertial->imu.calibration;
    if (!has_begun(inertial))
        return;
    let_wander(calibration, window, SW_IMU_GYRO_BIAS, 3, pow(parameters->gyro_walk, 2) * seconds);
    let_wander(calibration, window, SW_IMU_FORCE_BIAS, 3, pow(parameters->force_walk, 2) * seconds);
    let_wander(calibration, window, SW_IMU_CLOCK, 1, pow(parameters->clock_walk, 2) * seconds);
    let_wander(calibration, window, SW_IMU_GRAVITY, 3,
               pow(parameters->tilt_walk * calibration->gravity, 2) * seconds);

    SwInertialEstimate *estimate = &tracked->inertial;
    if (estimate->use != SW_IMU_FUSED || !sw_inertial_is_settled(inertial, tracked->scan.time))
        return;
    estimate->is_settled = TRUE;
    estimate->calibration = sw_imu_calibration_retract(calibration, window->values);
    SwMat3 spread;
    if (!sw_imu_has_force(calibration) || !sw_window_last_covariance(window, &spread))
        return;
    SwVec3 down = sw_vec3_normalize(sw_imu_vector(window->values, SW_IMU_GRAVITY));
    double across = spread.m[0][0] + spread.m[1][1] + spread.m[2][2] -
                    sw_vec3_dot(down, sw_mat3_apply(spread, down));
    estimate->up = sw_quat_apply(sw_quat_inverse(sw_tracked_scan_pose(tracked).rotation),
                                 sw_vec3_scale(down, -1));
    estimate->up_deviation = sqrt(MAX(across, 0) / 2) / calibration->gravity;
}
