#include "odometry/imu/samples.h"

/* A gap is so many usual intervals long, within these bounds in seconds. */
#define GAP_INTERVALS 3.5
#define SHORTEST_GAP 0.03
#define LONGEST_INTERVAL 0.15

#define AXES 6
#define LEAST_RANGE 0.5 /* of any gyro or accelerometer, in any of their units */

/* The sums run from the first sample, so that any span costs two searches. */
typedef struct {
    double time;
    SwImuReading reading, integral;
    SwImuNoise noise_integral;
    guint gaps, saturations;
} Sample;

struct SwImuSamples {
    GArray *all;     /* of Sample */
    double interval; /* the usual one, or 0 */
    double peaks[AXES];
};

SwImuSamples *sw_imu_samples_new(void)
{
    SwImuSamples *samples = g_new0(SwImuSamples, 1);
    samples->all = g_array_new(FALSE, FALSE, sizeof(Sample));
    return samples;
}

void sw_imu_samples_free(SwImuSamples *samples)
{
    if (samples)
        g_array_unref(samples->all);
    g_free(samples);
}

static const Sample *sample_at(const SwImuSamples *samples, guint index)
{
    return &g_array_index(samples->all, Sample, index);
}

static SwImuReading add_scaled(SwImuReading sum, SwImuReading other, double factor)
{
    return (SwImuReading){sw_vec3_add(sum.rate, sw_vec3_scale(other.rate, factor)),
                          sw_vec3_add(sum.force, sw_vec3_scale(other.force, factor))};
}

static double axis_of(SwImuReading reading, int axis)
{
    SwVec3 vector = axis < 3 ? reading.rate : reading.force;
    return (double[3]){vector.x, vector.y, vector.z}[axis % 3];
}

/* A clipped axis repeats its largest value exactly. */
static gboolean is_clipped(SwImuSamples *samples, const Sample *last, SwImuReading reading)
{
    gboolean repeats = FALSE;
    for (int axis = 0; axis < AXES; axis++) {
        double value = axis_of(reading, axis);
        samples->peaks[axis] = MAX(samples->peaks[axis], fabs(value));
        repeats |= fabs(value) > MAX(LEAST_RANGE, 0.999 * samples->peaks[axis]) &&
                   value == axis_of(last[0].reading, axis) &&
                   value == axis_of(last[-1].reading, axis);
    }
    return repeats;
}

/* White noise gives a second difference six times its variance, on each of three axes. */
static void add_roughness(Sample *next, const Sample *last)
{
    SwImuReading bend =
        add_scaled(add_scaled(next->reading, last->reading, -2), last[-1].reading, 1);
    double weight = pow(next->time - last->time, 2) / 18;
    next->noise_integral.rate += weight * sw_vec3_dot(bend.rate, bend.rate);
    next->noise_integral.force += weight * sw_vec3_dot(bend.force, bend.force);
}

static Sample follow(SwImuSamples *samples, double time, SwImuReading reading)
{
    const Sample *last = sample_at(samples, samples->all->len - 1);
    double interval = time - last->time;
    Sample next = *last;
    next.time = time;
    next.reading = reading;
    next.integral = add_scaled(last->integral, add_scaled(last->reading, reading, 1), interval / 2);

    double usual = samples->interval > 0 ? samples->interval : interval;
    samples->interval = usual + 0.05 * (MIN(interval, LONGEST_INTERVAL) - usual);
    if (interval > CLAMP(GAP_INTERVALS * usual, SHORTEST_GAP, LONGEST_INTERVAL)) {
        next.gaps++;
    } else if (samples->all->len > 1 && last[-1].gaps == last->gaps) {
        add_roughness(&next, last);
        next.saturations += is_clipped(samples, last, reading);
    }
    return next;
}

void sw_imu_samples_add(SwImuSamples *samples, double stamp, const GArray *measurements)
{
    for (guint i = 0; measurements && i < measurements->len; i++) {
        const SwMeasurement *measurement = &g_array_index(measurements, SwMeasurement, i);
        double time = stamp + measurement->time;
        if (measurement->kind != SW_MEASUREMENT_IMU || !(time > sw_imu_samples_end(samples)))
            continue;
        Sample next = samples->all->len > 0 ? follow(samples, time, measurement->imu)
                                            : (Sample){time, measurement->imu};
        g_array_append_val(samples->all, next);
    }
}

/* The last one by that time, or else the first. */
static guint find(const SwImuSamples *samples, double time)
{
    guint low = 0, high = samples->all->len;
    while (high - low > 1) {
        guint middle = (low + high) / 2;
        *(sample_at(samples, middle)->time <= time ? &low : &high) = middle;
    }
    return low;
}

void sw_imu_samples_forget(SwImuSamples *samples, double before)
{
    guint old = find(samples, before);
    if (old > samples->all->len / 2)
        g_array_remove_range(samples->all, 0, old - 1);
}

double sw_imu_samples_end(const SwImuSamples *samples)
{
    return samples->all->len > 0 ? sample_at(samples, samples->all->len - 1)->time : -INFINITY;
}

SwImuUse sw_imu_samples_check(const SwImuSamples *samples, double from, double to)
{
    if (!(MAX(from, to) < sw_imu_samples_end(samples)) ||
        MIN(from, to) < sample_at(samples, 0)->time)
        return SW_IMU_GAP;
    const Sample *first = sample_at(samples, find(samples, MIN(from, to)));
    const Sample *last = sample_at(samples, find(samples, MAX(from, to)) + 1);
    if (last->gaps != first->gaps)
        return SW_IMU_GAP;
    return last->saturations != first->saturations ? SW_IMU_SATURATED : SW_IMU_FUSED;
}

static SwImuReading integral_at(const SwImuSamples *samples, double time)
{
    guint index = find(samples, time);
    const Sample *before = sample_at(samples, index), *after = before + 1;
    double seconds = time - before->time;
    SwImuReading integral = add_scaled(before->integral, before->reading, seconds);
    if (seconds <= 0 || index + 1 == samples->all->len)
        return integral;
    return add_scaled(integral, add_scaled(after->reading, before->reading, -1),
                      seconds * seconds / 2 / (after->time - before->time));
}

SwImuReading sw_imu_samples_mean(const SwImuSamples *samples, double from, double to)
{
    SwImuReading sum = add_scaled(integral_at(samples, to), integral_at(samples, from), -1);
    return add_scaled((SwImuReading){0}, sum, 1 / (to - from));
}

SwImuNoise sw_imu_samples_noise(const SwImuSamples *samples, double from, double to)
{
    const Sample *first = sample_at(samples, find(samples, MIN(from, to)));
    const Sample *last =
        sample_at(samples, MIN(find(samples, MAX(from, to)) + 1, samples->all->len - 1));
    double seconds = MAX(last->time - first->time, fabs(to - from));
    return (SwImuNoise){(last->noise_integral.rate - first->noise_integral.rate) / seconds,
                        (last->noise_integral.force - first->noise_integral.force) / seconds};
}
