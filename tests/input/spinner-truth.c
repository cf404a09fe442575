#include "spinner-truth.h"

#include <math.h>

#define DEGREE (G_PI / 180)

const SpinnerTruth spinner_truths[] = {
    [HI_RES] = {"Velodyne Puck Hi-Res", 16, 0.667},
    [HDL64E_S2] = {"Velodyne HDL-64E", 64, 9.5, 2},
    [HDL64E_S3] = {"Velodyne HDL-64E", 64, 9.5, 2},
    [VLS128] = {"Velodyne VLS-128", 128, -1.99, 4.548},
    [XT32] = {"Hesai XT32", 32, 14, -90, 0, 7.5e-6},
    [XT16] = {"Hesai XT16", 16, 13, -90, 0, 9e-6},
    [XT32M2X] = {"Hesai XT32M2X", 32, 18.2, -90, 0, 8.9e-6},
    [PANDAR40P] = {"Hesai Pandar40P", 40, 10.944, -91.042, 0, -57.7e-6},
    [PANDAR64] = {"Hesai Pandar64", 64, 11.05, -91.042, 0, -71.7e-6},
    [QT64] = {"Hesai QT64", 64, -49.785, -81.686, 0, 40.1e-6},
    [QT128] = {"Hesai QT128", 128, -51.028, -80.28, 0, 59.6e-6},
    [JT16] = {"Hesai JT16", 16, 9.5, -88},
    [RS16] = {"RoboSense RS-16", 16, -1.5, 0, 0.03825},
    [RS32] = {"RoboSense RS-32", 32, 9.5, 2, 0.03997},
    [HELIOS16] = {"RoboSense Helios 16", 16, 9.5, 2, 0.03498},
    [HELIOS32] = {"RoboSense Helios 32", 32, 9.5, 2, 0.03498},
    [BPEARL3] = {"RoboSense Bpearl", 32, 9.5, 2, 0.01473, 0, 0.09427},
    [BPEARL4] = {"RoboSense Bpearl", 32, 9.5, 2, 0.01619, 0, 0.09571},
    [AIRY48] = {"RoboSense Airy", 48, 9.5, 2, 0.01002, 0, 0.04532},
    [AIRY96] = {"RoboSense Airy", 96, 9.5, 2, 0.01002, 0, 0.04532},
    [OUSTER_LEGACY] = {"Ouster", 16, 9.5, 182},
    [OUSTER_LOW_RATE] = {"Ouster", 16, 9.5, 182},
};

char *write_calibration(const char *name, Syntax syntax, guint lasers)
{
    const char *const starts[] = {"# M\xFCller\nlasers:\n", "<?xml version=\"1.0\"?><DB>",
                                  "Azimuth;Channel;Note;Elevation\r\ndeg;;;deg\r\n"};
    g_autoptr(GString) text = g_string_new(starts[syntax]);
    for (guint i = 0; i < lasers; i++) {
        double elevation = 10 - 0.5 * i;
        if (syntax == YAML)
            g_string_append_printf(
                text, "- {vert_correction: %.9f, laser_id: %u, rot_correction: %.9f}\n",
                elevation * DEGREE, i, -2 * DEGREE);
        else if (syntax == XML)
            g_string_append_printf(text,
                                   "<px><id_>%u</id_><rotCorrection_>-2</rotCorrection_>"
                                   "<vertCorrection_>%g</vertCorrection_></px>\n",
                                   i, elevation);
        else
            g_string_append_printf(text, "2;%u;fine;%g\r\n", i + 1, elevation);
    }
    for (guint i = lasers; syntax == XML && i < 64; i++) /* as VeloView pads it */
        g_string_append_printf(text, "<px><id_>%u</id_><vertCorrection_>%g</vertCorrection_></px>",
                               i, i < 32 ? 10 - 0.5 * (i - 16) : 0);
    if (syntax == CSV)
        g_string_replace(text, ".", ",", 0);
    return write_file(name, g_string_append(text, syntax == XML ? "</DB>" : ""));
}

void assert_laser_one(const SwScan *scan, Spin spin, double elevation, double azimuth)
{
    const SpinnerTruth *sensor = &spinner_truths[spin.spinner];
    double turn_rate = spin_complete(spin).turn_rate;
    for (guint i = 1; i < scan->cloud.count; i += sensor->lasers) {
        double time = scan->time - START + scan->cloud.time[i] - sensor->lag;
        double head = 2 * G_PI * turn_rate * time;
        double angle = head + azimuth * DEGREE, reach = SPHERE * cos(elevation * DEGREE);
        SwVec3 truth = {reach * cos(angle) + sensor->radius * cos(head),
                        -reach * sin(angle) - sensor->radius * sin(head),
                        SPHERE * sin(elevation * DEGREE) + sensor->height};
        g_assert_cmpfloat(scan->cloud.intensity[i], ==, 1);
        g_assert_cmpfloat(sw_vec3_distance(sw_cloud_position(&scan->cloud, i), truth), <, 0.003);
    }
}

void assert_turns(const Reading *reading, Spin spin)
{
    const SpinnerTruth *sensor = &spinner_truths[spin.spinner];
    spin = spin_complete(spin);
    double period = 1 / fabs(spin.turn_rate);
    g_assert_cmpstr(reading->info->sensor, ==, sensor->name);
    g_assert_cmpuint(reading->count, ==, (guint)ceil(spin.seconds / period));
    g_assert_null(strstr(reading->warnings->str, "jumps"));
    for (guint i = 0; i < reading->count; i++) {
        const SwScan *scan = &reading->scans[i];
        /* A JT16 has fewer columns than any other. */
        gboolean is_sparse = spin.spinner == JT16;
        double seconds = MIN(period, spin.seconds - i * period);
        g_assert_cmpfloat_with_epsilon(scan->time, START + period * i, is_sparse ? 4e-4 : 3e-4);
        g_assert_cmpfloat(scan->cloud.count, >=,
                          (is_sparse ? 2950 : 5119) * seconds * sensor->lasers);
        g_assert_cmpfloat(scan->cloud.count, <=, 21000 * period * sensor->lasers);
        assert_laser_one(scan, spin, sensor->elevation, sensor->azimuth);
    }
}
