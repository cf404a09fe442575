/* Messages that are not scans, and recordings with gaps. */
#include "cloud-writer.h"
#include "input/clouds/point-times.h"
#include "mapper/mapper.h"
#include "output/points/scan-reader.h"

#include <math.h>
#include <sqlite3.h>

#define SCANS 12
#define GATHERED "gathered into scans"

static const SwPose vehicle_from_sensor = {{1.5, 0, 2}, {0, 0, 0, 1}};

static SwSimulation *make_street(double period, gboolean is_solid_state)
{
    SwSimulation *street = sw_simulate_street();
    street->sensor = is_solid_state ? sw_simulated_solid_state(40 * SW_DEGREE, 3000)
                                    : sw_simulated_spinner(16, 180);
    street->sensor.period = period;
    return street;
}

/* Gives the number of points. */
static guint publish_slices(GArray *messages, Publisher publisher, const SwSimulation *simulation,
                            guint scans, guint parts)
{
    g_auto(SwScan) scan = {0}, slice = {0};
    guint points = 0;
    for (guint i = 0; i < scans; i++) {
        take_scan(simulation, i, &scan);
        points += scan.cloud.count;
        for (guint part = 0; part < parts; part++) {
            take_slice(&scan, simulation->sensor.period, part, parts, &slice);
            publish(messages, publisher, &slice);
        }
    }
    return points;
}

static char *write_slices(const SwSimulation *simulation, guint scans, guint parts)
{
    g_autoptr(GArray) messages = messages_new();
    publish_slices(messages, (Publisher){0}, simulation, scans, parts);
    return write_bag("bag", messages);
}

static Reading *read_slices(const SwSimulation *simulation, guint parts)
{
    g_autofree char *path = write_slices(simulation, SCANS, parts);
    return reading_new(path, NULL);
}

/* Whatever the rate and the sector, the turns of a 10 Hz or a 5 Hz head come out whole. */
static void test_sectors(void)
{
    const guint parts[] = {2, 3, 4, 7, 10, 45};
    for (int rate = 5; rate <= 10; rate += 5) {
        g_autoptr(SwSimulation) street = make_street(1.0 / rate, FALSE);
        g_autoptr(Reading) whole = read_slices(street, 1);
        for (gsize i = 0; i < G_N_ELEMENTS(parts); i++) {
            g_autoptr(Reading) gathered = read_slices(street, parts[i]);
            assert_same_scans(gathered, whole, 1e-6);
            assert_contains(gathered->warnings->str, GATHERED);
            g_assert_cmpint(ABS(gathered->info->estimated_scans - SCANS), <=, 2);
        }
    }
}

static void test_solid_state(void)
{
    g_autoptr(SwSimulation) street = make_street(0.1, TRUE);
    g_autoptr(Reading) whole = read_slices(street, 1);
    for (guint rate = 50; rate <= 200; rate *= 2) {
        g_autoptr(Reading) gathered = read_slices(street, rate / 10);
        assert_same_scans(gathered, whole, 1e-6);
    }
}

static void test_sectors_without_times(void)
{
    g_autoptr(SwSimulation) street = make_street(0.1, FALSE);
    g_autoptr(GArray) messages = messages_new();
    guint points = publish_slices(messages, (Publisher){.is_untimed = TRUE}, street, SCANS, 4);
    g_autofree char *path = write_bag("bag", messages);
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_assert_cmpuint(reading->count, ==, SCANS);
    for (guint s = 0; s < SCANS; s++) {
        const SwCloud *cloud = &reading->scans[s].cloud;
        g_assert_true(reading->scans[s].has_point_times);
        for (guint i = 0; i < cloud->count; i++) {
            double since_message = cloud->intensity[i] - 0.1 * s - cloud->time[i];
            g_assert_cmpfloat_with_epsilon(remainder(cloud->time[i], 0.025), 0, 1e-6);
            g_assert_cmpfloat_with_epsilon(since_message, 0.0125, 0.0126);
        }
        points -= cloud->count;
    }
    g_assert_cmpuint(points, ==, 0);
}

/* The front and the rear half of the view, from two sensors that share the vehicle's frame. The
 * rear one's first point comes a quarter of a turn after its stamp. */
static guint publish_halves(GArray *messages, double delay, double rear_latency)
{
    g_autoptr(SwSimulation) street = make_street(0.1, FALSE);
    g_auto(SwScan) scan = {0}, half = {0};
    guint points = 0;
    for (guint i = 0; i < 2 * SCANS; i++) {
        gboolean is_rear = i % 2 == 1;
        take_scan(street, i / 2, &scan);
        half.time = scan.time + is_rear * delay;
        half.cloud.count = 0;
        for (guint k = 0; k < scan.cloud.count; k++) {
            SwPoint point = sw_cloud_get(&scan.cloud, k);
            point.intensity += (float)(is_rear * delay);
            if ((point.x < 0) == is_rear)
                sw_cloud_append(&half.cloud, point);
        }
        move_scan(&half, vehicle_from_sensor);
        publish(messages, (Publisher){.frame = "base_link", .latency = is_rear * rear_latency},
                &half);
        points += half.cloud.count;
    }
    return points;
}

static void test_two_sensors(void)
{
    const double delays[] = {0, 0.002, 0.03, 0.05, 0.07, 0.095};
    for (gsize i = 0; i < 2 * G_N_ELEMENTS(delays); i++) {
        g_autoptr(GArray) messages = messages_new();
        guint points = publish_halves(messages, delays[i / 2], i % 2 ? 0.15 : 0);
        g_autofree char *path = write_bag("bag", messages);
        g_autoptr(Reading) reading = reading_new(path, NULL);
        g_assert_cmpuint(assert_true_times(reading), ==, points);
        g_assert_cmpuint(reading->count - SCANS, <=, 1);
        g_assert_null(strstr(reading->warnings->str, "jumps"));
        for (guint s = 2; s < SCANS - 1; s++) {
            const SwScan *scan = &reading->scans[s];
            g_assert_cmpfloat_with_epsilon(scan->cloud.count, (double)points / SCANS,
                                           0.1 * points / SCANS);
            g_assert_cmpfloat(sw_point_times_find_span(scan).high, <=,
                              1.05 * (scan[1].time - scan->time));
        }
    }
}

static void test_lost_and_repeated_messages(void)
{
    g_autoptr(SwSimulation) street = make_street(0.1, FALSE);
    g_autoptr(GArray) messages = messages_new();
    g_auto(SwScan) scan = {0}, slice = {0};
    guint points = 0;
    for (guint i = 0; i < 10 * SCANS; i++) {
        take_scan(street, i / 10, &scan);
        take_slice(&scan, 0.1, i % 10, 10, &slice);
        if (i % 13 == 5)
            continue;
        points += slice.cloud.count;
        publish(messages, (Publisher){.latency = i % 7 == 0 ? 0.035 : 0}, &slice);
        if (i % 17 == 3)
            publish(messages, (Publisher){.latency = 0.05}, &slice);
    }
    g_autofree char *path = write_bag("bag", messages);
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_assert_cmpuint(reading->count, ==, SCANS);
    g_assert_cmpuint(assert_true_times(reading), ==, points);
}

static void test_full_views_stay(void)
{
    const struct {
        double period;
        gboolean is_solid_state, is_in_vehicle_frame;
    } sensors[] = {{0.2},       {0.1},        {0.05}, {0.025}, {0.05, FALSE, TRUE},
                   {0.1, TRUE}, {0.05, TRUE}, {0.7}};
    for (gsize i = 0; i < G_N_ELEMENTS(sensors); i++) {
        g_autoptr(SwSimulation) street = make_street(sensors[i].period, sensors[i].is_solid_state);
        g_autoptr(GArray) messages = messages_new();
        g_auto(SwScan) scan = {0};
        for (guint k = 0; k < SCANS; k++) {
            take_scan(street, k, &scan);
            if (sensors[i].is_in_vehicle_frame)
                move_scan(&scan, vehicle_from_sensor);
            publish(messages, (Publisher){0}, &scan);
        }
        g_autofree char *path = write_bag("bag", messages);
        g_autoptr(Reading) reading = reading_new(path, NULL);
        g_assert_cmpuint(reading->count, ==, SCANS);
        g_assert_null(strstr(reading->warnings->str, GATHERED));
    }
}

static void test_folders(void)
{
    g_autoptr(SwSimulation) street = make_street(0.1, FALSE);
    g_auto(SwScan) scan = {0}, slice = {0};
    for (guint i = 0; i < 2 * SCANS; i++) {
        take_scan(street, i / 2, &scan);
        take_slice(&scan, 0.1, i % 2, 2, &slice);
        g_autofree char *stamped =
            g_strdup_printf("stamped/%" G_GINT64_FORMAT ".pcd", BAG_START + i * (gint64)50000000);
        g_autofree char *counted = g_strdup_printf("counted/%u.pcd", i);
        write_cloud_file(stamped, &slice);
        write_cloud_file(counted, &slice);
    }
    g_autofree char *stamped = sw_test_path("stamped"), *counted = sw_test_path("counted");
    g_autoptr(Reading) whole = read_slices(street, 1), gathered = reading_new(stamped, NULL);
    assert_same_scans(gathered, whole, 1e-6);
    g_autoptr(Reading) left_alone = reading_new(counted, NULL);
    g_assert_cmpuint(left_alone->count, ==, 2 * SCANS);
}

static void test_range_and_setting(void)
{
    g_autoptr(SwSimulation) street = make_street(0.1, FALSE);
    g_autofree char *path = write_slices(street, SCANS, 10);
    g_autoptr(Reading) whole = reading_new(path, NULL);
    SwSettings settings = sw_settings_default();
    settings.from = 0.43;
    g_autoptr(Reading) rest = reading_new(path, &settings);
    g_assert_cmpuint(rest->count, ==, SCANS - 5);
    g_assert_cmpint(rest->scans[0].index, ==, 5);
    g_assert_cmpfloat(rest->scans[0].time, ==, whole->scans[5].time);
    g_assert_cmpuint(rest->scans[0].cloud.count, ==, whole->scans[5].cloud.count);
    g_assert_cmpstr(rest->info->fingerprint, ==, whole->info->fingerprint);

    settings.from = 0;
    settings.gather = SW_GATHER_OFF;
    g_autoptr(Reading) messages = reading_new(path, &settings);
    g_assert_cmpuint(messages->count, ==, 10 * SCANS);
    g_assert_cmpstr(messages->info->fingerprint, !=, whole->info->fingerprint);
}

static SwMapper *map_recording(const char *recording, const char *path, SwGatherMode gather)
{
    g_autoptr(GError) error = NULL;
    SwSettings settings = sw_settings_default();
    settings.gather = (int)gather;
    settings.loops = SW_LOOPS_OFF;
    SwMapper *mapper = sw_mapper_create(recording, path, &settings, TRUE, &error);
    g_assert_no_error(error);
    g_assert_true(sw_mapper_wait(mapper, NULL));
    return mapper;
}

/* The last keyframe's first scan is read again, and must be the one of that time. */
static guint read_again(SwProject *project)
{
    g_autoptr(SwMap) map = sw_project_get_map(project);
    const SwSweep *sweep =
        &g_array_index(map->keyframes[map->n_keyframes - 1].keyframe->sweeps, SwSweep, 0);
    g_auto(SwCloud) cloud = {0};
    SwScanReader *reader = sw_scan_reader_new(project, NULL, NULL, NULL);
    g_assert_nonnull(reader);
    g_assert_cmpint(sweep->index, >, 0);
    g_assert_true(sw_scan_reader_read(reader, sweep, &cloud, NULL));
    sw_scan_reader_free(reader);
    g_assert_cmpfloat_with_epsilon(sweep->time - 1e-9 * (double)BAG_START + cloud.time[0],
                                   cloud.intensity[0], 1e-5);
    return cloud.count;
}

static void test_mapping(void)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    g_autofree char *recording = write_slices(street, 20, 10), *path = sw_test_path("a.scanweave");
    g_autoptr(SwMapper) mapper = map_recording(recording, path, SW_GATHER_AUTO);
    g_autoptr(SwMap) map = sw_project_get_map(sw_mapper_get_project(mapper));
    g_assert_cmpint(map->n_scans, ==, 20);
    const SwMapKeyframe *last = &map->keyframes[map->n_keyframes - 1];
    double time = last->keyframe->time - 1e-9 * (double)BAG_START;
    g_assert_cmpfloat(time, >, 1);
    sw_assert_pose_near(
        last->map_from_keyframe,
        sw_pose_between(sw_simulation_pose(street, 0), sw_simulation_pose(street, time)), 0.1,
        0.01);
    g_assert_cmpuint(read_again(sw_mapper_get_project(mapper)), >, 3000);
}

static void run_sql(const char *path, const char *sql)
{
    sqlite3 *database;
    g_assert_cmpint(sqlite3_open(path, &database), ==, SQLITE_OK);
    g_assert_cmpint(sqlite3_exec(database, sql, NULL, NULL, NULL), ==, SQLITE_OK);
    sqlite3_close(database);
}

/* Its scans are numbered as the messages are, and must never be paired with gathered ones. */
static void test_project_of_single_messages(void)
{
    g_autofree char *kept =
        g_test_build_filename(G_TEST_DIST, "project", "version-1.scanweave", NULL);
    g_autoptr(GMappedFile) file = g_mapped_file_new(kept, FALSE, NULL);
    g_autoptr(GString) content =
        g_string_new_len(g_mapped_file_get_contents(file), (gssize)g_mapped_file_get_length(file));
    g_autofree char *old_path = write_file("old.scanweave", content);
    g_autoptr(SwProject) old = sw_project_open(old_path, NULL);
    g_assert_cmpint(sw_project_get_source(old)->settings.gather, ==, SW_GATHER_OFF);
    g_assert_cmpint(sw_project_get_source(old)->settings.cloud_frame, ==, SW_CLOUD_FRAME_SENSOR);

    g_autoptr(SwSimulation) street = sw_simulate_street();
    g_autofree char *recording = write_slices(street, 20, 2), *path = sw_test_path("a.scanweave");
    SwMapper *mapper = map_recording(recording, path, SW_GATHER_OFF);
    g_assert_cmpuint(read_again(sw_mapper_get_project(mapper)), <, 3000);
    g_object_unref(mapper);

    run_sql(path, "UPDATE settings SET value = 'auto' WHERE key = 'input.gather'");
    g_autoptr(SwProject) project = sw_project_open(path, NULL);
    g_autoptr(GError) error = NULL;
    g_assert_null(sw_scan_reader_new(project, NULL, NULL, &error));
    g_assert_error(error, SW_ERROR, SW_ERROR_UNSUPPORTED);
}

/* `steps` are seconds, from one scan to the next, and are used `rounds` times. */
static Reading *read_steps(const double *steps, guint count, guint rounds)
{
    g_autoptr(SwSimulation) street = make_street(0.1, FALSE);
    g_autoptr(GArray) messages = messages_new();
    g_auto(SwScan) scan = {0};
    take_scan(street, 0, &scan);
    for (guint i = 0; i < count * rounds; scan.time += steps[i++ % count])
        publish(messages, (Publisher){0}, &scan);
    g_autofree char *path = write_bag("bag", messages);
    return reading_new(path, NULL);
}

static void test_gaps(void)
{
    const double one[] = {0.1, 0.1, 0.1, 0.2, 0.1, 0.1, 0.1, 0.1, 8.1, 0.1, 0.5, 0.1};
    g_autoptr(Reading) once = read_steps(one, G_N_ELEMENTS(one), 1);
    assert_contains(once->warnings->str, "no scans for 8.0 s, from 1.0 s into the recording");

    const double slow[] = {0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 4.5, 0.5, 0.5, 0.5};
    g_autoptr(Reading) thrice = read_steps(slow, G_N_ELEMENTS(slow), 3);
    assert_contains(thrice->warnings->str, "3 gaps without scans, the longest of 4.0 s");
    g_assert_cmpstr(strchr(thrice->warnings->str, '\n'), ==, "\n");

    const double keyframes[] = {7.3, 0.4, 0.3, 0.5, 0.4, 0.9, 0.3, 3.1, 0.6, 0.4};
    g_autoptr(Reading) irregular = read_steps(keyframes, G_N_ELEMENTS(keyframes), 2);
    g_assert_cmpstr(irregular->warnings->str, ==, "");
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/gathering/sectors", test_sectors);
    g_test_add_func("/gathering/solid-state", test_solid_state);
    g_test_add_func("/gathering/sectors-without-times", test_sectors_without_times);
    g_test_add_func("/gathering/two-sensors", test_two_sensors);
    g_test_add_func("/gathering/lost-and-repeated-messages", test_lost_and_repeated_messages);
    g_test_add_func("/gathering/full-views-stay", test_full_views_stay);
    g_test_add_func("/gathering/folders", test_folders);
    g_test_add_func("/gathering/range-and-setting", test_range_and_setting);
    g_test_add_func("/gathering/mapping", test_mapping);
    g_test_add_func("/gathering/project-of-single-messages", test_project_of_single_messages);
    g_test_add_func("/gathering/gaps", test_gaps);
    return g_test_run();
}
