/* Poses that the user brings: in files and on topics, right and wrong. */
#include "bag-writer.h"
#include "demo/scenes.h"
#include "demo/simulation-files.h"
#include "input/poses/path-file.h"
#include "output/path.h"
#include "reading.h"

#include <glib/gstdio.h>

#define SCANS 45
#define PERIOD 0.1
#define CAMERA_FROM_SENSOR ((SwPose){{0, -0.08, -0.27}, {0.5, -0.5, 0.5, 0.5}})
#define BASE_FROM_SENSOR ((SwPose){{1.2, 0, 1.5}, sw_quat_from_euler(0, 0.1, 1.5)})
#define MAP_FROM_ODOM(time) ((SwPose){{50, 0.01 * (time), 0}, sw_quat_from_euler(0, 0, 1)})

static SwSimulation *yard;

/* A straight run and then a bend, among boxes. */
static SwSimulation *simulate_yard(void)
{
    SwSimulation *simulation = sw_simulation_new();
    SwRandom random = {3};
    sw_world_add_ground(simulation->world, 40);
    for (int i = 0; i < 40; i++) {
        SwVec3 low = {sw_random_uniform(&random, -20, 50), sw_random_uniform(&random, -25, 30), 0};
        if (low.x < -6 || low.x > 30 || low.y < -6 || low.y > 12)
            sw_world_add_box(simulation->world, low, sw_vec3_add(low, sw_vec3(2.5, 2.5, 7)), 90);
    }
    sw_simulation_add_waypoint(simulation, 0, sw_vec3(0, 0, 1.5), 0);
    sw_simulation_add_waypoint(simulation, 2.5, sw_vec3(17, 0, 1.5), 0);
    sw_simulation_add_waypoint(simulation, (SCANS + 0.5) * PERIOD, sw_vec3(26, 7, 1.5), 1.2);
    return simulation;
}

static char *write_yard(void)
{
    g_autofree char *folder = sw_test_path("yard");
    g_assert_true(sw_simulation_write_folder(yard, folder, NULL, NULL));
    return g_build_filename(folder, "scans", NULL);
}

typedef struct {
    guint count;                              /* 0 for a pose at each scan */
    double interval, scale, delay, time_unit; /* 0 for what is right */
    SwPose body_from_sensor;
    gboolean is_kitti, is_inverted, has_w_first, is_numbered;
} Habit;

static SwSettings write_poses(Habit habit)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (guint i = 0; i < (habit.count ? habit.count : SCANS); i++) {
        double time = i * (habit.interval ? habit.interval : PERIOD);
        SwPose pose = sw_simulation_pose(yard, time);
        if (habit.body_from_sensor.rotation.w != 0)
            pose = sw_pose_compose(pose, sw_pose_inverse(habit.body_from_sensor));
        pose = habit.is_inverted ? sw_pose_inverse(pose) : pose;
        pose.translation = sw_vec3_scale(pose.translation, habit.scale ? habit.scale : 1);
        SwQuat q = pose.rotation;
        pose.rotation = habit.has_w_first ? (SwQuat){q.w, q.x, q.y, q.z} : q;
        time = (SW_SIMULATION_EPOCH + time + habit.delay) / (habit.time_unit ? habit.time_unit : 1);
        (habit.is_kitti ? sw_path_append_kitti : sw_path_append_tum)(
            text, &(SwStampedPose){habit.is_numbered ? i : time, pose});
    }
    g_autofree char *path = write_file("poses.txt", text);
    SwSettings settings = sw_settings_default();
    g_assert_true(sw_settings_set(&settings, "input.poses", path, NULL));
    return settings;
}

static SwPose given_at(const SwScan *scan, double time)
{
    SwPose pose;
    g_assert_true(sw_measurements_get_pose(scan->measurements, time, &pose));
    return pose;
}

/* The steps from the first scan, at each stamp and at the end of each scan. */
static void assert_true_steps(const Reading *reading, guint count)
{
    g_assert_cmpuint(reading->count, >=, count);
    const SwScan *first = reading->scans;
    SwPose start = sw_simulation_pose(yard, (double)first->index * PERIOD);
    for (const SwScan *scan = first; scan < first + count; scan++) {
        double time = (double)scan->index * PERIOD;
        sw_assert_pose_near(sw_pose_between(given_at(first, 0), given_at(scan, 0)),
                            sw_pose_between(start, sw_simulation_pose(yard, time)), 0.01, 1e-3);
        sw_assert_pose_near(sw_pose_between(given_at(first, 0), given_at(scan, PERIOD)),
                            sw_pose_between(start, sw_simulation_pose(yard, time + PERIOD)), 0.06,
                            0.01);
    }
}

static void test_files(void)
{
    g_autofree char *scans = write_yard();
    const Habit habits[] = {
        {0},
        {.count = 160, .interval = 0.03},
        {.is_kitti = TRUE},
        {.is_numbered = TRUE},
        {.time_unit = 1e-9},
        {.time_unit = 1e-3},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(habits); i++) {
        SwSettings settings = write_poses(habits[i]);
        settings.from = i % 3 == 2 ? 1 : 0;
        g_autoptr(Reading) reading = reading_new(scans, &settings);
        assert_true_steps(reading, reading->count);
        g_assert_cmpint(reading->warnings->len > 0, ==, habits[i].time_unit != 0);
    }
}

static void test_headings(void)
{
    static const char *const files[] = {
        "Run of 3 May\nsep=,\nqw,qx,qy,qz,note,X,Y,Z,Time\n0.8,0,0,0.6,a b,1,2,3,5\n",
        "# timestamp tx ty tz qw qx qy qz\n5 1 2 3 0.8 0 0 0.6\n",
        "\"5\",\"1\",\"2\",\"3\",\"0\",\"0\",\"0.6\",\"0.8\"\n",
    };
    for (gsize i = 0; i < G_N_ELEMENTS(files); i++) {
        g_autoptr(GString) text = g_string_new(files[i]);
        g_autofree char *file = write_file("poses.csv", text);
        g_autoptr(GArray) path = sw_path_read(file, &(gboolean){0}, NULL);
        g_assert_cmpuint(path->len, ==, 1);
        g_assert_cmpfloat(g_array_index(path, SwStampedPose, 0).time, ==, 5);
        sw_assert_pose_near(g_array_index(path, SwStampedPose, 0).pose,
                            ((SwPose){{1, 2, 3}, {0, 0, 0.6, 0.8}}), 1e-9, 1e-7);
    }
}

static void test_poses_end_early(void)
{
    g_autofree char *scans = write_yard();
    SwSettings settings = write_poses((Habit){.count = 30});
    g_autoptr(Reading) reading = reading_new(scans, &settings);
    assert_true_steps(reading, 29);
    g_assert_null(reading->scans[31].measurements);
    assert_contains(reading->warnings->str, "14 of the 45 scans without a pose, first at 3.1 s");
}

static void test_scans_without_stamps(void)
{
    g_autofree char *scans = write_yard();
    for (guint i = 0; i < SCANS; i++) {
        g_autofree char *from =
            g_strdup_printf("%s/%u.%u00000.ply", scans, SW_SIMULATION_EPOCH + i / 10, i % 10);
        g_autofree char *to = g_strdup_printf("%s/%06u.ply", scans, i);
        g_assert_no_errno(g_rename(from, to));
    }
    SwSettings settings = write_poses((Habit){0});
    g_autoptr(Reading) reading = reading_new(scans, &settings);
    assert_true_steps(reading, SCANS);
}

static void assert_misfit(const char *recording, const SwSettings *settings, const char *cause)
{
    g_autoptr(GError) error = NULL;
    g_test_message("%s", cause);
    g_assert_null(sw_recording_open(recording, settings, &error));
    assert_contains(error->message, cause);
}

static void test_misfits(void)
{
    g_autofree char *scans = write_yard();
    const struct {
        Habit habit;
        const char *cause;
    } cases[] = {
        {{.is_kitti = TRUE, .count = 44},
         "poses.txt: the count of its poses is 44, and that of the scans 45"},
        {{.delay = 3600}, "do not overlap"},
        {{.delay = -SW_SIMULATION_EPOCH}, "another clock"},
        {{.delay = 1}, "if -1.0 s are added"},
        {{.is_kitti = TRUE, .body_from_sensor = CAMERA_FROM_SENSOR}, "camera’s axes"},
        {{.body_from_sensor = {.rotation = sw_quat_from_euler(0, 0, G_PI / 2)}},
         "their y, −x and z"},
        {{.scale = 1000}, "millimetres"},
        {{.scale = 1 / 0.3048}, "feet"},
        {{.scale = 0.5}, "multiplied by about 2"},
        {{.is_inverted = TRUE}, "inverted"},
        {{.has_w_first = TRUE}, "begin with w"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        SwSettings settings = write_poses(cases[i].habit);
        assert_misfit(scans, &settings, cases[i].cause);
    }
}

/* Scans coincide best there if the sensor stood still. */
static void test_bare_corridor(void)
{
    g_autoptr(SwSimulation) corridor = sw_simulate_corridor(FALSE);
    g_autofree char *folder = sw_test_path("corridor"), *truth = sw_test_path("corridor/truth.tum");
    g_assert_true(sw_simulation_write_folder(corridor, folder, NULL, NULL));
    SwSettings settings = sw_settings_default();
    g_assert_true(sw_settings_set(&settings, "input.poses", truth, NULL));
    g_autoptr(Reading) reading = reading_new(folder, &settings);
    g_assert_cmpstr(reading->warnings->str, ==, "");
}

static void test_kitti_calibration(void)
{
    g_autofree char *scans = write_yard();
    g_autoptr(GString) text = g_string_new("P0: 1 0 0 0 0 1 0 0 0 0 1 0\nTr: ");
    sw_path_append_kitti(text, &(SwStampedPose){0, CAMERA_FROM_SENSOR});
    g_free(write_file("yard/calib.txt", text));
    for (int is_camera = 0; is_camera < 2; is_camera++) {
        SwSettings settings = write_poses(
            (Habit){.is_kitti = TRUE,
                    .body_from_sensor = is_camera ? CAMERA_FROM_SENSOR : SW_POSE_IDENTITY});
        g_autoptr(Reading) reading = reading_new(scans, &settings);
        assert_true_steps(reading, SCANS);
        g_assert_cmpint(strstr(reading->warnings->str, "calib.txt") != NULL, ==, is_camera);
    }
}

static void test_offered_and_not_used(void)
{
    g_autofree char *scans = write_yard(), *truth = sw_test_path("yard/truth.tum");
    g_autoptr(GString) text = g_string_new("1 2 3\n4 5 6\n");
    g_free(write_file("yard/notes.txt", text));
    g_autoptr(Reading) reading = reading_new(scans, NULL);
    g_assert_cmpstrv(reading->info->poses, ((const char *[]){truth, NULL}));
    g_assert_null(reading->scans->measurements);
}

static void wire_pose(Wire *wire, double time, const char *parent, const char *child, SwPose pose)
{
    if (wire->encoding == ROS1)
        wire_uint(wire, 0, 4);
    wire_time(wire, BAG_START + llround(time * 1e9));
    wire_string(wire, parent);
    if (child)
        wire_string(wire, child);
    guint64 words[7];
    memcpy(words, &pose, sizeof words);
    for (int i = 0; i < 7; i++)
        wire_uint(wire, words[i], 8);
}

static GString *encode_cloud(guint index, Encoding encoding)
{
    static const char *const names[] = {"x", "y", "z", "time"};
    g_auto(SwScan) scan = {0};
    sw_simulation_scan(yard, index, &scan);
    const SwCloud *cloud = &scan.cloud;
    Wire wire = wire_new(encoding);
    wire_header(&wire, BAG_START + llround(scan.time * 1e9));
    wire_uint(&wire, 1, 4);
    wire_uint(&wire, cloud->count, 4);
    wire_uint(&wire, G_N_ELEMENTS(names), 4);
    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        wire_string(&wire, names[i]);
        wire_uint(&wire, 4 * i, 4);
        wire_uint(&wire, 7, 1);
        wire_uint(&wire, 1, 4);
    }
    wire_uint(&wire, 0, 1);
    wire_uint(&wire, 16, 4);
    for (int i = 0; i < 2; i++)
        wire_uint(&wire, 16ULL * cloud->count, 4);
    for (guint i = 0; i < cloud->count; i++) {
        const float values[] = {cloud->x[i], cloud->y[i], cloud->z[i], cloud->time[i]};
        g_string_append_len(wire.bytes, (const char *)values, sizeof values);
    }
    wire_uint(&wire, 1, 1);
    return wire.bytes;
}

/* "odom" drifts in "map", so that only the whole chain of tf gives the truth. */
static void add_poses(GArray *messages, double time, Encoding encoding)
{
    gint64 recorded = BAG_START + llround(time * 1e9);
    SwPose sensor = sw_simulation_pose(yard, time);
    SwPose base = sw_pose_compose(sensor, sw_pose_inverse(BASE_FROM_SENSOR));
    Wire odometry = wire_new(encoding), of_base = wire_new(encoding),
         of_sensor = wire_new(encoding);
    Wire tf = wire_new(encoding);
    wire_pose(&odometry, time, "map", "/base_link", base);
    wire_pose(&of_base, time, "map", NULL, base);
    wire_pose(&of_sensor, time, "map", NULL, sensor);
    wire_uint(&tf, 3, 4);
    wire_pose(&tf, time, "base_link", "wheel",
              (SwPose){.rotation = sw_quat_from_euler(0, time, 0)});
    wire_pose(&tf, time, "map", "odom", MAP_FROM_ODOM(time));
    wire_pose(&tf, time, "odom", "base_link", sw_pose_between(MAP_FROM_ODOM(time), base));
    messages_add(messages, "/odom", "nav_msgs/Odometry", recorded, odometry.bytes);
    messages_add(messages, "/base", "geometry_msgs/PoseStamped", recorded, of_base.bytes);
    messages_add(messages, "/sensor", "geometry_msgs/PoseStamped", recorded, of_sensor.bytes);
    messages_add(messages, "/tf", "tf2_msgs/TFMessage", recorded, tf.bytes);
}

static char *write_bag(const char *name, BagOptions options, gboolean has_static)
{
    g_autoptr(GArray) messages = messages_new();
    if (has_static) {
        SwPose base_from_mast = {{1, 0, 1}, sw_quat_from_euler(0.3, 0, 0)};
        Wire wire = wire_new(options.encoding);
        wire_uint(&wire, 2, 4);
        wire_pose(&wire, 0, "mast", "lidar", sw_pose_between(base_from_mast, BASE_FROM_SENSOR));
        wire_pose(&wire, 0, "base_link", "mast", base_from_mast);
        messages_add(messages, "/tf_static", "tf2_msgs/TFMessage", BAG_START, wire.bytes);
    }
    for (guint i = 0; i < SCANS; i++) {
        for (int k = 0; k < 3; k++)
            add_poses(messages, (i + k / 3.0) * PERIOD + 0.004, options.encoding);
        messages_add(messages, "/points", "sensor_msgs/PointCloud2",
                     BAG_START + llround((i + 1) * PERIOD * 1e9),
                     encode_cloud(i, options.encoding));
    }
    g_autoptr(GString) content = bag_make(messages, options);
    return write_file(name, content);
}

static void test_topics(void)
{
    const BagOptions bags[] = {{ROSBAG}, {MCAP, .encoding = CDR}};
    static const char *const topics[] = {"/odom", "/base", "sensor", "/tf", NULL};
    for (gsize i = 0; i < G_N_ELEMENTS(bags); i++) {
        g_autofree char *path = write_bag(i ? "ride.mcap" : "ride.bag", bags[i], TRUE);
        SwSettings settings = sw_settings_default();
        for (const char *const *topic = topics; *topic; topic++) {
            g_test_message("%s", *topic);
            g_strlcpy(settings.poses, *topic, sizeof settings.poses);
            g_autoptr(Reading) reading = reading_new(path, &settings);
            assert_true_steps(reading, SCANS);
            g_assert_cmpstrv(reading->info->poses,
                             ((const char *[]){"/odom", "/base", "/sensor", "/tf", NULL}));
        }
        g_strlcpy(settings.poses, "/tf:odom", sizeof settings.poses);
        g_autoptr(Reading) reading = reading_new(path, &settings);
        sw_assert_pose_near(given_at(&reading->scans[40], 0),
                            sw_pose_between(MAP_FROM_ODOM(4), sw_simulation_pose(yard, 4)), 0.01,
                            1e-3);
    }
}

static void test_wrong_topics(void)
{
    g_autofree char *path = write_bag("ride.db3", (BagOptions){DB3, .encoding = CDR}, FALSE);
    static const char *const cases[][2] = {
        {"/nothing", "has poses on /odom, /base, /sensor, /tf"},
        {"/points", "nor a topic with poses"},
        {"/tf", "ties none of them to the scans’ frame “lidar”"},
        {"/odom", "other axes"},
        {"/sensor:earth", "no frame “earth”"},
    };
    SwSettings settings = sw_settings_default();
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_strlcpy(settings.poses, cases[i][0], sizeof settings.poses);
        assert_misfit(path, &settings, cases[i][1]);
    }
    settings = write_poses((Habit){.is_kitti = TRUE, .count = 50});
    assert_misfit(path, &settings, "is 50, and that of the scans 45");
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    yard = simulate_yard();
    g_test_add_func("/poses/files", test_files);
    g_test_add_func("/poses/headings", test_headings);
    g_test_add_func("/poses/end-early", test_poses_end_early);
    g_test_add_func("/poses/scans-without-stamps", test_scans_without_stamps);
    g_test_add_func("/poses/misfits", test_misfits);
    g_test_add_func("/poses/bare-corridor", test_bare_corridor);
    g_test_add_func("/poses/kitti-calibration", test_kitti_calibration);
    g_test_add_func("/poses/offered-and-not-used", test_offered_and_not_used);
    g_test_add_func("/poses/topics", test_topics);
    g_test_add_func("/poses/wrong-topics", test_wrong_topics);
    int status = g_test_run();
    sw_simulation_free(yard);
    return status;
}
