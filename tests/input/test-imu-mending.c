/* The mending of an IMU's stamps. A sample's rate about x is its true time. */
#include "imu-writer.h"
#include "input/imu/mending.h"

#include <math.h>

#define SEEDS 5

typedef struct {
    SwMeasurementSource source;
    const GArray *samples;
    guint next;
} List;

typedef struct {
    guint count;
    double worst, mean; /* of the errors, in seconds */
    char told[1024];
} Result;

static gboolean list_next(SwMeasurementSource *source, double now, SwMeasurement *measurement)
{
    List *self = (List *)source;
    if (self->next == self->samples->len)
        return FALSE;
    *measurement = g_array_index(self->samples, SwMeasurement, self->next++);
    return TRUE;
}

static void list_free(SwMeasurementSource *source)
{
}

static Result mend(const GArray *samples)
{
    List list = {{.next = list_next, .free = list_free, .label = "imu"}, samples};
    SwWarnings warnings = {0};
    SwMeasurementSource *source = sw_imu_mending_new(&list.source, &warnings);
    Result result = {0};
    double last = -INFINITY;
    for (SwMeasurement sample; source->next(source, 0, &sample); result.count++) {
        double error = fabs(sample.time - IMU_START - sample.imu.rate.x);
        g_assert_cmpfloat(sample.time, >, last);
        last = sample.time;
        result.worst = MAX(result.worst, error);
        result.mean += error / samples->len;
    }
    source->report(source);
    source->free(source);
    for (const GList *link = warnings.pending.head; link; link = link->next)
        g_strlcat(result.told, ((const SwWarning *)link->data)->text, sizeof result.told);
    sw_warnings_clear(&warnings);
    return result;
}

static void add(GArray *samples, double time, double stamp)
{
    SwMeasurement sample = {IMU_START + stamp, SW_MEASUREMENT_IMU, .imu = imu_reading_at(time)};
    g_array_append_val(samples, sample);
}

typedef struct {
    double rate;
    guint bunch;   /* samples that are stamped with the last of them */
    double poll;   /* seconds between the moments at which the host stamps */
    double jitter; /* the longest further delay */
    double loss;   /* the share of bunches */
} Driver;

/* Ten seconds, of which those from 4 to 4.2 and from 6 to 7 are missing. */
static GArray *record(Driver driver, guint64 seed)
{
    GArray *samples = g_array_new(FALSE, FALSE, sizeof(SwMeasurement));
    SwRandom random = {seed};
    double stamp = 0;
    for (guint first = 0; first < 10 * driver.rate; first += driver.bunch) {
        double sent = (first + driver.bunch - 1) / driver.rate;
        if ((sent > 4 && sent < 4.2) || (sent > 6 && sent < 7) ||
            sw_random_uniform(&random, 0, 1) < driver.loss)
            continue;
        sent = driver.poll > 0 ? ceil(sent / driver.poll) * driver.poll : sent;
        stamp = fmax(stamp, sent + driver.jitter * pow(sw_random_uniform(&random, 0, 1), 2));
        for (guint i = first; i < first + driver.bunch; i++)
            add(samples, i / driver.rate, stamp);
    }
    return samples;
}

static void test_even(void)
{
    const Driver drivers[] = {{1000, 1}, {200, 1, .loss = 0.01}, {100, 1, .loss = 0.2}, {10, 1}};
    for (guint i = 0; i < SEEDS * G_N_ELEMENTS(drivers); i++) {
        g_autoptr(GArray) samples = record(drivers[i / SEEDS], i);
        Result result = mend(samples);
        g_assert_cmpuint(result.count, ==, samples->len);
        g_assert_cmpfloat(result.worst, <, 3e-7);
        g_assert_cmpstr(result.told, ==, "");
    }
}

/* A hidden gap would put samples off by its length. */
static void test_uneven(void)
{
    const struct {
        Driver driver;
        double mean, worst;
    } cases[] = {
        {{200, 5}, 2e-5, 1e-4},
        {{200, 20}, 2e-5, 1e-4},
        {{200, 5, .jitter = 0.002, .loss = 0.02}, 2e-4, 0.003},
        {{200, 1, .poll = 0.016}, 1e-3, 0.016},
        {{1000, 1, .poll = 0.016}, 1e-3, 0.016},
        {{400, 1, .jitter = 0.002}, 1e-4, 0.002},
        {{100, 1, .jitter = 0.004, .loss = 0.01}, 2e-4, 0.004},
    };
    for (guint i = 0; i < SEEDS * G_N_ELEMENTS(cases); i++) {
        g_autoptr(GArray) samples = record(cases[i / SEEDS].driver, i);
        Result result = mend(samples);
        g_test_message("case %u: mean %.3f ms, worst %.3f ms", i / SEEDS, 1e3 * result.mean,
                       1e3 * result.worst);
        g_assert_cmpuint(result.count, ==, samples->len);
        g_assert_cmpfloat(result.mean, <, cases[i / SEEDS].mean);
        g_assert_cmpfloat(result.worst, <, cases[i / SEEDS].worst);
        assert_contains(result.told, "uneven stamps");
    }
}

static void test_faults(void)
{
    g_autoptr(GArray) samples = g_array_new(FALSE, FALSE, sizeof(SwMeasurement));
    for (int i = 0; i < 500; i++) {
        double time = i / 100.0;
        add(samples, i == 150 ? NAN : time, i == 200 ? 1e6 : i == 250 ? 1 : i == 300 ? NAN : time);
        if (i % 100 == 10)
            add(samples, time, time);
    }
    Result result = mend(samples);
    g_assert_cmpuint(result.count, ==, 496);
    g_assert_cmpfloat(result.worst, <, 3e-7);
    assert_contains(result.told, "5 repeated samples");
    assert_contains(result.told, "4 samples are left out");
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/imu-mending/even", test_even);
    g_test_add_func("/imu-mending/faults", test_faults);
    g_test_add_func("/imu-mending/uneven", test_uneven);
    return g_test_run();
}
