#include "base/error.h"
#include "output/path.h"
#include "support/support.h"

static GArray *read_text(const char *text, gssize size, gboolean *has_times, GError **error)
{
    g_autofree char *file = sw_test_path("path.txt");
    g_assert_true(g_file_set_contents(file, text, size, NULL));
    return sw_path_read(file, has_times, error);
}

static void test_round_trip(void)
{
    for (int is_tum = 0; is_tum < 2; is_tum++) {
        SwRandom random = {1};
        SwStampedPose poses[40];
        g_autoptr(GString) text = g_string_new(NULL);
        for (guint i = 0; i < G_N_ELEMENTS(poses); i++) {
            poses[i] = (SwStampedPose){(is_tum ? 1700000000.123456 : 0) + 0.1 * i,
                                       sw_test_random_pose(&random, 5e6, 3)};
            (is_tum ? sw_path_append_tum : sw_path_append_kitti)(text, &poses[i]);
        }
        gboolean has_times;
        g_autoptr(GArray) path = read_text(text->str, -1, &has_times, NULL);
        g_assert_cmpint(has_times, ==, is_tum);
        g_assert_cmpuint(path->len, ==, G_N_ELEMENTS(poses));
        for (guint i = 0; i < path->len; i++) {
            SwStampedPose found = g_array_index(path, SwStampedPose, i);
            g_assert_cmpfloat_with_epsilon(found.time, poses[i].time, 1e-6);
            sw_assert_pose_near(found.pose, poses[i].pose, 1e-6, 1e-7);
        }
    }
}

static void assert_two_poses(const char *text, gssize size)
{
    gboolean has_times;
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) path = read_text(text, size, &has_times, &error);
    g_assert_no_error(error);
    g_assert_cmpuint(path->len, ==, 2);
    g_assert_cmpfloat(g_array_index(path, SwStampedPose, 0).time, ==, 0.5);
    g_assert_cmpfloat(g_array_index(path, SwStampedPose, 1).pose.translation.y, ==, -2.25);
}

static void test_spellings(void)
{
    static const char *const texts[] = {
        "0.5 0 0 0 0 0 0 1\n1 0 -2.25 0 0 0 0 1",
        "# a comment\r\n\r\n0.5\t0 0 0 0 0 0 1\r\n# another\r\n 1 0 -225e-2 0 0 0 0 1 \r\n\r\n",
        "time,x,y,z,qx,qy,qz,qw\n0.5,0,0,0,0,0,0,1\n1,0,-2.25,0,0,0,0,1\n",
        "\uFEFF0,5;0;0;0;0;0;0;1\r\n1;0;-2,25;0;0;0;0;1\r\n",
        "0.5, 0, 0, 0, 0, 0, 0, 1\n1,0,-2.25,0,0,0,0,1\n",
    };
    for (gsize i = 0; i < G_N_ELEMENTS(texts); i++)
        assert_two_poses(texts[i], -1);

    glong units;
    g_autofree gunichar2 *wide = g_utf8_to_utf16(texts[3], -1, NULL, &units, NULL);
    assert_two_poses((const char *)wide, 2 * units);
}

static void test_faults(void)
{
    static const struct {
        const char *text, *message;
    } cases[] = {
        {"", "no poses"},
        {"1 2 3\n", "line 1: every line needs 8"},
        {"0 0 0 0 0 0 0 1\n1 0 0 0 0 1 0 0 0 0 1 0\n", "line 2: every line needs 8"},
        {"0 0 0 0 0 0 0 1\n\n1 nan 0 0 0 0 0 1\n", "line 3: every line needs 8"},
        {"0 0 0 0 0 0 0 1\r\r\n1 0 0 0 0 0 0\r", "line 3: every line needs 8"},
        {"0 0 0 0 0 0 0 0\n", "line 1: its numbers are not a rotation"},
        {"1 0 0 0 0 1 0 0 0 0 -1 0\n", "line 1: its numbers are not a rotation"},
        {"1 0 0 0 0 0 0 1\n1 0 0 0 0 0 0 1\n", "line 2: its time"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        gboolean has_times;
        g_autoptr(GError) error = NULL;
        g_assert_null(read_text(cases[i].text, -1, &has_times, &error));
        g_assert_nonnull(strstr(error->message, "path.txt: "));
        g_assert_nonnull(strstr(error->message, cases[i].message));
    }
}

/* The camera looks along z with y down. It moves 5 m ahead and 1 m up. */
static void test_kitti_calibration(void)
{
    gboolean has_times;
    g_autoptr(GArray) path = read_text("1 0 0 0 0 1 0 -1 0 0 1 5\n", -1, &has_times, NULL);
    g_autofree char *file = sw_test_path("calib.txt");
    g_autoptr(GError) error = NULL;
    g_assert_true(g_file_set_contents(file, "P0: 1 2 3\n", -1, NULL));
    g_assert_false(sw_path_apply_calibration(path, file, &error));
    g_assert_error(error, SW_ERROR, SW_ERROR_DAMAGED);

    g_assert_true(
        g_file_set_contents(file, "P0: 1 2 3\nTr: 0 -1 0 0 0 0 -1 -0.08 1 0 0 -0.27\n", -1, NULL));
    g_assert_true(sw_path_apply_calibration(path, file, NULL));
    SwPose expected = {{5, 0, 1}, SW_QUAT_IDENTITY};
    sw_assert_pose_near(g_array_index(path, SwStampedPose, 0).pose, expected, 1e-9, 1e-7);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/paths/round-trip", test_round_trip);
    g_test_add_func("/paths/spellings", test_spellings);
    g_test_add_func("/paths/faults", test_faults);
    g_test_add_func("/paths/kitti-calibration", test_kitti_calibration);
    return g_test_run();
}
