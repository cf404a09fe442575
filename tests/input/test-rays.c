/* Where the rays began, and which of them ended in the air. */
#include "demo/scenes.h"
#include "input/rays/specks.h"
#include "reading.h"
#include "support/rigs.h"

#define SCANS 4

typedef struct {
    SwSensorRig rig;
    SwVec3 turn; /* of the sensor in the cloud's frame */
    gboolean has_no_rings, is_solid_state;
} Mounting;

static SwSimulation *simulate(gboolean is_solid_state)
{
    SwSimulation *street = sw_simulate_street();
    street->sensor = is_solid_state ? sw_simulated_solid_state(70 * SW_DEGREE, 24000)
                                    : sw_simulated_spinner(16, 900);
    return street;
}

/* The intensity is the number of the sensor. The caller frees the folder's path. */
static char *write_scans(const Mounting *mounting)
{
    g_autoptr(SwSimulation) street = simulate(mounting->is_solid_state);
    g_auto(SwScan) scan = {0};
    for (guint index = 0; index < SCANS; index++) {
        sw_test_scan_on_rig(street, &mounting->rig, index, &scan);
        g_autoptr(GString) file = g_string_new(NULL);
        g_string_printf(file,
                        "VERSION 0.7\nFIELDS x y z intensity time %s\nSIZE 4 4 4 4 4 4\n"
                        "TYPE F F F F F F\nWIDTH %u\nHEIGHT 1\nPOINTS %u\nDATA binary\n",
                        mounting->has_no_rings ? "other" : "ring", scan.cloud.count,
                        scan.cloud.count);
        for (guint i = 0; i < scan.cloud.count; i++) {
            SwVec3 at = sw_vec3_add(sw_sensor_rig_origin_of(&scan.rig, &scan.cloud, i),
                                    sw_quat_apply(sw_quat_exp(mounting->turn),
                                                  sw_sensor_rig_ray(&scan.rig, &scan.cloud, i)));
            const float values[] = {at.x,
                                    at.y,
                                    at.z,
                                    sw_sensor_rig_sensor_of(&scan.rig, &scan.cloud, i),
                                    scan.cloud.time[i],
                                    sw_ring_of_sensor(0, scan.cloud.ring[i])};
            g_string_append_len(file, (const char *)values, sizeof values);
        }
        g_autofree char *name = g_strdup_printf("ride/%u.pcd", index);
        g_free(write_file(name, file));
    }
    return sw_test_path("ride");
}

static void test_origin_is_found(void)
{
    static const Mounting mountings[] = {
        {{0}},
        {{0}, .has_no_rings = TRUE},
        {{1, {{1.5, 0, 2}}}},
        {{1, {{-0.6, 0.4, 0}}}},
        {{1, {{4, -1, 3.2}}}, {0.3, -0.5, 2}},
        {{1, {{1.5, 0, 2}}}, .has_no_rings = TRUE},
        {{1, {{2, 0, 0.7}}}, .is_solid_state = TRUE},
        {{2, {{3, 0, 1.6}, {-1, 0.5, 2.2}}}},
    };
    for (const Mounting *mounting = mountings; mounting < mountings + G_N_ELEMENTS(mountings);
         mounting++) {
        g_test_message("mounting %d", (int)(mounting - mountings));
        g_autofree char *folder = write_scans(mounting);
        g_autoptr(Reading) reading = reading_new(folder, NULL);
        g_assert_cmpint(strstr(reading->warnings->str, "vehicle’s frame") != NULL, ==,
                        mounting->rig.count > 0);
        for (const SwScan *scan = reading->scans; scan < reading->scans + SCANS; scan++) {
            g_assert_cmpuint(sw_sensor_rig_count(&scan->rig), ==,
                             sw_sensor_rig_count(&mounting->rig));
            guint right = 0;
            for (guint i = 0; i < scan->cloud.count; i++)
                right +=
                    sw_vec3_distance(sw_sensor_rig_origin_of(&scan->rig, &scan->cloud, i),
                                     mounting->rig.origins[(int)scan->cloud.intensity[i]]) < 0.03;
            g_assert_cmpfloat(right, >=, 0.99 * scan->cloud.count);
        }
    }
}

static void test_origin_is_set(void)
{
    g_autofree char *folder = write_scans(&(Mounting){{1, {{1.5, 0, 2}}}});
    SwSettings settings = sw_settings_default();
    g_assert_true(sw_settings_assign(&settings, "input.origin=1.4, 0, 2.1", NULL));
    g_autoptr(Reading) level = reading_new(folder, &settings);
    g_assert_cmpfloat(sw_vec3_distance(level->scans->rig.origins[0], sw_vec3(1.4, 0, 2.1)), ==, 0);

    /* Beams are corrected about the sensor. */
    settings.elevation = 1;
    g_autoptr(Reading) raised = reading_new(folder, &settings);
    for (guint i = 0; i < level->scans->cloud.count; i += 97) {
        SwVec3 before = sw_sensor_rig_ray(&level->scans->rig, &level->scans->cloud, i);
        SwVec3 after = sw_sensor_rig_ray(&raised->scans->rig, &raised->scans->cloud, i);
        g_assert_cmpfloat_with_epsilon(sw_vec3_norm(after), sw_vec3_norm(before), 1e-4);
        g_assert_cmpfloat_with_epsilon(
            asin(sw_vec3_normalize(after).z) - asin(sw_vec3_normalize(before).z), SW_DEGREE, 1e-4);
    }

    static const char *const wrong[] = {"2", "1,2", "1,2,3,4", "1,b,3", "1500,0,2000", "nan,0,0"};
    for (gsize i = 0; i < G_N_ELEMENTS(wrong); i++) {
        g_autoptr(GError) error = NULL;
        g_strlcpy(settings.origin, wrong[i], sizeof settings.origin);
        g_assert_null(sw_recording_open(folder, &settings, &error));
        g_assert_error(error, SW_ERROR, SW_ERROR_ARGUMENT);
        assert_contains(error->message, "input.origin");
    }
}

static void check_specks(const SwSimulation *simulation, double share, double reach,
                         gboolean has_rings)
{
    g_auto(SwScan) scan = {0};
    sw_test_scan_on_rig(simulation, &(SwSensorRig){1, {{1, 0, 2}}}, 5, &scan);
    sw_test_add_dust(&scan, share, reach);
    if (!has_rings)
        memset(scan.cloud.ring, 0, scan.cloud.count * sizeof *scan.cloud.ring);
    g_autofree guint8 *specks = sw_specks_find(&scan.cloud, &scan.rig);
    g_assert_cmpint(specks != NULL, ==, share > 0);
    guint counts[2][2] = {{0}};
    for (guint i = 0; specks && i < scan.cloud.count; i++)
        counts[scan.cloud.intensity[i] == SW_TEST_DUST_INTENSITY][specks[i]]++;
    g_test_message("%g of the rays: %u specks found, %u missed; %u of %u others taken", share,
                   counts[1][1], counts[1][0], counts[0][1], counts[0][0]);
    g_assert_cmpfloat(counts[1][0], <=, 0.04 * counts[1][1]);
    g_assert_cmpfloat(counts[0][1], <=, 0.04 * counts[0][0]);
}

static void test_specks(void)
{
    SwSimulation *scenes[] = {simulate(FALSE), simulate(TRUE), sw_simulate_room()};
    scenes[2]->sensor.columns = 900;
    for (gsize i = 0; i < G_N_ELEMENTS(scenes); i++) {
        g_autoptr(SwSimulation) scene = scenes[i];
        check_specks(scene, 0, 0, TRUE);
        check_specks(scene, 0.05, 6, TRUE);
        check_specks(scene, 0.05, 6, FALSE);
        check_specks(scene, 0.1, 12, TRUE);
        check_specks(scene, 0.3, 6, TRUE);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/rays/origin-is-found", test_origin_is_found);
    g_test_add_func("/rays/origin-is-set", test_origin_is_set);
    g_test_add_func("/rays/specks", test_specks);
    return g_test_run();
}
