#include "odometry/tracker/process-model.h"

#include "odometry/tracker/motion-prior.h"

#define START_DEVIATION 0.02 /* metres and radians, at both ends of the window's first interval */
#define HOLD_MEMORY 0.5      /* seconds */
#define WALKING_PACE 1       /* m/s */

void sw_process_model_seed(SwProcessModel *model, const SwTrackedScan *tracked)
{
    double end = tracked->scan.time + tracked->scan.end;
    sw_window_start(&model->window,
                    sw_sweep_knot_at(&tracked->sweep, end - model->parameters->knot_interval),
                    sw_sweep_knot_at(&tracked->sweep, end), START_DEVIATION, START_DEVIATION);
    model->is_seeded = TRUE;
    model->joined_scans = 0;
}

static gboolean is_coasting(const SwProcessModel *model)
{
    return model->joined_scans > 2 && model->hold < model->parameters->bridging_hold;
}

/* Gravity is at first taken from the force over one scan. While that settles, a slip of weakly held
 * scans would pass for a tilt, and the tilt would drive the path off. */
static gboolean is_led_by_force(const SwProcessModel *model, const SwScanFactor *factor,
                                SwCarry carry, double time)
{
    return carry.use == SW_IMU_FUSED && sw_imu_has_force(&factor->tracked->imu->calibration) &&
           (sw_inertial_is_settled(&model->inertial, time) || factor->map->is_firm);
}

/* Along a direction that the scene leaves free, given poses carry the sensor. Without any it
 * coasts, or a stray point or two would drive it off. */
static void expect_velocity(SwProcessModel *model, const SwPreparedScan *scan,
                            const SwPrediction *prediction)
{
    double rate = 1 / MAX(sw_scan_middle(scan) - prediction->last.time, SW_SHORTEST_STEP);
    SwVec3 move = sw_vec3_sub(prediction->guess.map_from_sensor.translation,
                              prediction->last.map_from_sensor.translation);
    double deviation =
        model->parameters->coasting * MAX(sw_vec3_norm(model->velocity), WALKING_PACE);
    if (prediction->is_given)
        sw_window_add_velocity(&model->window, sw_vec3_scale(move, rate),
                               prediction->guess.metres * rate);
    else if (is_coasting(model) && deviation > 0)
        sw_window_add_velocity(&model->window, model->velocity, deviation);
}

/* The prior on motion stands in for each part of an IMU that is missing. */
static void extend(SwProcessModel *model, const SwScanFactor *factor, SwCarry carry,
                   const SwPrediction *prediction, double time)
{
    const SwTrackerParameters *parameters = model->parameters;
    const SwTrackedScan *tracked = factor->tracked;
    gboolean is_led = is_led_by_force(model, factor, carry, time);

    /* By how much the turn has lately been mispredicted is how hard the sensor is being swung. */
    double length = tracked->scan.end - tracked->scan.begin;
    double swinging = carry.is_joined
                          ? parameters->swing_share * prediction->guess.radians / (length * length)
                          : 0;
    sw_window_extend(&model->window, time, is_led ? INFINITY : parameters->linear_noise,
                     carry.use == SW_IMU_FUSED ? INFINITY
                                               : MAX(parameters->angular_noise, swinging));
    if (carry.use == SW_IMU_FUSED)
        sw_inertial_add_factor(&model->inertial, tracked->imu, &model->window, model->store,
                               parameters, is_led);
    if (carry.is_joined && !is_led)
        expect_velocity(model, &tracked->scan, prediction);
}

/* A rigid scan shows no velocity, so none is known after one that was seeded. */
static SwImuUse check_imu(const SwProcessModel *model, const SwScanFactor *factor,
                          gboolean is_joined)
{
    const SwTrackedScan *tracked = factor->tracked;
    const SwPreparedScan *scan = &tracked->scan;
    double reached = model->window.knots[model->window.n_knots - 1].time;
    if ((sw_scan_is_rigid(scan) && model->is_seeded) ||
        (!is_joined && scan->time + scan->begin < reached + SW_SHORTEST_STEP))
        return SW_IMU_UNASKED;
    return sw_inertial_check(
        &model->inertial, tracked->imu, &model->window, scan->time + scan->end, model->unheld == 0,
        !factor->map->is_firm && sw_local_map_is_young(factor->map, model->parameters));
}

SwCarry sw_process_model_carry(SwProcessModel *model, SwScanFactor *factor,
                               const SwPrediction *prediction, gboolean may_use_imu)
{
    SwWindow *window = &model->window;
    const SwPreparedScan *scan = &factor->tracked->scan;
    const SwGuess *guess = &prediction->guess;
    double begin = scan->time + scan->begin, length = scan->end - scan->begin;
    double reached = window->knots[window->n_knots - 1].time, end = begin + length;
    SwCarry carry = {fabs(begin - reached) < 0.15 * length};
    carry.use = may_use_imu ? check_imu(model, factor, carry.is_joined) : SW_IMU_CONTRADICTED;
    if (sw_scan_is_rigid(scan) && carry.use != SW_IMU_FUSED) {
        sw_window_start(window, prediction->last, (SwKnot){scan->time, guess->map_from_sensor},
                        guess->metres, guess->radians);
        factor->first_knot = factor->n_knots = 1;
        return carry;
    }

    double interval = carry.use == SW_IMU_FUSED ? model->parameters->inertial_knot_interval
                                                : model->parameters->knot_interval;
    int segments = (int)CLAMP(lround(MIN(length, 1) / interval), 1, SW_SWEEP_MAX_KNOTS - 1);
    factor->first_knot = window->n_knots - carry.is_joined;
    factor->n_knots = sw_scan_is_rigid(scan) ? 1 : segments + 1;
    begin = carry.is_joined ? reached : begin;
    for (int i = carry.is_joined; i < factor->n_knots; i++)
        extend(model, factor, carry, prediction, begin + (end - begin) * i / segments);

    gboolean is_guided = !carry.is_joined || prediction->is_given || prediction->is_remote;
    if (is_guided && carry.use != SW_IMU_FUSED)
        sw_process_model_steer(model, factor, carry, prediction->last, guess->map_from_sensor);
    return carry;
}

void sw_process_model_steer(SwProcessModel *model, const SwScanFactor *factor, SwCarry carry,
                            SwKnot last, SwPose middle)
{
    SwKnot *knots = &model->window.knots[factor->first_knot];
    SwKnot from = carry.is_joined ? knots[0] : last;
    SwKnot to = {sw_scan_middle(&factor->tracked->scan), middle};
    SwSweep sweep = sw_scan_factor_sweep(factor, &model->window);
    SwPose change =
        sw_pose_compose(middle, sw_pose_inverse(sw_sweep_knot_at(&sweep, to.time).map_from_sensor));
    for (int i = 0; i < factor->n_knots; i++)
        knots[i].map_from_sensor = carry.use == SW_IMU_FUSED
                                       ? sw_pose_compose(change, knots[i].map_from_sensor)
                                       : sw_knot_at(from, to, knots[i].time).map_from_sensor;
}

/* The prior bridges a moment without hold and an accelerometer a few seconds, but no longer spell.
 */
gboolean sw_process_model_follow(SwProcessModel *model, SwCarry carry, const SwFit *fit,
                                 SwKnot last, SwKnot middle)
{
    const SwTrackerParameters *parameters = model->parameters;
    double interval = MAX(middle.time - last.time, SW_SHORTEST_STEP);
    double points = MIN(fit->support + fit->edges, parameters->least_support);
    model->hold = exp(-interval / HOLD_MEMORY) * model->hold + points / HOLD_MEMORY;
    model->unheld = points < parameters->least_support ? model->unheld + interval : 0;
    model->joined_scans = carry.is_joined ? model->joined_scans + 1 : 0;
    model->is_seeded = FALSE;
    if (carry.is_joined && !is_coasting(model)) {
        SwVec3 move =
            sw_vec3_sub(middle.map_from_sensor.translation, last.map_from_sensor.translation);
        model->velocity = sw_vec3_lerp(model->velocity, sw_vec3_scale(move, 1 / interval),
                                       CLAMP(interval / HOLD_MEMORY, 1.0 / model->joined_scans, 1));
    }
    gboolean is_carried =
        carry.use == SW_IMU_FUSED && sw_imu_has_force(&model->inertial.imu.calibration) &&
        model->unheld < MIN(parameters->longest_carry, (middle.time - model->inertial.began) / 2);
    return model->unheld > 0 && !is_carried &&
           !(carry.is_joined && model->hold >= parameters->bridging_hold);
}
