#include "odometry/imu/identification.h"

#include "odometry/imu/adjustment.h"
#include "odometry/imu/turn-match.h"

#define LONGEST_OFFSET 1.0 /* seconds */

/* Of a step's turn. With less, the errors of the path are too much of it. */
#define LEAST_TURNING (0.06 * SW_DEGREE)
#define TELLING_TURNING (0.5 * SW_DEGREE)
#define MOST_MISS 0.4 /* as a share of that */

#define MOST_FORCE_MISS 1.5 /* m/s^2 */
#define UNIT_TOLERANCE 1.3  /* the ratio within which a scale is taken for a known unit */
#define CLEARLY_WORSE 1.3
#define ASKEW (5 * SW_DEGREE) /* from the claimed mounting */

/* With more doubt than this, the motion has not shown them. */
#define MOUNTING_DOUBT (2 * SW_DEGREE)
#define CLOCK_DOUBT 0.015

typedef struct {
    const SwImuSamples *samples;
    const SwKnot *path;
    int count;
} Stretch;

static void set_doubt(SwImuCalibration *calibration, int first, int count, double deviation)
{
    for (int i = first; i < first + count; i++)
        calibration->deviations[i] = deviation;
}

static void take_vector(SwImuCalibration *calibration, const char *setting, int first,
                        SwVec3 *vector)
{
    double numbers[3];
    if (!sw_settings_get_numbers(setting, 3, numbers))
        return;
    *vector = sw_imu_vector(numbers, 0);
    set_doubt(calibration, first, 3, SW_IMU_FIXED);
}

/* What the settings fix, and for the rest what a cheap IMU may be like. */
static SwImuCalibration from_settings(const SwSettings *settings)
{
    SwImuCalibration known = {SW_POSE_IDENTITY, .gravity = SW_STANDARD_GRAVITY};
    set_doubt(&known, SW_IMU_GYRO_BIAS, 3, 0.05);
    set_doubt(&known, SW_IMU_GYRO_SCALE, 3, 0.01);
    set_doubt(&known, SW_IMU_FORCE_BIAS, 3, 0.15);
    set_doubt(&known, SW_IMU_FORCE_SCALE, 1, 0.02);
    set_doubt(&known, SW_IMU_CLOCK, 1, 0.1);
    set_doubt(&known, SW_IMU_MOUNTING, 3, G_PI);
    set_doubt(&known, SW_IMU_LEVER, 3, 0.3);

    take_vector(&known, settings->gyro_bias, SW_IMU_GYRO_BIAS, &known.gyro_bias);
    take_vector(&known, settings->accelerometer_bias, SW_IMU_FORCE_BIAS, &known.force_bias);
    double numbers[7];
    if (sw_settings_get_numbers(settings->gravity, 1, numbers))
        known.gravity = numbers[0];
    if (sw_settings_get_numbers(settings->imu_time_offset, 1, numbers)) {
        known.time_offset = numbers[0];
        set_doubt(&known, SW_IMU_CLOCK, 1, SW_IMU_FIXED);
    }
    if (sw_settings_get_numbers(settings->imu_mounting, 7, numbers)) {
        SwQuat rotation = {numbers[3], numbers[4], numbers[5], numbers[6]};
        known.sensor_from_imu = (SwPose){sw_imu_vector(numbers, 0), sw_quat_normalize(rotation)};
        set_doubt(&known, SW_IMU_MOUNTING, 6, SW_IMU_FIXED);
    }
    return known;
}

static gboolean is_fixed(const SwImuCalibration *calibration, int unknown)
{
    return calibration->deviations[unknown] <= SW_IMU_FIXED;
}

/* A scale that is near neither unit may be that of raw counts. */
static double choose_unit(double scale, double other_unit)
{
    if (fabs(log(scale)) < log(UNIT_TOLERANCE))
        return 1;
    return fabs(log(scale / other_unit)) < log(UNIT_TOLERANCE) ? other_unit : scale;
}

static SwVec3 find_gyro_scale(const SwSettings *settings, double fitted)
{
    double scale = settings->gyro_unit == SW_GYRO_AUTO      ? choose_unit(fitted, SW_DEGREE)
                   : settings->gyro_unit == SW_GYRO_DEGREES ? SW_DEGREE
                                                            : 1;
    return sw_vec3(scale, scale, scale);
}

/* Over a step, the force is mostly that which holds the IMU up. */
static double find_force_scale(const Stretch *stretch, const SwSettings *settings,
                               const SwImuCalibration *calibration)
{
    double sum = 0;
    for (const SwKnot *knot = stretch->path + 1; knot < stretch->path + stretch->count; knot++)
        sum += sw_vec3_norm(sw_imu_samples_mean(stretch->samples,
                                                knot[-1].time + calibration->time_offset,
                                                knot[0].time + calibration->time_offset)
                                .force);
    if (sum == 0 || settings->accelerometer_unit == SW_ACCELEROMETER_OFF)
        return 0;
    if (settings->accelerometer_unit == SW_ACCELEROMETER_AUTO)
        return choose_unit(calibration->gravity * (stretch->count - 1) / sum, SW_STANDARD_GRAVITY);
    return settings->accelerometer_unit == SW_ACCELEROMETER_G ? SW_STANDARD_GRAVITY : 1;
}

/* One that has failed misses infinitely. */
static SwImuAdjustment adjust(const Stretch *stretch, const SwImuCalibration *start)
{
    SwImuAdjustment result;
    if (!sw_imu_adjust(&(SwImu){stretch->samples, *start}, stretch->path, stretch->count, &result))
        result = (SwImuAdjustment){*start, INFINITY, INFINITY};
    return result;
}

static double cost_of(const SwImuAdjustment *adjustment)
{
    return adjustment->turn_miss * adjustment->force_miss;
}

/* A vehicle turns about one axis, and only its accelerations show how the IMU sits about that. */
static SwImuAdjustment find_mounting(const Stretch *stretch, const SwTurnMatch *match,
                                     SwImuCalibration start)
{
    SwImuAdjustment best = {start, INFINITY, INFINITY};
    for (int quarter = 0; quarter < (sw_imu_has_force(&start) ? 4 : 1); quarter++) {
        SwQuat turn = sw_quat_exp(sw_vec3_scale(match->axis, quarter * G_PI_2));
        start.sensor_from_imu.rotation = sw_quat_multiply(turn, match->sensor_from_imu);
        SwImuAdjustment other = adjust(stretch, &start);
        if (cost_of(&other) < cost_of(&best))
            best = other;
    }
    return best;
}

static SwImuAdjustment choose_mounting(const Stretch *stretch, const SwTurnMatch *match,
                                       SwImuCalibration start, const SwPose *claimed,
                                       gboolean *belies_claim)
{
    if (is_fixed(&start, SW_IMU_MOUNTING))
        return adjust(stretch, &start);
    SwImuAdjustment found = find_mounting(stretch, match, start);
    if (!claimed)
        return found;
    start.sensor_from_imu = *claimed;
    set_doubt(&start, SW_IMU_MOUNTING, 3, 1.5 * SW_DEGREE);
    set_doubt(&start, SW_IMU_LEVER, 3, 0.05);
    SwImuAdjustment verified = adjust(stretch, &start);
    SwPose change = sw_pose_between(*claimed, verified.calibration.sensor_from_imu);
    *belies_claim = cost_of(&verified) > CLEARLY_WORSE * cost_of(&found) ||
                    sw_quat_angle(change.rotation) > ASKEW;
    return *belies_claim ? found : verified;
}

/* With the wrong sign it would fit a gentle motion too, and turn the map upside down. */
static gboolean does_force_agree(const Stretch *stretch, const SwImuCalibration *start,
                                 const SwImuAdjustment *found)
{
    SwImuCalibration negated = *start;
    negated.sensor_from_imu = found->calibration.sensor_from_imu;
    negated.force_scale *= -1;
    set_doubt(&negated, SW_IMU_MOUNTING, 3, SW_IMU_FIXED);
    return found->force_miss <
               MIN(MOST_FORCE_MISS, CLEARLY_WORSE * adjust(stretch, &negated).force_miss) &&
           fabs(log(found->calibration.force_scale / start->force_scale)) < log(UNIT_TOLERANCE);
}

static SwImuVerdict judge_turns(const SwTurnMatch *match)
{
    SwImuVerdict doubt = match->turning < TELLING_TURNING ? SW_IMU_TOO_STILL : SW_IMU_DISAGREES;
    if (match->turning < LEAST_TURNING)
        return SW_IMU_TOO_STILL;
    if (match->mirrored_miss < MIN(match->miss / 2, MOST_MISS * match->turning))
        return SW_IMU_MIRRORED;
    return match->miss > MOST_MISS * match->turning ? doubt : SW_IMU_USED;
}

static SwImuVerdict judge_adjustment(const SwImuAdjustment *found, const SwTurnMatch *match)
{
    if (found->turn_miss > MOST_MISS * MAX(match->turning, TELLING_TURNING))
        return SW_IMU_DISAGREES;
    gboolean is_known =
        found->calibration.deviations[SW_IMU_CLOCK] < CLOCK_DOUBT &&
        sw_imu_calibration_doubt(&found->calibration, SW_IMU_MOUNTING) < MOUNTING_DOUBT;
    return is_known ? SW_IMU_USED : SW_IMU_TOO_STILL;
}

SwImuFinding sw_imu_identify(const SwImuSamples *samples, const SwKnot *path, int count,
                             const SwSettings *settings, const SwPose *sensor_from_imu)
{
    const Stretch stretch = {samples, path, count};
    SwImuCalibration start = from_settings(settings);
    double reach = is_fixed(&start, SW_IMU_CLOCK) ? 0 : LONGEST_OFFSET;
    SwTurnMatch match;
    if (!sw_match_turns(samples, path, count, start.time_offset - reach, start.time_offset + reach,
                        &match))
        return (SwImuFinding){SW_IMU_TOO_SPARSE};

    SwImuFinding finding = {judge_turns(&match), SW_IMU_USED};
    gboolean is_all_set = reach == 0 && is_fixed(&start, SW_IMU_MOUNTING);
    if (finding.verdict != SW_IMU_USED && !(finding.verdict == SW_IMU_TOO_STILL && is_all_set))
        return (SwImuFinding){finding.verdict};
    start.time_offset = match.time_offset;
    start.gyro_scale = find_gyro_scale(settings, finding.verdict == SW_IMU_USED ? match.scale : 1);
    start.force_scale = find_force_scale(&stretch, settings, &start);
    if (!sw_imu_has_force(&start))
        finding.accelerometer = settings->accelerometer_unit == SW_ACCELEROMETER_OFF
                                    ? SW_IMU_SWITCHED_OFF
                                    : SW_IMU_ABSENT;

    SwImuAdjustment found =
        choose_mounting(&stretch, &match, start, sensor_from_imu, &finding.belies_mounting);
    if (sw_imu_has_force(&start) && !does_force_agree(&stretch, &start, &found)) {
        finding.accelerometer = SW_IMU_DISAGREES;
        start.force_scale = 0;
        found = choose_mounting(&stretch, &match, start, sensor_from_imu, &finding.belies_mounting);
    }
    finding.verdict = judge_adjustment(&found, &match);
    finding.calibration = found.calibration;
    return finding.verdict == SW_IMU_USED ? finding : (SwImuFinding){finding.verdict};
}
