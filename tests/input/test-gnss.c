/* Fixes in tables, NMEA logs and captures. Those in bags are tested beside the placing. */
#include "demo/scenes.h"
#include "demo/simulation-files.h"
#include "input/gnss/fix-table.h"
#include "input/gnss/nmea.h"
#include "reading.h"

#define START 1700000000.0 /* 14 November 2023, 22:13:20 */

static char *write_text(const char *name, const char *text)
{
    g_autoptr(GString) content = g_string_new(text);
    return write_file(name, content);
}

static void assert_fix(const SwGnssTrack *track, guint i, SwFix expected)
{
    g_assert_cmpuint(i, <, track->fixes->len);
    const SwFix *fix = &g_array_index(track->fixes, SwFix, i);
    g_assert_cmpfloat_with_epsilon(fix->time, expected.time, 1e-5);
    g_assert_cmpfloat_with_epsilon(fix->latitude, expected.latitude, 1e-9);
    g_assert_cmpfloat_with_epsilon(fix->longitude, expected.longitude, 1e-9);
    g_assert_cmpfloat_with_epsilon(fix->height, expected.height, 1e-6);
    g_assert_cmpfloat_with_epsilon(fix->horizontal, expected.horizontal, 1e-6);
    g_assert_cmpfloat_with_epsilon(fix->vertical, expected.vertical, 1e-6);
}

static void test_tables(void)
{
    static const char *const tables[] = {
        ("time,latitude,longitude,height,sigma_horizontal,sigma_vertical\n"
         "1700000000.5,48.5,-9.25,300,0.02,0.04\n1700000001,48.6,-9.25,300,0.02,0.04\n"),
        "1700000000.5 48.5 -9.25 300 0.02\n1700000001 48.6 -9.25 300 0.02",
        ("\xEF\xBB\xBFRover 2\r\n\r\nLon (deg);Lat (deg);hAcc [mm];Alt (m);Timestamp [ms]\r\n"
         "-9,25;48,5;20;300;1700000000500\r\n# lost\r\n;;;;1700000000700\r\n"
         "0;0;0;0;1700000000800\r\n-9,25;48,6;20;300;1700000001000\r\n"),
        ("UTC,lat,lon,hMSL,ellipsoidal "
         "height,eph\n2023-11-14T22:13:20.500Z,48.5,350.75,250,300,.02\n"
         "2023-11-14 22:13:21,48.6,350.75,250,300,.02\n"),
        ("%time,field.header.stamp,field.status.status,field.latitude,field.longitude,"
         "field.altitude,field.position_covariance0,field.position_covariance8\n"
         "1700000000600000000,1700000000500000000,2,48.5,-9.25,300,0.0004,0.0016\n"
         "1700000000900000000,1700000000800000000,-1,48.5,-9.25,300,0.0004,0.0016\n"
         "1700000001100000000,1700000001000000000,2,48.6,-9.25,300,0.0004,0.0016\n"),
    };
    for (gsize i = 0; i < G_N_ELEMENTS(tables); i++) {
        g_autofree char *path = write_text("gnss.csv", tables[i]);
        SwWarnings warnings = {0};
        g_autoptr(SwGnssTrack) track = sw_fix_table_read(path, &warnings, NULL);
        g_assert_cmpuint(warnings.total, ==, 0);
        g_assert_cmpuint(track->fixes->len, ==, 2);
        g_assert_cmpint(track->heights, ==, SW_HEIGHTS_ELLIPSOIDAL);
        assert_fix(track, 0, (SwFix){START + 0.5, 48.5, -9.25, 300, 0.02, 0.04});
    }
}

static void test_poor_tables(void)
{
    g_autofree char *path =
        write_text("gnss.csv",
                   "time,lat,lon,elevation\n1,48.5,9,250\n2,48,5,9,250\n3,48.5\n4,48.5,ca 9,250\n");
    SwWarnings warnings = {0};
    g_autoptr(SwGnssTrack) track = sw_fix_table_read(path, &warnings, NULL);
    g_assert_cmpint(track->heights, ==, SW_HEIGHTS_SEA_LEVEL);
    g_assert_cmpuint(track->fixes->len, ==, 1);
    assert_fix(track, 0, (SwFix){1, 48.5, 9, 250, 2.5, 5});
    assert_contains(
        ((const SwWarning *)g_queue_peek_head(&warnings.pending))->text,
        "3 rows are left out, because they do not fit the columns; the first is line 3");
    sw_warnings_clear(&warnings);

    g_autoptr(GError) error = NULL;
    g_free(write_text("gnss.csv", "time,x,y,z\n1,9,48.5,250\n"));
    g_assert_null(sw_fix_table_read(path, NULL, &error));
    assert_contains(error->message, "gnss.csv: its columns are not known");
}

/* Each line gets its dollar and its checksum. */
static char *write_log(const char *name, const char *sentences)
{
    g_auto(GStrv) lines = g_strsplit(sentences, "\n", 0);
    g_autoptr(GString) log =
        g_string_new("\x01 noise\r\n$GPGGA,221319,1111,N,1111,E,1,,,,,,*00\r\n");
    for (GStrv line = lines; *line; line++) {
        guint8 sum = 0;
        for (const char *c = *line; *c; c++)
            sum ^= (guint8)*c;
        g_string_append_printf(log, "$%s*%02X\r\n", *line, sum);
    }
    return write_file(name, log);
}

static SwGnssTrack *read_log(const char *sentences, double first_scan)
{
    g_autofree char *path = write_log("ride.nmea", sentences);
    g_assert_true(sw_is_nmea_log(path));
    SwGnssTrack *track = sw_nmea_read(path, first_scan, NULL);
    sw_gnss_track_tidy(track);
    return track;
}

static void test_nmea(void)
{
    g_autoptr(SwGnssTrack) track =
        read_log("GNGGA,235959.50,4830.000,S,00915.000,W,4,12,0.8,252.5,M,47.5,M,,\n"
                 "GNGSA,A,3,,,,,,,,,,,,,1.5,0.8,1.2\n"
                 "GNGST,000000.00,1,1,1,0,0.3,0.3,0.7\n"
                 "GNGGA,000000.00,4830.000,N,00915.000,E,5,12,0.8,252.5,M,47.5,M,,\n"
                 "GNGGA,000001.00,4830.000,N,00915.000,E,6,12,0.8,252.5,M,47.5,M,,\n"
                 "GNGGA,000002.00,,,,,0,,,,,,,,\n"
                 "GNGGA,000003.00,4830.000,N,00915.000,E,1,12,2,252.5,M,47.5,M,,",
                 START);
    double midnight = START + 6400;
    g_assert_cmpuint(track->fixes->len, ==, 3);
    g_assert_cmpint(track->heights, ==, SW_HEIGHTS_ELLIPSOIDAL);
    assert_fix(track, 0, (SwFix){midnight - 0.5, -48.5, -9.25, 300, 0.02, 0.04});
    assert_fix(track, 1, (SwFix){midnight, 48.5, 9.25, 300, 0.3, 0.7});
    assert_fix(track, 2, (SwFix){midnight + 3, 48.5, 9.25, 300, 5, 10});

    g_autoptr(SwGnssTrack) without_geoid =
        read_log("GPGGA,221320,4830,N,00915,E,1,9,1,252.5,M,,M,,", START);
    g_assert_cmpint(without_geoid->heights, ==, SW_HEIGHTS_SEA_LEVEL);
}

static void test_nmea_dates(void)
{
    static const struct {
        const char *date;
        double time;
    } cases[] = {{"141123", START}, {"131123", START - SW_DAY}, {"300304", START}};
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *sentences = g_strdup_printf("GPRMC,221320,A,4830,N,00915,E,0,0,%s,,,D\n"
                                                     "GPRMC,221321,V,4830,N,00915,E,0,0,%s,,,N",
                                                     cases[i].date, cases[i].date);
        g_autoptr(SwGnssTrack) track = read_log(sentences, START);
        g_assert_cmpuint(track->fixes->len, ==, 1);
        g_assert_cmpint(track->heights, ==, SW_HEIGHTS_NONE);
        assert_fix(track, 0, (SwFix){cases[i].time, 48.5, 9.25, 0, 1, 0});
    }
}

static SwGnssTrack *find(const char *path, const char *stream, GError **error)
{
    SwSettings settings = sw_settings_default();
    g_autoptr(SwRecording) recording = sw_recording_open(path, &settings, NULL);
    SwGnssTrack *track = NULL;
    sw_recording_read_gnss(recording, &(SwGnssRequest){stream}, &track, error);
    return track;
}

static void test_choice(void)
{
    g_autoptr(SwSimulation) room = sw_simulate_room();
    g_autofree char *folder = sw_test_path("room"), *scans = sw_test_path("room/scans");
    room->duration = 0.5;
    g_assert_true(sw_simulation_write_folder(room, folder, NULL, NULL));
    g_autoptr(GError) error = NULL;
    g_assert_null(find(scans, NULL, &error));
    g_assert_no_error(error);

    g_free(write_text("room/gnss.csv", "1700000000.1,48.5,9.25,300,1.5\n"));
    g_free(write_log("room/scans/rover.NMEA", "GPGGA,221320.1,4830,N,00915,E,4,9,1,1,M,2,M,,"));
    g_free(write_text("room/gps.csv", "1600000000,48.5,9.25,300,0.01\n"));
    g_autoptr(SwGnssTrack) best = find(scans, NULL, NULL);
    g_assert_true(g_str_has_suffix(best->name, "rover.NMEA"));
    assert_contains(((const SwWarning *)best->warnings->pdata[0])->text, "several sets of fixes");
    g_autoptr(SwGnssTrack) named = find(scans, "gnss.csv", NULL);
    assert_fix(named, 0, (SwFix){START + 0.1, 48.5, 9.25, 300, 1.5, 3});
    g_assert_null(find(scans, "/fix", &error));
    assert_contains(error->message, "“/fix” is not a file");
}

/* The receiver's time is that of the sensor, which is locked to it. */
static void test_position_packets(void)
{
    g_autofree char *path = sw_test_data("formats/velodyne/sample_velodyne_vlp16_gps.pcap");
    g_autofree char *bare = sw_test_data("formats/velodyne/velodyne_vlp16.pcap");
    if (!path || !bare)
        return;
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_autoptr(SwGnssTrack) track = find(path, NULL, NULL);
    g_assert_cmpint(track->heights, ==, SW_HEIGHTS_NONE);
    g_assert_false(track->is_timed_by_recorder);
    const SwFix *fix = &g_array_index(track->fixes, SwFix, 0);
    g_assert_cmpfloat_with_epsilon(fix->time, reading->scans[0].time, 1.5);
    assert_fix(track, 0,
               (SwFix){round(fix->time), 36 + 49.7478558 / 60, -2 - 24.4542928 / 60, 0, 2.5, 0});

    g_autoptr(GError) error = NULL;
    g_assert_null(find(bare, NULL, &error));
    g_assert_no_error(error);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/gnss/tables", test_tables);
    g_test_add_func("/gnss/poor-tables", test_poor_tables);
    g_test_add_func("/gnss/nmea", test_nmea);
    g_test_add_func("/gnss/nmea-dates", test_nmea_dates);
    g_test_add_func("/gnss/choice", test_choice);
    g_test_add_func("/gnss/position-packets", test_position_packets);
    return g_test_run();
}
