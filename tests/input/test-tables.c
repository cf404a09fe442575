/* XYZ and CSV text, LAS, bare floats, and files that only look like them. */
#include "reading.h"

static Reading *read_content(const GString *content)
{
    g_autofree char *path = write_file("cloud", content);
    return reading_new(path, NULL);
}

/* Both forms hold (1.5, -2, 3) and (4, 5.25, 6). */
static void assert_two_points(const Reading *reading, float intensity)
{
    const SwCloud *cloud = &reading->scans[0].cloud;
    g_assert_cmpstr(reading->warnings->str, ==, "");
    g_assert_cmpuint(cloud->count, ==, 2);
    g_assert_true(cloud->x[0] == 1.5 && cloud->y[0] == -2 && cloud->z[0] == 3);
    g_assert_true(cloud->x[1] == 4 && cloud->y[1] == 5.25 && cloud->z[1] == 6);
    g_assert_cmpfloat(cloud->intensity[1], ==, intensity);
}

static void test_text(void)
{
    const struct {
        const char *text;
        float intensity;
    } cases[] = {
        {"1.5 -2 3\n4 5.25 6"},
        {"  1.5\t-2\t3\t7\r\r4\t5.25\t6\t8\r", 8},
        {"1.5, -2, 3, 255, 0, 0\n4, 5.25, 6, 0, 255, 0\n"},
        {"2\n1,5 -2 3 7 1 1 1\n4 5,25 6 8 1 1 1\n", 8},
        {"\xEF\xBB\xBFYard, north "
         "side\r\n\r\nX;Y;Z;Intensity\r\n1,5;-2;3;7\r\n;;;\r\n4;5,25;6;8\r\n",
         8},
        {"# made by hand\n# x y z\n1.5 -2 3\n# more\n4 5.25 6\n"},
        {"//X Y Z Scalar_field\n1.5 -2 3 0\n4 5.25 6 0\n"},
        {",z,label,y,x,note\n0,3,\"wall, low\",-2,1.5,\n1,6,,5.25,4\n2,,,,,\n"},
        {"\"x\",\"y\",\"z\"\n\"1,5\",\"-2\",\"3\"\n\"4\",\"5,25\",\"6\"\n"},
        {"x,y,z,i\nmm,m,m,-\n1500,−2,3,\n4000,5.25,6,\n"},
        {"x,y,z\n1.5,-2,3\nn/a,1,1\n1,NA,1\n4,5.25,6\n"},
        {"//X Y Z\n2\n1.5 -2 3\n4 5.25 6\n"},
        {"# RANGE (mm), REFLECTIVITY, X1 (m), Y1 (m), Z1 (m)\n9,7,1.5,-2,3\n9,8,4,5.25,6\n", 8},
        {"X (mm),Y (cm),Z (m)\n1500,-200,3\n4000,525,6\n"},
        {"x [mm] y [cm] z [m]\n1500 -200 3\n4000 525 6\n"},
        {"intensity,Points_m_XYZ:0,Points_m_XYZ:1,Points_m_XYZ:2\n7,1.5,-2,3\n8,4,5.25,6\n", 8},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GString) content = g_string_new(cases[i].text);
        g_test_message("case %zu", i);
        g_autoptr(Reading) reading = read_content(content);
        assert_two_points(reading, cases[i].intensity);

        glong units = 0;
        g_autofree gunichar2 *wide = g_utf8_to_utf16(content->str, -1, NULL, &units, NULL);
        g_autoptr(GString) utf16 = g_string_new_len((const char *)wide, 2 * units);
        g_autoptr(Reading) decoded = read_content(utf16);
        assert_two_points(decoded, cases[i].intensity);
    }
}

static void test_other_text(void)
{
    const struct {
        const char *text, *cause;
    } cases[] = {
        {"time,latitude,longitude\n1,48.1,11.5\n", "heading that names x, y and z"},
        {"1 0 0 0 0 1 0 0 0 0 1 0\n", "holds poses"},
        {"# stamp x y z qx qy qz qw\n1.5 1 2 3 0 0 0.6 0.8\n", "holds poses"},
        {"1 0 0 5\n0 1 0 0\n0 0 1 0\n0 0 0 1\n", "holds poses"},
        {"Channel,Elevation,Azimuth\n1,15,0\n", "calibration"},
        {"{\"beam_altitude_angles\": []}", "Ouster"},
        {"\x1F\x8B\x08", "gzip"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GString) content = g_string_new(cases[i].text);
        g_autofree char *path = write_file("1.csv", content);
        assert_refused(path, NULL, SW_ERROR_UNSUPPORTED, cases[i].cause);
    }
    g_autoptr(GString) content = g_string_new("x;y;z\n1;2;3\n1.234,5;2;3\n4;5;6\n");
    g_autofree char *path = write_file("1.csv", content);
    assert_refused(path, NULL, SW_ERROR_DAMAGED, "line 3 does not fit the header: “1.234,5;2;3");
}

static void pad_to(GString *content, gsize size)
{
    while (content->len < size)
        g_string_append_c(content, 0);
}

static GString *make_las(guint format, guint64 claimed)
{
    const double transform[] = {0.25, 0.25, 0.5, 1, 0, 10}, times[] = {300000.25, 300000.3};
    const int points[][3] = {{2, -8, -14}, {12, 21, -8}};
    gboolean is_new = (format & 15) >= 6;
    gsize record = 71, start = is_new ? 380 : 230;
    GString *file = g_string_new("LASF");
    pad_to(file, 24);
    append_uint(file, is_new ? 0x0401 : 0x0201, 2, FALSE);
    pad_to(file, 96);
    append_uint(file, start, 8, FALSE);
    append_uint(file, format | record << 8 | (is_new ? 0 : claimed << 24), 7, FALSE);
    pad_to(file, 131);
    g_string_append_len(file, (const char *)transform, sizeof transform);
    pad_to(file, is_new ? 247 : 0);
    append_uint(file, claimed, is_new ? 8 : 0, FALSE);
    for (gsize i = 0; i < 2; i++) {
        pad_to(file, start + i * record);
        g_string_append_len(file, (const char *)points[i], sizeof points[i]);
        append_uint(file, 60000, 2, FALSE);
        pad_to(file, start + i * record + (is_new ? 22 : 20));
        g_string_append_len(file, (const char *)&times[i], sizeof times[i]);
    }
    pad_to(file, start + 2 * record);
    return file;
}

static void test_las(void)
{
    const guint formats[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
    for (gsize i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_autoptr(GString) content = make_las(formats[i], 2);
        g_autoptr(Reading) reading = read_content(content);
        assert_two_points(reading, 60000);
        g_assert_cmpfloat_with_epsilon(reading->scans[0].cloud.time[1],
                                       formats[i] == 0 || formats[i] == 2 ? 0 : 0.05, 1e-6);
    }
    g_autoptr(GString) laz = make_las(0x80 | 6, 2), huge = make_las(6, 1000000000),
                       sound = make_las(6, 2);
    g_autofree char *folder = sw_test_path("run"), *path = write_file("huge.las", huge);
    g_free(write_file("run/1.laz", laz));
    assert_refused(folder, NULL, SW_ERROR_UNSUPPORTED, "Convert it to LAS with");
    assert_refused(path, NULL, SW_ERROR_UNSUPPORTED, "1000000000");
    assert_survives_damage("damaged", sound);
}

/* Either file has a size that suits both lengths of record. */
static void test_bare_floats(void)
{
    for (gsize values = 4; values <= 5; values++) {
        g_autoptr(GString) content = g_string_new(NULL);
        for (int i = 0; i < 100; i++) {
            const float point[] = {(float)i + 0.5F, 2, 3, 7, (float)(i % 32)};
            g_string_append_len(content, (const char *)point, (gssize)(values * sizeof *point));
        }
        g_autofree char *path = write_file("scan.bin", content);
        g_autoptr(Reading) reading = reading_new(path, NULL);
        g_assert_cmpuint(reading->scans[0].cloud.count, ==, 100);
        SwPoint last = sw_cloud_get(&reading->scans[0].cloud, 99);
        g_assert_true(last.x == 99.5 && last.y == 2 && last.z == 3 && last.intensity == 7);
        g_assert_cmpuint(last.ring, ==, values == 5 ? 3 : 0);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/tables/text", test_text);
    g_test_add_func("/tables/other-text", test_other_text);
    g_test_add_func("/tables/las", test_las);
    g_test_add_func("/tables/bare-floats", test_bare_floats);
    return g_test_run();
}
