/* Sensors that share a bag: their frames, units and rigs, and clouds that are placed already. */
#include "cloud-writer.h"
#include "mapper/mapper.h"

#include <math.h>

#define SCANS 20
#define PLACED "in a world frame already"

/* A sensor of a vehicle that drives down the street, whose origin is where the street's sensor is.
 */
typedef struct {
    SwPose vehicle_from_sensor;
    double delay;
} Mounting;

static Mounting get_mounting(guint sensor)
{
    return sensor == 0 ? (Mounting){{{1.5, 0.4, 0.3}, sw_quat_from_euler(0, 0.1, 0.5)}, 0}
                       : (Mounting){{{-1, -0.4, 0}, sw_quat_from_euler(0.2, 0, 3)}, 0.03};
}

static SwPose follow_mounting(const SwSimulation *simulation, double time)
{
    const Mounting *mounting = simulation->path_data;
    return sw_pose_compose(sw_simulation_follow_waypoints(simulation, time + mounting->delay),
                           mounting->vehicle_from_sensor);
}

/* Publishes the scans from `first`, in a frame that may be another than the sensor's. */
static guint publish_from(GArray *messages, Publisher publisher, guint sensor, guint first,
                          SwPose frame_from_sensor)
{
    const Mounting mounting = get_mounting(sensor);
    g_autoptr(SwSimulation) street = sw_simulate_street();
    street->sensor.columns = 240;
    street->path = follow_mounting;
    street->path_data = &mounting;
    g_auto(SwScan) scan = {0};
    guint points = 0;
    for (guint i = first; i < first + SCANS; i++) {
        take_scan(street, i, &scan);
        scan.time += mounting.delay;
        for (guint k = 0; k < scan.cloud.count; k++)
            scan.cloud.intensity[k] += (float)mounting.delay;
        move_scan(&scan, frame_from_sensor);
        publish(messages, publisher, &scan);
        points += scan.cloud.count;
    }
    return points;
}

static guint publish_sensor(GArray *messages, Publisher publisher, guint sensor)
{
    return publish_from(messages, publisher, sensor, 0, SW_POSE_IDENTITY);
}

static void publish_rig(GArray *messages, double time)
{
    publish_mounting(messages, time, "base_link", "front", get_mounting(0).vehicle_from_sensor);
    publish_mounting(messages, time, "base_link", "rear", get_mounting(1).vehicle_from_sensor);
}

static Reading *read_stream(const char *path, const char *stream)
{
    SwSettings settings = sw_settings_default();
    g_strlcpy(settings.stream, stream, sizeof settings.stream);
    return reading_new(path, &settings);
}

static void assert_stream(const char *path, const char *wanted, const char *name, guint points)
{
    g_autoptr(Reading) reading = read_stream(path, wanted);
    g_assert_cmpstr(reading->info->stream, ==, name);
    g_assert_cmpuint(reading->count, ==, SCANS);
    g_assert_cmpuint(assert_true_times(reading), ==, points);
}

static void test_frames(void)
{
    g_autoptr(GArray) messages = messages_new();
    guint front = publish_sensor(messages, (Publisher){.frame = "/front"}, 0);
    guint rear = publish_sensor(messages, (Publisher){.frame = "rear"}, 1);
    g_autofree char *path = write_bag("bag", messages);
    assert_stream(path, "", "/points:front", front);
    assert_stream(path, "/points:rear", "/points:rear", rear);
    assert_stream(path, "rear", "/points:rear", rear);
    g_autoptr(Reading) by_topic = read_stream(path, "points");
    g_assert_cmpstrv(by_topic->info->streams,
                     ((const char *[]){"/points:front", "/points:rear", NULL}));
    assert_contains(by_topic->warnings->str, "reading only /points:front");
}

static void test_livox_units(void)
{
    g_autoptr(GArray) messages = messages_new();
    publish_sensor(messages, (Publisher){"/livox/lidar", .livox_unit = 12}, 0);
    publish_sensor(messages, (Publisher){"/livox/lidar", .livox_unit = 187}, 1);
    g_autofree char *path = write_bag("bag", messages);
    const char *const wanted[] = {"", "/livox/lidar", "187", "/livox/lidar:187"};
    for (gsize i = 0; i < G_N_ELEMENTS(wanted); i++) {
        g_autoptr(Reading) reading = read_stream(path, wanted[i]);
        g_assert_cmpstrv(reading->info->streams,
                         ((const char *[]){"/livox/lidar:12", "/livox/lidar:187", NULL}));
        g_assert_cmpuint(reading->count, ==, SCANS);
        for (guint s = 0; s < SCANS; s++)
            g_assert_cmpfloat(reading->scans[s].cloud.intensity[0], ==, i < 2 ? 12 : 187);
    }
}

static void test_late_sensor(void)
{
    g_autoptr(GArray) messages = messages_new();
    guint points = publish_sensor(messages, (Publisher){0}, 0);
    points += publish_from(messages, (Publisher){0}, 0, SCANS, SW_POSE_IDENTITY);
    publish_from(messages, (Publisher){.frame = "rear"}, 1, 35, SW_POSE_IDENTITY);
    g_autofree char *path = write_bag("bag", messages);
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_assert_cmpuint(assert_true_times(reading), ==, points);
    assert_contains(reading->warnings->str, "also holds stream /points:rear");
    g_autoptr(Reading) rear = read_stream(path, "/points:rear");
    g_assert_cmpuint(rear->count, ==, SCANS);
}

static void test_numbered_frames(void)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    g_autoptr(GArray) messages = messages_new();
    g_auto(SwScan) scan = {0};
    for (guint i = 0; i < 5; i++) {
        g_autofree char *frame = g_strdup_printf("%u", i);
        take_scan(street, i, &scan);
        publish(messages, (Publisher){.frame = frame}, &scan);
    }
    g_autofree char *path = write_bag("bag", messages);
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_assert_cmpuint(reading->count, ==, 5);
}

/* Each point lies on one of its own sensor's beams, which are 2 degrees apart. */
static void assert_rig(const Reading *reading, const guint points[2], double elevation)
{
    guint counted[2] = {0};
    g_assert_cmpuint(reading->count, ==, SCANS);
    assert_true_times(reading);
    for (const SwScan *scan = reading->scans; scan < reading->scans + SCANS; scan++) {
        g_assert_cmpuint(scan->rig.count, ==, 2);
        for (guint i = 0; i < scan->cloud.count; i++) {
            guint sensor = sw_sensor_rig_sensor_of(&scan->rig, &scan->cloud, i);
            SwQuat turn = sw_quat_inverse(get_mounting(sensor).vehicle_from_sensor.rotation);
            SwVec3 ray = sw_quat_apply(turn, sw_sensor_rig_ray(&scan->rig, &scan->cloud, i));
            double degrees = atan2(ray.z, hypot(ray.x, ray.y)) / SW_DEGREE - elevation;
            g_assert_cmpfloat_with_epsilon(remainder(degrees - 1, 2), 0, 0.01);
            counted[sensor]++;
        }
    }
    g_assert_cmpmem(counted, sizeof counted, points, sizeof counted);
}

static void test_rig_on_one_topic(void)
{
    g_autoptr(GArray) messages = messages_new();
    const guint points[] = {publish_sensor(messages, (Publisher){.frame = "front"}, 0),
                            publish_sensor(messages, (Publisher){.frame = "rear"}, 1)};
    publish_rig(messages, 0);
    g_autofree char *path = write_bag("bag", messages);
    g_autoptr(Reading) unasked = reading_new(path, NULL), asked = read_stream(path, "points");
    assert_rig(unasked, points, 0);
    assert_rig(asked, points, 0);
    g_assert_cmpstr(unasked->info->stream, ==, "/points");
    g_assert_null(strstr(unasked->warnings->str, "reading only"));
    assert_stream(path, "rear", "/points:rear", points[1]);
}

/* tf_static comes late, and the rear sensor's clouds later than the front one's next. */
static char *write_rig_on_two_topics(guint points[2])
{
    g_autoptr(GArray) messages = messages_new();
    points[0] = publish_sensor(messages, (Publisher){"/front", "front"}, 0);
    points[1] = publish_sensor(messages, (Publisher){"/rear", "rear", .latency = 0.12}, 1);
    publish_rig(messages, 1.8);
    return write_bag("bag", messages);
}

static void test_rig_on_two_topics(void)
{
    guint points[2];
    g_autofree char *path = write_rig_on_two_topics(points);
    g_autoptr(Reading) rig = reading_new(path, NULL), asked = read_stream(path, "/front+/rear");
    assert_rig(rig, points, 0);
    assert_rig(asked, points, 0);
    g_assert_cmpstrv(rig->info->streams,
                     ((const char *[]){"/front", "/rear", "/front+/rear", NULL}));
    assert_contains(rig->warnings->str, "base_link");
    assert_stream(path, "/front", "/front", points[0]);
    assert_stream(path, "rear", "/rear", points[1]);

    SwSettings settings = sw_settings_default();
    settings.elevation = 0.5;
    g_autoptr(Reading) raised = reading_new(path, &settings);
    assert_rig(raised, points, 0.5);
    settings.gather = SW_GATHER_OFF;
    g_autoptr(Reading) as_recorded = reading_new(path, &settings);
    g_assert_cmpstr(as_recorded->info->stream, ==, "/front");
}

static void test_rig_maps_as_one(void)
{
    guint points[2];
    g_autofree char *recording = write_rig_on_two_topics(points);
    g_autofree char *path = sw_test_path("rig.scanweave");
    SwSettings settings = sw_settings_default();
    g_autoptr(SwMapper) mapper = sw_mapper_create(recording, path, &settings, FALSE, NULL);
    g_assert_true(sw_mapper_wait(mapper, NULL));
    g_autoptr(SwMap) map = sw_project_get_map(sw_mapper_get_project(mapper));
    const SwMapKeyframe *last = &map->keyframes[map->n_keyframes - 1];
    double time = last->keyframe->time - 1e-9 * (double)BAG_START;
    g_autoptr(SwSimulation) street = sw_simulate_street();
    g_assert_cmpfloat(time, >, 1);
    sw_assert_pose_near(
        last->map_from_keyframe,
        sw_pose_between(sw_simulation_pose(street, 0), sw_simulation_pose(street, time)), 0.1,
        0.01);
}

/* A copy of the first sensor's points, a camera, a sensor with another clock, and one that
 * tf_static does not know. */
static void test_not_of_the_rig(void)
{
    const SwPose front_from_rear =
        sw_pose_between(get_mounting(0).vehicle_from_sensor, get_mounting(1).vehicle_from_sensor);
    for (int other = 0; other < 4; other++) {
        g_autoptr(GArray) messages = messages_new();
        guint points = publish_sensor(messages, (Publisher){"/front", "front"}, 0);
        Publisher publisher = {"/other", other == 3 ? "stranger" : "rear", .is_untimed = other == 1,
                               .clock_offset = other == 2 ? -37 : 0};
        publish_from(messages, publisher, other > 0, 0,
                     other == 0 ? sw_pose_inverse(front_from_rear) : SW_POSE_IDENTITY);
        publish_rig(messages, 0);
        g_autofree char *path = write_bag("bag", messages);
        assert_stream(path, "", "/front", points);
    }
}

static void test_origin_from_mounting(void)
{
    const SwPose vehicle_from_sensor = get_mounting(0).vehicle_from_sensor;
    g_autoptr(GArray) messages = messages_new();
    publish_from(messages, (Publisher){.frame = "base_link"}, 0, 0, vehicle_from_sensor);
    publish_mounting(messages, 0, "base_link", "camera", get_mounting(1).vehicle_from_sensor);
    publish_mounting(messages, 0, "base_link", "lidar_top", vehicle_from_sensor);
    g_autofree char *path = write_bag("bag", messages);
    g_autoptr(Reading) reading = reading_new(path, NULL);
    g_assert_cmpuint(reading->scans[0].rig.count, ==, 1);
    g_assert_cmpfloat(
        sw_vec3_distance(reading->scans[0].rig.origins[0], vehicle_from_sensor.translation), <,
        1e-9);
}

/* Stands for two seconds, and then drives off. */
static SwPose start_late(const SwSimulation *simulation, double time)
{
    return sw_simulation_follow_waypoints(simulation, MAX(time - 2, 0));
}

static void take_placed_scan(const SwSimulation *simulation, guint index, SwScan *scan)
{
    take_scan(simulation, index, scan);
    for (guint i = 0; i < scan->cloud.count; i++) {
        SwPose pose = sw_simulation_pose(simulation, scan->cloud.intensity[i]);
        sw_cloud_set_position(&scan->cloud, i,
                              sw_pose_apply(pose, sw_cloud_position(&scan->cloud, i)));
    }
}

#define DRIVE_SCANS 25
#define DRIVE_STRIDE 2

static void publish_drive(GArray *messages, Publisher publisher, gboolean is_placed, guint scans)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    street->path = start_late;
    g_auto(SwScan) scan = {0};
    for (guint i = 0; i < scans; i++) {
        (is_placed ? take_placed_scan : take_scan)(street, DRIVE_STRIDE * i, &scan);
        publish(messages, publisher, &scan);
    }
}

static char *write_drive(const char *frame, gboolean is_placed, guint scans)
{
    g_autoptr(GArray) messages = messages_new();
    publish_drive(messages, (Publisher){.frame = frame}, is_placed, scans);
    return write_bag("bag", messages);
}

static void assert_fails_as_placed(const char *path)
{
    SwSettings settings = sw_settings_default();
    SwRecordingTotals totals;
    g_autoptr(GError) error = NULL;
    g_autoptr(SwRecording) recording = sw_recording_open(path, &settings, &error);
    g_assert_false(recording && sw_recording_count(recording, &totals, NULL, &error));
    g_assert_error(error, SW_ERROR, SW_ERROR_UNSUPPORTED);
    assert_contains(error->message, PLACED);

    settings.cloud_frame = SW_CLOUD_FRAME_SENSOR;
    g_autoptr(Reading) regardless = reading_new(path, &settings);
    g_assert_cmpuint(regardless->count, ==, DRIVE_SCANS);
}

static void test_placed(void)
{
    g_autofree char *named = write_drive("odom", TRUE, DRIVE_SCANS);
    assert_refused(named, NULL, SW_ERROR_UNSUPPORTED, PLACED);
    g_autofree char *unnamed = write_drive("lidar", TRUE, DRIVE_SCANS);
    assert_fails_as_placed(unnamed);

    g_autoptr(SwSimulation) street = sw_simulate_street();
    g_auto(SwScan) scan = {0};
    for (guint i = 0; i < DRIVE_SCANS; i++) {
        g_autofree char *name = g_strdup_printf("folder/%u.pcd", i);
        take_placed_scan(street, i, &scan);
        write_cloud_file(name, &scan);
    }
    g_autofree char *folder = sw_test_path("folder");
    assert_fails_as_placed(folder);
}

static SwPose turn_about(const SwSimulation *simulation, double time)
{
    return sw_pose_compose(sw_simulation_follow_waypoints(simulation, 0),
                           (SwPose){.rotation = sw_quat_from_euler(0, 0, 2 * time)});
}

static void test_narrow_sensor_swung_about(void)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    street->sensor = sw_simulated_solid_state(40 * SW_DEGREE, 2000);
    street->path = turn_about;
    g_auto(SwScan) scan = {0};
    for (int is_placed = FALSE; is_placed <= TRUE; is_placed++) {
        g_autoptr(GArray) messages = messages_new();
        for (guint i = 0; i < 2 * DRIVE_SCANS; i++) {
            (is_placed ? take_placed_scan : take_scan)(street, i, &scan);
            publish(messages, (Publisher){.frame = "camera_init"}, &scan);
        }
        g_autofree char *path = write_bag("bag", messages);
        if (is_placed)
            assert_refused(path, NULL, SW_ERROR_UNSUPPORTED, PLACED);
        else
            reading_free(reading_new(path, NULL));
    }
}

static void test_placed_beside_raw(void)
{
    const char *const frames[] = {"odom", "lidar", "site"};
    for (gsize i = 0; i < G_N_ELEMENTS(frames); i++) {
        g_autoptr(GArray) messages = messages_new();
        publish_drive(messages, (Publisher){"/cloud_registered", frames[i]}, TRUE, DRIVE_SCANS);
        publish_drive(messages, (Publisher){.latency = 0.01, .is_untimed = i == 2}, FALSE,
                      DRIVE_SCANS);
        g_autofree char *path = write_bag("bag", messages);
        g_autoptr(Reading) reading = reading_new(path, NULL);
        g_assert_cmpstr(reading->info->stream, ==, "/points");
    }
}

static void test_raw_and_still_are_not_refused(void)
{
    g_autofree char *misnamed = write_drive("map", FALSE, DRIVE_SCANS);
    g_autoptr(Reading) raw = reading_new(misnamed, NULL);
    g_assert_cmpuint(raw->count, ==, DRIVE_SCANS);

    /* A lorry comes to hide a third of the view. */
    g_autoptr(SwSimulation) street = sw_simulate_street();
    g_autoptr(GArray) messages = messages_new();
    g_auto(SwScan) scan = {0};
    for (guint i = 0; i < DRIVE_SCANS; i++) {
        take_scan(street, 0, &scan);
        scan.time = 0.2 * i;
        for (guint k = 0; i > 5 && k < scan.cloud.count; k++) {
            SwVec3 point = sw_cloud_position(&scan.cloud, k);
            if (point.y > MAX(2, 0.6 * fabs(point.x)))
                sw_cloud_set_position(&scan.cloud, k, sw_vec3_scale(point, 2 / point.y));
        }
        publish(messages, (Publisher){.frame = "odom"}, &scan);
    }
    g_autofree char *path = write_bag("bag", messages);
    g_autoptr(Reading) still = reading_new(path, NULL);
    g_assert_cmpuint(still->count, ==, DRIVE_SCANS);
    assert_contains(still->warnings->str, "the path will stand still");
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/streams/frames", test_frames);
    g_test_add_func("/streams/livox-units", test_livox_units);
    g_test_add_func("/streams/late-sensor", test_late_sensor);
    g_test_add_func("/streams/numbered-frames", test_numbered_frames);
    g_test_add_func("/streams/rig-on-one-topic", test_rig_on_one_topic);
    g_test_add_func("/streams/rig-on-two-topics", test_rig_on_two_topics);
    g_test_add_func("/streams/rig-maps-as-one", test_rig_maps_as_one);
    g_test_add_func("/streams/not-of-the-rig", test_not_of_the_rig);
    g_test_add_func("/streams/origin-from-mounting", test_origin_from_mounting);
    g_test_add_func("/streams/placed", test_placed);
    g_test_add_func("/streams/narrow-sensor-swung-about", test_narrow_sensor_swung_about);
    g_test_add_func("/streams/placed-beside-raw", test_placed_beside_raw);
    g_test_add_func("/streams/raw-and-still-are-not-refused", test_raw_and_still_are_not_refused);
    return g_test_run();
}
