#include "reading.h"

#include "input/parsing/lzf.h"

#include <locale.h>
#include <math.h>

#define POINTS 7001 /* several blocks, and no multiple of any vector's width */
#define STAMP 1700000000.5
#define NAME "1700000000.5.cloud"

typedef enum {
    PCD_BINARY,
    PCD_TEXT,
    PCD_PACKED,
    PLY_LITTLE,
    PLY_BIG,
    PLY_TEXT,
    FORMS
} Form;
typedef enum {
    X,
    Y,
    Z,
    INTENSITY,
    RING,
    TIME,
    OTHER
} Quantity;

/* A field holds `scale` times its quantity plus `shift`. */
typedef struct {
    const char *name, *type; /* as in a PCD header: "F4" */
    Quantity quantity;
    double scale, shift;
} Field;

typedef struct {
    Form form;
    Field fields[10]; /* ends with an empty one */
    guint points;
    gboolean has_bad_points; /* one before each good point */
    gboolean packs_filler;
} Cloud;

#define XYZI                                                                                       \
    {"x", "F4", X, 1}, {"y", "F4", Y, 1}, {"z", "F4", Z, 1},                                       \
    {                                                                                              \
        "intensity", "F4", INTENSITY, 1                                                            \
    }

static const Cloud usual = {
    PCD_BINARY, {XYZI, {"ring", "U2", RING, 1}, {"time", "F4", TIME, 1}}, POINTS};

static double get_truth(guint point, Quantity quantity)
{
    double values[] = {1 + point / 8.0,
                       -(double)(point % 100),
                       point % 7 / 4.0,
                       point % 256,
                       point % 16,
                       0.1 * point / POINTS,
                       0};
    return values[quantity];
}

static double get_value(const Cloud *cloud, guint record, const Field *field)
{
    const double bad[] = {NAN, INFINITY, -1e30, 0};
    guint point = cloud->has_bad_points ? record / 2 : record;
    if (cloud->has_bad_points && record % 2 == 0)
        return field->quantity == point % 3 ? bad[point % 4] : 0;
    return field->scale * get_truth(point, field->quantity) + field->shift;
}

static void append_value(GString *to, Form form, const char *type, double value)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    union {
        double wide;
        float narrow;
        guint64 wide_bits;
        guint32 narrow_bits;
    } number = {value};
    gsize size = (gsize)(type[1] - '0');
    if (form == PCD_TEXT || form == PLY_TEXT) {
        g_string_append_printf(to, "%s ", g_ascii_dtostr(text, sizeof text, value));
    } else if (type[0] != 'F') {
        append_uint(to, (guint64)llround(value), size, form == PLY_BIG);
    } else {
        if (size == 4)
            number.narrow = (float)value;
        append_uint(to, size == 4 ? number.narrow_bits : number.wide_bits, size, form == PLY_BIG);
    }
}

static void append_pcd_header(GString *to, const Cloud *cloud, guint records)
{
    const char *encodings[] = {"binary", "ascii", "binary_compressed"};
    g_string_append(to, "# .PCD v0.7\nVERSION 0.7\nFIELDS");
    for (const Field *field = cloud->fields; field->name; field++)
        g_string_append_printf(to, " %s", field->name);
    for (int line = 0; line < 2; line++) {
        g_string_append(to, line ? "\nSIZE" : "\nTYPE");
        for (const Field *field = cloud->fields; field->name; field++)
            g_string_append_printf(to, " %c", field->type[line]);
    }
    g_string_append_printf(to, "\nWIDTH %u\nHEIGHT 1\nPOINTS %u\nDATA %s\n", records, records,
                           encodings[cloud->form]);
}

/* With one triangle before the vertices. */
static void append_ply_header(GString *to, const Cloud *cloud, guint records)
{
    const char *encodings[] = {"binary_little_endian", "binary_big_endian", "ascii"};
    g_string_append_printf(to,
                           "ply\nformat %s 1.0\ncomment test\nelement face 1\n"
                           "property list ushort int corners\nelement vertex %u\n",
                           encodings[cloud->form - PLY_LITTLE], records);
    for (const Field *field = cloud->fields; field->name; field++) {
        const char *kind = field->type[0] == 'F' ? "float" : field->type[0] == 'I' ? "int" : "uint";
        g_string_append_printf(to, "property %s%d %s\n", kind, 8 * (field->type[1] - '0'),
                               field->name);
    }
    g_string_append(to, "end_header\n");
    for (int i = 0; i < 4; i++)
        append_value(to, cloud->form, i == 0 ? "U2" : "I4", 3);
    g_string_append(to, cloud->form == PLY_TEXT ? "\n" : "");
}

/* Only literal runs; test_lzf() covers the copies. */
static void append_packed(GString *to, const Cloud *cloud, guint records)
{
    g_autoptr(GString) plain = g_string_new(NULL);
    for (const Field *field = cloud->fields; field->name; field++)
        for (guint i = 0; i < records && (field->name[0] != '_' || cloud->packs_filler); i++)
            append_value(plain, PCD_PACKED, field->type, get_value(cloud, i, field));
    append_uint(to, plain->len + (plain->len + 31) / 32, 4, FALSE);
    append_uint(to, plain->len, 4, FALSE);
    for (gsize i = 0; i < plain->len; i += 32) {
        g_string_append_c(to, (char)(MIN(32, plain->len - i) - 1));
        g_string_append_len(to, plain->str + i, (gssize)MIN(32, plain->len - i));
    }
}

static GString *make_file(const Cloud *cloud)
{
    GString *file = g_string_new(NULL);
    guint records = cloud->points * (cloud->has_bad_points ? 2 : 1);
    (cloud->form < PLY_LITTLE ? append_pcd_header : append_ply_header)(file, cloud, records);
    if (cloud->form == PCD_PACKED)
        append_packed(file, cloud, records);
    for (guint i = 0; i < records && cloud->form != PCD_PACKED; i++) {
        for (const Field *field = cloud->fields; field->name; field++)
            append_value(file, cloud->form, field->type, get_value(cloud, i, field));
        g_string_append(file, cloud->form == PCD_TEXT || cloud->form == PLY_TEXT ? "\n" : "");
    }
    return file;
}

static Reading *read_content(const GString *content)
{
    g_autofree char *path = write_file(NAME, content);
    Reading *reading = reading_new(path, NULL);
    g_assert_cmpuint(reading->count, ==, 1);
    g_assert_cmpfloat(reading->scans[0].time, ==, STAMP);
    return reading;
}

static Reading *read_cloud(const Cloud *cloud)
{
    g_autoptr(GString) content = make_file(cloud);
    return read_content(content);
}

/* `start` is the first point's time after the stamp, or NAN for a rigid scan. */
static void assert_true_points(const Reading *reading, guint count, double start)
{
    const SwScan *scan = &reading->scans[0];
    g_assert_cmpuint(scan->cloud.count, ==, count);
    g_assert_cmpint(scan->has_point_times, ==, !isnan(start));
    for (guint i = 0; i < count; i++) {
        SwPoint point = sw_cloud_get(&scan->cloud, i);
        g_assert_cmpfloat(point.x, ==, get_truth(i, X));
        g_assert_cmpfloat(point.y, ==, get_truth(i, Y));
        g_assert_cmpfloat(point.z, ==, get_truth(i, Z));
        g_assert_cmpfloat(point.intensity, ==, get_truth(i, INTENSITY));
        g_assert_cmpfloat(point.ring, ==, scan->has_rings ? get_truth(i, RING) : 0);
        g_assert_cmpfloat_with_epsilon(point.time, isnan(start) ? 0 : start + get_truth(i, TIME),
                                       1e-6);
    }
}

static void test_forms(void)
{
    Cloud clouds[] = {usual,
                      {.points = POINTS,
                       .fields = {{"reflectivity", "U2", OTHER},
                                  {"Z", "F8", Z, 1},
                                  {"_", "U1", OTHER},
                                  {"Y", "I2", Y, 1},
                                  {"X", "F4", X, 1},
                                  {"timestamp", "F8", TIME, 1, STAMP},
                                  {"scalar_Intensity", "U1", INTENSITY, 1},
                                  {"line", "U1", RING, 1}}}};
    for (int variant = 0; variant < 4 * FORMS; variant++) {
        Cloud cloud = clouds[variant % 2];
        cloud.has_bad_points = variant / 2 % 2;
        cloud.packs_filler = cloud.has_bad_points;
        cloud.form = (Form)(variant / 4);
        g_autoptr(Reading) reading = read_cloud(&cloud);
        assert_true_points(reading, POINTS, 0);
        g_assert_true(reading->scans[0].has_rings);
        g_assert_cmpuint(reading->scans[0].dropped_points, ==, cloud.has_bad_points ? POINTS : 0);
        g_assert_cmpstr(reading->info->format, ==, cloud.form < PLY_LITTLE ? "PCD" : "PLY");
        g_assert_cmpstr(reading->warnings->str, ==, "");
    }
}

static void test_point_times(void)
{
    const struct {
        Field fields[2];
        double start;
    } cases[] = {
        {{{"time", "F4", TIME, 1, -0.1}}, -0.1},
        {{{"time", "F8", TIME, 1, -0.05}}, -0.05},
        {{{"t", "U4", TIME, 1e9}}, 0},
        {{{"offset_time", "U4", TIME, 1e9, 1e7}}, 0.01},
        {{{"time_stamp", "I4", TIME, 1e6}}, 0},
        {{{"timestamp", "U4", TIME, 1e6, 3.5e9}}, 0}, /* since the hour began */
        {{{"curvature", "F4", TIME, 1e3}}, 0},
        {{{"curvature", "F4", OTHER}, {"time", "F4", TIME, 1}}, 0},
        {{{"time", "F4", TIME, 10}}, 0},
        {{{"timestamp", "F8", TIME, 1, STAMP - 0.1}}, -0.1},
        {{{"timestamp", "F8", TIME, 1e9, STAMP * 1e9}}, 0},
        {{{"t", "U8", TIME, 1e9, STAMP * 1e9}}, 0},
        {{{"gps_time", "F8", TIME, 1, 345600}}, 0},
        {{{"time_sec", "U4", OTHER, 0, STAMP - 0.5}, {"time_nsec", "U4", TIME, 1e9, 5e8}}, 0},
        {{{0}}, NAN},
        {{{"time", "F4", OTHER, 0, 0.05}}, NAN},
        {{{"time", "F4", OTHER, 0, NAN}}, NAN},
        {{{"curvature", "F4", TIME, 3}}, NAN},
        {{{"timestamp", "F8", TIME, 10 * STAMP}}, NAN},       /* as if some were left at zero */
        {{{"timestamp", "F4", TIME, 1, 1700000063.95}}, NAN}, /* two values, 128 s apart */
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        Cloud cloud = {PCD_BINARY, {XYZI, cases[i].fields[0], cases[i].fields[1]}, POINTS};
        g_autoptr(Reading) reading = read_cloud(&cloud);
        assert_true_points(reading, POINTS, cases[i].start);
    }
}

static GString *to_utf16(const GString *text, gboolean big_endian, gboolean with_mark)
{
    GString *wide = g_string_new(NULL);
    append_uint(wide, 0xFEFF, with_mark ? 2 : 0, big_endian);
    for (gsize i = 0; i < text->len; i++)
        append_uint(wide, (guint8)text->str[i], 2, big_endian);
    return wide;
}

static void test_text_dialects(void)
{
    Cloud cloud = usual;
    for (int variant = 0; variant < 10; variant++) {
        cloud.form = variant % 2 ? PCD_TEXT : PLY_TEXT;
        g_autoptr(GString) plain = make_file(&cloud);
        char *data = strstr(plain->str, variant % 2 ? "DATA ascii" : "end_header") + 10;
        g_strdelimit(g_strdelimit(data, ".", ','), " ", ';');
        g_auto(GStrv) lines = g_strsplit(plain->str, "\n", -1);
        g_autoptr(GString) text = g_string_new(variant < 8 ? "" : "\xEF\xBB\xBF");
        for (char **line = lines; *line; line++)
            g_string_append_printf(text, "%s\r\n\r\n", *line);
        g_autoptr(GString) wide = to_utf16(text, variant & 2, variant & 4);
        g_autoptr(Reading) reading = read_content(variant < 8 ? wide : text);
        assert_true_points(reading, POINTS, 0);
    }
}

static void test_german_locale(void)
{
    g_autofree char *folder = sw_test_locale_folder();
    if (!folder)
        return;
    g_setenv("LOCPATH", folder, TRUE);
    g_assert_nonnull(setlocale(LC_NUMERIC, "de_DE"));
    g_unsetenv("LOCPATH");
    Cloud cloud = usual;
    cloud.form = PCD_TEXT;
    g_assert_cmpstr(localeconv()->decimal_point, ==, ",");
    g_autoptr(Reading) reading = read_cloud(&cloud);
    setlocale(LC_NUMERIC, "C");
    assert_true_points(reading, POINTS, 0);
}

static void test_cut_off(void)
{
    Cloud cloud = usual;
    for (cloud.form = 0; cloud.form < FORMS; cloud.form++) {
        gboolean is_text = cloud.form == PCD_TEXT || cloud.form == PLY_TEXT;
        g_autoptr(GString) content = make_file(&cloud);
        g_string_truncate(content, content->len - (is_text ? 28 : 5));
        g_autofree char *path = write_file(NAME, content);
        if (cloud.form == PCD_PACKED) {
            assert_refused(path, NULL, SW_ERROR_DAMAGED, "cut off");
            continue;
        }
        g_autoptr(Reading) reading = reading_new(path, NULL);
        assert_true_points(reading, POINTS - 1, 0);
        assert_contains(reading->warnings->str, "7000 of its 7001");
    }
}

static void refuse_headers(void)
{
    const struct {
        const char *content;
        SwErrorCode code;
        const char *cause;
    } cases[] = {
        {"FIELDS x y z\nPOINTS 1000000000\nDATA binary\n", SW_ERROR_UNSUPPORTED, "1000000000"},
        {"ply\nelement vertex 1000000000\nend_header\n", SW_ERROR_UNSUPPORTED, "1000000000"},
        {"FIELDS x y z\nPOINTS 19000000\nDATA binary\n", SW_ERROR_DAMAGED, "cut off"},
        {"FIELDS x y z\nWIDTH 1e18\nHEIGHT 1e18\nDATA ascii\n", SW_ERROR_DAMAGED, "WIDTH"},
        {"FIELDS x y z\nPOINTS -1\nDATA ascii\n", SW_ERROR_DAMAGED, "POINTS"},
        {"FIELDS x y z\nSIZE 4 4 3\nDATA ascii\n", SW_ERROR_DAMAGED, "SIZE"},
        {"FIELDS x y z\nCOUNT 1 1 99999\nDATA ascii\n", SW_ERROR_DAMAGED, "COUNT"},
        {"FIELDS x y z\nDATA zipped\n", SW_ERROR_DAMAGED, "DATA"},
        {"FIELDS x y\nDATA ascii\n", SW_ERROR_UNSUPPORTED, "no z"},
        {"FIELDS x y z\nPOINTS 2\nDATA ascii\n1 two 3\n4 5 6\n", SW_ERROR_DAMAGED, "1 two 3"},
        {"ply\nelement vertex 1\nproperty text x\n", SW_ERROR_DAMAGED, "property text x"},
        {"ply\nformat ascii 1.0\n", SW_ERROR_DAMAGED, "no end"},
        {"ply\nelement a 1e18\nproperty int b\nend_header\n", SW_ERROR_DAMAGED, "cut off"},
        {"#ROSBAG V1.2\n", SW_ERROR_UNSUPPORTED, "ROS 1 bag"},
        {"Dear diary", SW_ERROR_UNSUPPORTED, "unknown format"},
        {"", SW_ERROR_UNSUPPORTED, "empty"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GString) content = g_string_new(cases[i].content);
        g_autofree char *path = write_file(NAME, content);
        assert_refused(path, NULL, cases[i].code, cases[i].cause);
    }
}

static void refuse_compression_bombs(void)
{
    const guint claims[] = {1, 10000000};
    for (gsize i = 0; i < G_N_ELEMENTS(claims); i++) {
        g_autoptr(GString) content = g_string_new(NULL);
        g_string_printf(content, "FIELDS x y z\nPOINTS %u\nDATA binary_compressed\n", claims[i]);
        append_uint(content, 2 + 3 * 1000, 4, FALSE);
        append_uint(content, 12 * claims[i], 4, FALSE);
        append_uint(content, 0x0001, 2, TRUE);
        for (int copy = 0; copy < 1000; copy++)
            append_uint(content, 0xE0FF00, 3, TRUE);
        g_autofree char *path = write_file(NAME, content);
        assert_refused(path, NULL, SW_ERROR_DAMAGED, "compressed data");
    }
}

static void test_refusals(void)
{
    run_in_little_memory(refuse_headers);
    run_in_little_memory(refuse_compression_bombs);
}

static void test_lzf(void)
{
    const guint8 stream[] = {2, 'a', 'b', 'c', 0x20, 2, 0xE0, 1, 1};
    guint8 output[16];
    g_assert_true(sw_lzf_expand(sw_bytes(stream, sizeof stream), output, sizeof output));
    g_assert_cmpmem(output, sizeof output, "abcabcbcbcbcbcbc", 16);
    g_assert_false(sw_lzf_expand(sw_bytes(stream, sizeof stream), output, sizeof output - 1));
    g_assert_false(sw_lzf_expand(sw_bytes(stream, sizeof stream - 1), output, sizeof output));
    g_assert_false(sw_lzf_expand(sw_bytes(stream + 4, 2), output, 3));
}

static void test_damage(void)
{
    Cloud cloud = usual;
    cloud.points = 21;
    for (cloud.form = 0; cloud.form < FORMS; cloud.form++) {
        g_autoptr(GString) content = make_file(&cloud);
        assert_survives_damage(NAME, content);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/cloud-files/forms", test_forms);
    g_test_add_func("/cloud-files/point-times", test_point_times);
    g_test_add_func("/cloud-files/text-dialects", test_text_dialects);
    g_test_add_func("/cloud-files/german-locale", test_german_locale);
    g_test_add_func("/cloud-files/cut-off", test_cut_off);
    g_test_add_func("/cloud-files/refusals", test_refusals);
    g_test_add_func("/cloud-files/lzf", test_lzf);
    g_test_add_func("/cloud-files/damage", test_damage);
    return g_test_run();
}
