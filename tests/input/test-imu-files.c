/* IMUs in files of their own: tables, and KITTI's oxts. */
#include "imu-writer.h"

#include <math.h>

#define PLAIN "time,gyro_x,gyro_y,gyro_z,accel_x,accel_y,accel_z\n"
#define MANDEYE "timestamp gyroX gyroY gyroZ accX accY accZ imuId timestampUnix\n"
#define IN_REACH 660 /* samples from -1.25 to 5.35 s, around scans from 0 to 3.9 s */
#define LEAD 0.003   /* keeps the samples off the edges of the margins */
#define EXACT 1e-6

static char *write_scans(const char *folder, gboolean has_stamps)
{
    g_auto(SwScan) scan = {0};
    for (guint i = 0; i < 40; i++) {
        g_autofree char *name =
            has_stamps ? g_strdup_printf("%s/%u.%u.pcd", folder, 1700002000 + i / 10, i % 10)
                       : g_strdup_printf("%s/%u.pcd", folder, i);
        make_ring(&scan, 0, 0, 1);
        scan.cloud.count = i == 20 ? 0 : scan.cloud.count;
        write_cloud_file(name, &scan);
    }
    return sw_test_path(folder);
}

static void append_number(GString *to, const char *format, double number)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append(to, g_ascii_formatd(text, sizeof text, format, number));
}

/* In `row`, these stand for numbers: T the time, M that in ms, N in ns, S and F its whole seconds
 * and their rest in ns, B that of another clock in ns; R the rate about x, D that in degrees. */
static GString *make_table(const char *heading, const char *row, int first, int end)
{
    GString *table = g_string_new(heading);
    for (int i = first; i < end; i++) {
        double time = i / 100.0 + LEAD, stamp = IMU_START + time;
        const double numbers[] = {stamp,
                                  1e3 * stamp,
                                  time,
                                  time / SW_DEGREE,
                                  1e9 * stamp,
                                  floor(stamp),
                                  1e9 * (time - floor(time)),
                                  1e9 * (time + 50)};
        for (const char *c = row, *letters = "TMRDNSFB"; *c; c++) {
            const char *letter = strchr(letters, *c);
            if (letter)
                append_number(table, letter - letters < 4 ? "%.7f" : "%.0f",
                              numbers[letter - letters]);
            else
                g_string_append_c(table, *c);
        }
    }
    return table;
}

static void write_table(const char *name, const char *heading, const char *row, int first, int end)
{
    g_autoptr(GString) table = make_table(heading, row, first, end);
    g_free(write_file(name, table));
}

static void write_plain(const char *name)
{
    write_table(name, PLAIN, "T,R,0.25,-0.5,1,-2,9.5\n", -300, 800);
}

static Reading *read_with(const char *path, const char *key, const char *value)
{
    SwSettings settings = sw_settings_default();
    g_assert_true(sw_settings_set(&settings, key, value, NULL));
    return reading_new(path, &settings);
}

static void assert_whole(const char *folder, const char *told)
{
    g_autoptr(Reading) reading = reading_new(folder, NULL);
    g_assert_cmpuint(assert_true_imu(reading, 0, EXACT), ==, IN_REACH);
    if (told)
        assert_contains(reading->warnings->str, told);
    else
        g_assert_cmpstr(reading->warnings->str, ==, "");
}

static void test_columns(void)
{
    static const char *const forms[][3] = {
        {PLAIN, "T,R,0.25,-0.5,1,-2,9.5\n"},
        {"", "T R 0.25 -0.5 1 -2 9.5\r"},
        {"", "M,1,-2,9.5,R,0.25,-0.5\n", "accelerations are read as coming before"},
        {"\xEF\xBB\xBFRide 1 2 3 4\r\n\r\n" PLAIN, "T,R,0.25,-0.5,1,-2,9.5\r\n"},
        {"#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
         "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]\n",
         "N,R,0.25,-0.5,1,-2,9.5\n"},
        {MANDEYE, "N R 0.25 -0.5 1 -2 9.5 0 B\n"},
        {MANDEYE, "B R 0.25 -0.5 1 -2 9.5 0 N\n"},
        {"ax (g);ay [mg];az;Gyro X (°/s);gy_dps;gz;t\n",
         "0,1019716;-203,9432;9,5;D;14,323945;-0,5;T\n"},
        {"t\twx\twy\twz\tax\tay\taz\nms\tdeg/s\trad/s\trad/s\tm/s²\tm/s²\tm/s²\n",
         "M\tD\t0.25\t-0.5\t1\t-2\t9.5\n"},
        {"sec,nanosec,frame,gyr_x,gyr_y,gyr_z,gyr_x_bias,acc_x,acc_y,acc_z\n",
         "S,F,imu,R,0.25,-0.5,7,1,-2,9.5\n"},
        {"%time,field.header.stamp,field.angular_velocity.x,field.angular_velocity.y,"
         "field.angular_velocity.z,field.linear_acceleration.x,field.linear_acceleration.y,"
         "field.linear_acceleration.z\n",
         "S000000000,N,R,0.25,-0.5,1,-2,9.5\n"},
    };
    g_autofree char *folder = write_scans("ride/scans", TRUE);
    for (gsize i = 0; i < G_N_ELEMENTS(forms); i++) {
        g_test_message("form %zu", i);
        write_table("ride/imu.csv", forms[i][0], forms[i][1], -300, 800);
        assert_whole(folder, forms[i][2]);
    }
    g_autoptr(GString) plain = make_table(PLAIN, "T,R,0.25,-0.5,1,-2,9.5\r\n", -300, 800);
    g_autoptr(GString) wide = g_string_new("\xFF\xFE");
    for (gsize i = 0; i < plain->len; i++)
        append_uint(wide, (guint8)plain->str[i], 2, FALSE);
    g_free(write_file("ride/imu.csv", wide));
    assert_whole(folder, NULL);

    write_table("ride/imu.csv", "", "T,R,0.25,-0.5\n", 0, 100);
    g_autoptr(Reading) gyro = reading_new(folder, NULL);
    g_autoptr(GArray) samples = reading_get_imu(gyro);
    g_assert_cmpuint(samples->len, ==, 100);
    g_assert_cmpfloat(g_array_index(samples, SwMeasurement, 9).imu.rate.y, ==, 0.25);
    g_assert_cmpfloat(sw_vec3_norm(g_array_index(samples, SwMeasurement, 9).imu.force), ==, 0);
}

static void test_range(void)
{
    g_autofree char *folder = write_scans("scans", TRUE);
    g_autoptr(GString) poses = make_table("", "T 0 0 0 0 0 0 1\n", -100, 500);
    g_autofree char *pose_file = write_file("poses.tum", poses);
    SwSettings settings = sw_settings_default();
    write_plain("scans/IMU.csv");
    settings.from = 1.5;
    settings.to = 2.5;
    g_strlcpy(settings.poses, pose_file, sizeof settings.poses);
    g_autoptr(Reading) reading = reading_new(folder, &settings);
    g_autoptr(GArray) samples = reading_get_imu(reading);
    SwPose pose;
    g_assert_cmpuint(assert_true_imu(reading, 0, EXACT), ==, 370);
    g_assert_cmpfloat_with_epsilon(g_array_index(samples, SwMeasurement, 0).time, 0.25 + LEAD,
                                   EXACT);
    g_assert_cmpuint(reading->scans[1].measurements->len, ==, 10 + 1);
    g_assert_true(sw_measurements_get_pose(reading->scans[1].measurements, 0, &pose));
}

static void test_choice(void)
{
    g_autofree char *folder = write_scans("scans", TRUE), *file = sw_test_path("imu.csv");
    SwSettings settings = sw_settings_default();
    g_strlcpy(settings.imu_stream, "absent.csv", sizeof settings.imu_stream);
    assert_refused(folder, &settings, SW_ERROR_ARGUMENT, "has no IMU, and “absent.csv”");
    write_plain("imu.csv");
    assert_refused(folder, &settings, SW_ERROR_ARGUMENT, file);

    g_autoptr(Reading) off = read_with(folder, "imu.mode", "off");
    g_assert_null(off->info->imu);
    g_assert_cmpstrv(off->info->imus, ((const char *[]){file, NULL}));
    g_assert_cmpuint(assert_true_imu(off, 0, EXACT), ==, 0);

    write_table("mav0/imu0/data.csv", "", "N,R,0.25,-0.5,1,-2,9.5\n", 0, 70);
    g_autoptr(Reading) named = read_with(folder, "imu.stream", "mav0/imu0/data.csv");
    g_assert_true(g_str_has_suffix(named->info->imu, "/mav0/imu0/data.csv"));
    g_assert_null(named->info->sensor_from_imu);
    g_assert_cmpuint(assert_true_imu(named, 0, EXACT), ==, 70);
}

static void test_series(void)
{
    const char *rows = "N 7 7 7 7 7 7 1 B\nN R 0.25 -0.5 1 -2 9.5 0 B\n";
    g_autofree char *folder = write_scans("scans", TRUE);
    write_table("scans/imu0000.csv", MANDEYE, rows, 0, 0);
    write_table("scans/imu0001.csv", MANDEYE, rows, -300, 100);
    write_table("scans/imu0002.csv", MANDEYE, rows, 100, 800);
    assert_whole(folder, "imu0000.csv:1); reading");
    g_autoptr(Reading) other = read_with(folder, "imu.stream", "imu0000.csv:1");
    g_autoptr(GArray) samples = reading_get_imu(other);
    g_assert_cmpuint(samples->len, ==, IN_REACH);
    g_assert_cmpfloat(g_array_index(samples, SwMeasurement, 500).imu.rate.x, ==, 7);
}

static void test_broken(void)
{
    static const char *const forms[][3] = {
        {"", "", "imu.csv: it has no rows of numbers"},
        {"time,ax,ay,az\n", "T,1,2,3\n", "imu.csv: its columns are not known"},
        {"", "T,1,2,3,4,5,6,7,8,9\n", "imu.csv: its columns are not known"},
        {PLAIN, "T,0,5,0,25,-0,5,1,-2,9,5\n", "imu.csv: its rows do not fit"},
        {PLAIN, "B,R,0.25,-0.5,1,-2,9.5\n",
         "imu.csv: is not used, because its times do not overlap"},
    };
    g_autofree char *folder = write_scans("scans", TRUE), *counted = write_scans("counted", FALSE);
    for (gsize i = 0; i < G_N_ELEMENTS(forms); i++) {
        write_table("imu.csv", forms[i][0], forms[i][1], 0, 100);
        g_autoptr(Reading) reading = reading_new(folder, NULL);
        g_assert_cmpuint(reading->count, ==, 40);
        g_assert_cmpuint(assert_true_imu(reading, 0, EXACT), ==, 0);
        assert_contains(reading->warnings->str, forms[i][2]);
    }
    g_autoptr(GString) table = make_table(PLAIN, "T,R,0.25,-0.5,1,-2,9.5\n", 0, 100);
    g_string_insert(table, strlen(PLAIN), "n/a,0,0,0,1,2,3\n");
    g_free(write_file("imu.csv", g_string_truncate(table, table->len - 8)));
    g_autoptr(Reading) cut = reading_new(folder, NULL), untimed = reading_new(counted, NULL);
    g_assert_cmpuint(assert_true_imu(cut, 0, EXACT), ==, 99);
    assert_contains(
        cut->warnings->str,
        "2 rows are left out, because they do not fit the columns; the first is line 2");
    g_assert_null(untimed->info->imu);
    assert_contains(untimed->warnings->str, "cannot be matched to scans that have no times");
}

static void write_oxts(const char *drive, int rate)
{
    g_autoptr(GString) times = g_string_new(NULL), record = g_string_new(NULL);
    for (int i = 0; i < 2 * rate; i++) {
        g_autofree char *name = g_strdup_printf("%s/oxts/data/%010d.txt", drive, i);
        g_string_append_printf(times, "2023-11-14 22:46:%02d.%09d\n", 40 + i / rate,
                               i % rate * (1000000000 / rate));
        g_string_assign(record, "49 8 114 0 0 0 0 0 0 0 0 1 -2 9.5 7 7 7 ");
        append_number(record, "%.2f", (double)i / rate);
        g_free(write_file(name, g_string_append(record, " 0.25 -0.5 7 7 7 0 0 4 8 4 4 0\n")));
    }
    g_autofree char *name = g_strdup_printf("%s/oxts/timestamps.txt", drive);
    g_free(write_file(name, times));
}

static void test_kitti(void)
{
    g_autofree char *day = sw_test_path("day");
    g_autoptr(GString) calibration =
        g_string_new("calib_time: 25-May-2012 16:47:16\nR: 0 -1 0 1 0 0 0 0 1\nT: -0.8 0.3 -0.7\n");
    g_free(write_scans("day/drive_sync/velodyne_points/data", TRUE));
    g_free(write_file("day/calib_imu_to_velo.txt", calibration));
    write_oxts("day/drive_sync", 10);
    g_autoptr(Reading) synced = reading_new(day, NULL);
    const SwPose mounting = {{-0.8, 0.3, -0.7}, sw_quat_from_euler(0, 0, G_PI / 2)};
    g_assert_cmpuint(assert_true_imu(synced, 0, EXACT), ==, 20);
    sw_assert_pose_near(*synced->info->sensor_from_imu, mounting, 1e-9, 1e-7);

    write_oxts("day/drive_extract", 100);
    g_autoptr(Reading) full = reading_new(day, NULL);
    g_assert_cmpuint(assert_true_imu(full, 0, EXACT), ==, 200);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/imu-files/columns", test_columns);
    g_test_add_func("/imu-files/range", test_range);
    g_test_add_func("/imu-files/choice", test_choice);
    g_test_add_func("/imu-files/series", test_series);
    g_test_add_func("/imu-files/broken", test_broken);
    g_test_add_func("/imu-files/kitti", test_kitti);
    return g_test_run();
}
