/* A folder with an imu.csv, from mapping to the report. */
#include "demo/scenes.h"
#include "demo/simulation-files.h"
#include "program.h"

#define SLOPE (6 * SW_DEGREE)

/* The street lies on a slope, so that its ground is no guide to the vertical. */
static SwPose on_slope(const SwSimulation *simulation, double time)
{
    return sw_pose_compose((SwPose){.rotation = sw_quat_from_euler(0, SLOPE, 0)},
                           sw_simulation_pose(simulation->path_data, time));
}

/* Returns the tilt of the first scan. */
static double write_ride(const SwSimulatedImu *imu)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    street->duration = 7;
    street->sway = 0.4;
    g_autoptr(SwSimulation) felt = sw_simulation_new();
    felt->path = on_slope;
    felt->path_data = street;
    felt->duration = street->duration;
    g_autofree char *folder = sw_test_path("street"), *samples = sw_test_path("street/imu.csv");
    g_assert_true(sw_simulation_write_folder(street, folder, NULL, NULL));
    g_assert_true(sw_simulation_write_imu(felt, imu, samples, NULL));
    return acos(sw_quat_apply(sw_simulation_pose(felt, 0).rotation, sw_vec3(0, 0, 1)).z);
}

static JsonObject *imu_of(JsonNode *summary)
{
    return json_object_get_object_member(json_node_get_object(summary), "imu");
}

static void assert_found(const char *words, const SwSimulatedImu *truth)
{
    g_autoptr(JsonNode) summary = sw_cli_json(words);
    JsonObject *imu = imu_of(summary);
    g_assert_true(json_object_get_boolean_member(imu, "used"));
    g_assert_cmpstr(json_object_get_string_member(imu, "stream"), ==, "imu.csv");
    g_assert_cmpfloat_with_epsilon(json_object_get_double_member(imu, "time_offset_s"),
                                   truth->time_offset, 0.002);
    double v[7];
    for (guint i = 0; i < G_N_ELEMENTS(v); i++)
        v[i] =
            json_array_get_double_element(json_object_get_array_member(imu, "sensor_from_imu"), i);
    sw_assert_pose_near(((SwPose){{v[0], v[1], v[2]}, {v[3], v[4], v[5], v[6]}}),
                        truth->sensor_from_imu, 0.03, 0.5 * SW_DEGREE);
}

static void test_found_stored_and_shown(void)
{
    SwSimulatedImu imu = sw_simulated_imu(4);
    double tilt = write_ride(&imu);
    sw_cli_expect("info street/scans", 0, "imu.csv");
    assert_found("map street/scans -o site.scanweave", &imu);
    assert_found("info site.scanweave", &imu);
    sw_cli_expect("info site.scanweave", 0, "Lever arm");

    sw_cli_expect("map street/scans -o serial.scanweave --set threads=1", 0, "The IMU is used.");
    sw_cli_expect("export site.scanweave -o site.tum", 0, "");
    sw_cli_expect("export serial.scanweave -o serial.tum", 0, "");
    g_assert_true(sw_cli_same_files("site.tum", "serial.tum"));

    g_assert_cmpfloat_with_epsilon(sw_cli_number("level site.scanweave", "tilt_deg"),
                                   tilt / SW_DEGREE, 0.3);
    sw_cli_expect("export site.scanweave -o site.html", 0, "");
    g_autoptr(GBytes) report = sw_cli_read("site.html");
    g_assert_nonnull(g_strstr_len(g_bytes_get_data(report, NULL), (gssize)g_bytes_get_size(report),
                                  "Gyro bias"));
}

static void assert_unused(const char *words, const char *reason)
{
    g_autoptr(JsonNode) summary = sw_cli_json(words);
    g_assert_false(json_object_get_boolean_member(imu_of(summary), "used"));
    g_assert_true(json_object_get_null_member(imu_of(summary), "sensor_from_imu"));
    g_assert_nonnull(strstr(json_object_get_string_member(imu_of(summary), "text"), reason));
}

static void test_left_out(void)
{
    SwSimulatedImu imu = sw_simulated_imu(4);
    imu.time_offset = 1.6;
    write_ride(&imu);
    assert_unused("map street/scans -o a.scanweave --to 2", "does not turn as the scans do");
    assert_unused("map street/scans -o b.scanweave --to 2 --set imu.mode=off", "switched off");
    assert_unused("map street/scans -o c.scanweave --to 1 --method litamin", "only the method");
    sw_cli_expect("export a.scanweave -o a.tum", 0, "");
    sw_cli_expect("export b.scanweave -o b.tum", 0, "");
    g_assert_true(sw_cli_same_files("a.tum", "b.tum"));
}

static void test_none(void)
{
    sw_cli_write_street(1);
    g_autoptr(JsonNode) summary = sw_cli_json("map street/scans -o site.scanweave");
    g_assert_true(json_object_get_null_member(json_node_get_object(summary), "imu"));
    sw_cli_expect("map street/scans -o a --set imu.gyro_bias=1,2", 2, "is not 3 numbers");
    sw_cli_expect("map street/scans -o a --set imu.time_offset=3", 2, "from -1 to 1");
    sw_cli_expect("map street/scans -o a --set imu.mounting=0,0,0,0,0,0,0", 2, "quaternion");
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/imu/found-stored-and-shown", test_found_stored_and_shown);
    g_test_add_func("/imu/left-out", test_left_out);
    g_test_add_func("/imu/none", test_none);
    return g_test_run();
}
