/* An IMU's samples, their sums and their residuals, against the simulated truth. */
#include "demo/imu.h"
#include "demo/scenes.h"
#include "odometry/imu/residual.h"
#include "registration/gauss-newton.h"
#include "support/support.h"

typedef struct {
    SwSimulation *simulation;
    SwSimulatedImu simulated;
    GArray *measurements;
    SwImuSamples *samples;
    SwImu imu;
    double values[SW_IMU_VALUES];
} Rig;

/* With no noise, and the true calibration. */
static void set_up(Rig *rig, gconstpointer data)
{
    rig->simulation = sw_simulate_street();
    rig->simulation->sway = 0.3;
    rig->simulated = sw_simulated_imu(1);
    rig->simulated.rate_noise = rig->simulated.force_noise = 0;
    rig->measurements = g_array_new(FALSE, FALSE, sizeof(SwMeasurement));
    for (guint i = 0; i < 800; i++) {
        SwMeasurement sample = sw_simulated_imu_sample(&rig->simulated, rig->simulation, i);
        g_array_append_val(rig->measurements, sample);
    }
    rig->samples = sw_imu_samples_new();
    rig->imu = (SwImu){rig->samples,
                       {rig->simulated.sensor_from_imu,
                        rig->simulated.time_offset,
                        {1, 1, 1},
                        rig->simulated.bias.rate,
                        1,
                        rig->simulated.bias.force,
                        9.81}};
    rig->values[SW_IMU_GRAVITY + 2] = -9.81;
}

static void tear_down(Rig *rig, gconstpointer data)
{
    sw_simulation_free(rig->simulation);
    g_array_unref(rig->measurements);
    sw_imu_samples_free(rig->samples);
}

static void take_knots(const Rig *rig, const double times[3], SwKnot knots[3])
{
    for (int i = 0; i < 3; i++)
        knots[i] = (SwKnot){times[i], sw_simulation_pose(rig->simulation, fabs(times[i]))};
}

static void assert_reckons(Rig *rig, const double times[3], double metres)
{
    SwKnot truth[3], knots[3];
    take_knots(rig, times, truth);
    take_knots(rig, times, knots);
    knots[2].map_from_sensor = knots[1].map_from_sensor;
    SwImuTriple triple;
    sw_imu_triple_integrate(&triple, &rig->imu, rig->values, knots);
    sw_imu_reckon(&triple, &rig->imu.calibration, rig->values, knots);
    sw_assert_pose_near(knots[2].map_from_sensor, truth[2].map_from_sensor, metres, 5e-4);
}

static void test_dead_reckoning(Rig *rig, gconstpointer data)
{
    sw_imu_samples_add(rig->samples, 0, rig->measurements);
    assert_reckons(rig, (double[3]){1, 1.025, 1.05}, 1e-5);
    assert_reckons(rig, (double[3]){1, 1.025, 3}, 5e-3);
    rig->imu.is_reversed = TRUE;
    assert_reckons(rig, (double[3]){-3, -2.9, -2.5}, 5e-4);
}

static void assert_column(const SwImuResidual nudged[2], const double *analytic, int stride,
                          double nudge, double tolerance)
{
    for (gsize row = 0; row < 6; row++)
        g_assert_cmpfloat_with_epsilon((nudged[1].rows[row] - nudged[0].rows[row]) / (2 * nudge),
                                       analytic[row * stride], tolerance);
}

/* Those by the values are held against sums that are made anew. */
static void test_jacobians(Rig *rig, gconstpointer data)
{
    sw_imu_samples_add(rig->samples, 0, rig->measurements);
    SwKnot knots[3];
    take_knots(rig, (double[3]){1, 1.1, 1.3}, knots);
    SwImuTriple triple, other;
    SwImuResidual here, nudged[2];
    sw_imu_triple_integrate(&triple, &rig->imu, rig->values, knots);
    sw_imu_residual(&triple, &rig->imu.calibration, rig->values, knots, &here);

    for (int column = 0; column < 18; column++) {
        for (int side = 0; side < 2; side++) {
            SwKnot moved[3] = {knots[0], knots[1], knots[2]};
            double step[6] = {0};
            step[column % 6] = side ? 1e-5 : -1e-5;
            moved[column / 6].map_from_sensor =
                sw_pose_nudge(knots[column / 6].map_from_sensor, step);
            sw_imu_residual(&triple, &rig->imu.calibration, rig->values, moved, &nudged[side]);
        }
        assert_column(nudged, &here.by_knots[0][column], 18, 1e-5, 1e-3);
    }
    for (int column = 0; column < SW_IMU_VALUES; column++) {
        for (int side = 0; side < 2; side++) {
            double values[SW_IMU_VALUES];
            memcpy(values, rig->values, sizeof values);
            values[column] += side ? 1e-3 : -1e-3;
            sw_imu_triple_integrate(&other, &rig->imu, values, knots);
            sw_imu_residual(&other, &rig->imu.calibration, values, knots, &nudged[side]);
        }
        assert_column(nudged, &here.by_values[0][column], SW_IMU_VALUES, 1e-3,
                      column == SW_IMU_CLOCK ? 2e-2 : 1e-3);
    }
}

static void test_flaws_are_found(Rig *rig, gconstpointer data)
{
    for (guint i = 500; i < 510; i++)
        g_array_index(rig->measurements, SwMeasurement, i).imu.rate.y = -35;
    g_array_remove_range(rig->measurements, 300, 20);
    g_array_remove_range(rig->measurements, 100, 2);
    sw_imu_samples_add(rig->samples, 0, rig->measurements);
    g_assert_cmpint(sw_imu_check(&rig->imu, rig->values, 0.1, 1.45), ==, SW_IMU_FUSED);
    g_assert_cmpint(sw_imu_check(&rig->imu, rig->values, 1.45, 1.55), ==, SW_IMU_GAP);
    g_assert_cmpint(sw_imu_check(&rig->imu, rig->values, 1.65, 2.45), ==, SW_IMU_FUSED);
    g_assert_cmpint(sw_imu_check(&rig->imu, rig->values, 2.45, 2.55), ==, SW_IMU_SATURATED);
    g_assert_cmpint(sw_imu_check(&rig->imu, rig->values, 3.9, 4.1), ==, SW_IMU_GAP);
    g_assert_cmpint(sw_imu_check(&rig->imu, rig->values, -0.1, 0.1), ==, SW_IMU_GAP);
}

static void test_noise_is_measured(Rig *rig, gconstpointer data)
{
    rig->simulated.rate_noise = 0.02;
    rig->simulated.force_noise = 0.5;
    for (guint i = 0; i < rig->measurements->len; i++)
        g_array_index(rig->measurements, SwMeasurement, i) =
            sw_simulated_imu_sample(&rig->simulated, rig->simulation, i);
    sw_imu_samples_add(rig->samples, 0, rig->measurements);
    SwImuNoise noise = sw_imu_samples_noise(rig->samples, 0.5, 3.5);
    g_assert_cmpfloat_with_epsilon(sqrt(noise.rate / rig->simulated.interval), 0.02, 0.002);
    g_assert_cmpfloat_with_epsilon(sqrt(noise.force / rig->simulated.interval), 0.5, 0.05);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add("/imu-residual/dead-reckoning", Rig, NULL, set_up, test_dead_reckoning, tear_down);
    g_test_add("/imu-residual/jacobians", Rig, NULL, set_up, test_jacobians, tear_down);
    g_test_add("/imu-residual/flaws", Rig, NULL, set_up, test_flaws_are_found, tear_down);
    g_test_add("/imu-residual/noise", Rig, NULL, set_up, test_noise_is_measured, tear_down);
    return g_test_run();
}
