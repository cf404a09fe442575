/* “export”, “level” and “georeference”, through the real program. */
#include "../cli/program.h"
#include "base/moments.h"
#include "demo/scenes.h"
#include "demo/simulation-files.h"
#include "output/path.h"

#include <glib/gstdio.h>

#define STATUS_SKIPPED 77

static void map_street(double seconds)
{
    sw_cli_write_street(seconds);
    sw_cli_expect("map street/scans -o site --no-loops", 0, "Keyframes");
}

static double count_points(const char *options)
{
    g_autofree char *words = g_strconcat("export site -o out.ply ", options, NULL);
    return sw_cli_number(words, "points");
}

static char *read_text(const char *name)
{
    g_autofree char *path = sw_test_path(name);
    char *text;
    g_assert_true(g_file_get_contents(path, &text, NULL, NULL));
    return text;
}

/* The positions in an export as text. */
static GArray *export_points(const char *options)
{
    g_autofree char *all = g_strconcat("--ascii ", options, NULL);
    guint count = (guint)count_points(all);
    g_autofree char *text = read_text("out.ply");
    GArray *points = g_array_new(FALSE, FALSE, sizeof(SwVec3));
    for (char *at = strstr(text, "end_header\n") + strlen("end_header\n"); *at; at++) {
        double numbers[4];
        for (int i = 0; i < 4; i++)
            numbers[i] = g_ascii_strtod(at, &at);
        g_assert_true(*at == '\n');
        g_array_append_vals(points, &(SwVec3){numbers[0], numbers[1], numbers[2]}, 1);
    }
    g_assert_cmpuint(points->len, ==, count);
    return points;
}

static void test_crops(void)
{
    map_street(2);
    double all = count_points("");
    static const char *const halves[][2] = {
        {"--box -inf,-inf,-inf,8.00001,inf,inf", "--box=inf,inf,inf,8.00001,-inf,-inf"},
        {"--max-range 10", "--min-range 10"},
        {"--to 0.95", "--from 0.95"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(halves); i++) {
        double first = count_points(halves[i][0]), second = count_points(halves[i][1]);
        g_assert_cmpfloat(MIN(first, second), >, all / 10);
        g_assert_cmpfloat(first + second, ==, all);
    }

    /* The scan at 1.5 s was taken 12 m along the street. */
    g_autoptr(GArray) near = export_points("--from 1.45 --to 1.55 --max-range 9");
    g_assert_cmpuint(near->len, >, 50);
    for (guint i = 0; i < near->len; i++)
        g_assert_cmpfloat(sw_vec3_distance(g_array_index(near, SwVec3, i), sw_vec3(12.4, 0, 0)), <,
                          9.5);
    g_assert_cmpfloat(sw_cli_number("export site -o a.tum --from 0.5 --to 1", "poses"), ==, 6);
    g_assert_cmpfloat(count_points("--from 100"), ==, 0);
}

static void test_full(void)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    street->duration = 2;
    sw_world_add_box(street->world, sw_vec3(30, -3, 0), sw_vec3(31, 3, 6), 99);
    g_autofree char *folder = sw_test_path("street");
    g_assert_true(sw_simulation_write_folder(street, folder, NULL, NULL));
    sw_cli_expect("map street/scans -o site --no-loops", 0, "Keyframes");
    g_assert_cmpfloat(count_points("--full --keep-moving"), ==,
                      sw_cli_number("info street/scans", "points"));

    /* A turn starts and ends straight ahead, 0.8 m apart, so that a skewed wall would be double. */
    g_autoptr(GArray) wall = export_points("--full --box 25,-2,0,35,2,3");
    SwMoments moments = {0};
    for (guint i = 0; i < wall->len; i++)
        sw_moments_add(&moments, g_array_index(wall, SwVec3, i));
    g_assert_cmpuint(wall->len, >, 300);
    g_assert_cmpfloat(sqrt(sw_moments_covariance(&moments).m[0][0]), <, 0.015);

    sw_cli_expect("export site -o a.las --full --voxel 0.1 --threads 1", 0, "Points");
    g_autofree char *moved = sw_test_path("moved");
    g_assert_cmpint(g_rename(folder, moved), ==, 0);
    sw_cli_expect("export site -o a.las --full", 1, "needs the recording");
    sw_cli_expect("export site -o b.las --full --voxel 0.1 --threads 3 --recording moved/scans", 0,
                  "Points");
    g_assert_true(sw_cli_same_files("a.las", "b.las"));
    sw_cli_write_street(1);
    sw_cli_expect("export site -o a.las --full", 1, "is not the recording");
}

static void test_wrong_calls(void)
{
    static const char *const calls[][2] = {
        {"export site -o a.las --ascii", "only for .ply"},
        {"export site -o a.las --las-version 1.3", "1.2 or 1.4"},
        {"export site -o a.ply --box 1,2,3", "X,Y,Z,X,Y,Z"},
        {"export site -o a.ply --from 5 --to 2", "must follow"},
        {"export site -o a.ply --min-range nan", "--min-range"},
        {"level site --point 1,2,3", "three times"},
        {"georeference site --reset --epsg 25832", "no other change"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(calls); i++)
        sw_cli_expect(calls[i][0], 2, calls[i][1]);
}

static SwPose export_last_pose(void)
{
    sw_cli_expect("export site -o path.tum", 0, "Poses");
    g_autofree char *file = sw_test_path("path.tum");
    g_autoptr(GArray) path = sw_path_read(file, &(gboolean){0}, NULL);
    return g_array_index(path, SwStampedPose, path->len - 1).pose;
}

static void test_placing(void)
{
    map_street(1);
    SwPose mapped = export_last_pose();
    const char *tilt = "level site --point 0,0,-2 --point 0,5,-2 --point 5,0,-7";
    g_assert_cmpfloat_with_epsilon(sw_cli_number(tilt, "tilt_deg"), 45, 1e-6);
    g_assert_cmpfloat_with_epsilon(sw_cli_number("level site", "tilt_deg"), 45, 0.04);
    sw_cli_expect("undo site", 0, "Undone");
    sw_cli_expect("undo site", 0, "Undone");
    sw_assert_pose_near(export_last_pose(), mapped, 1e-6, 1e-6);

    sw_cli_write("points.csv", "Name;East;North;Height\nA;500000;5400000;300\n"
                               "<b>&;500000;5400010;300\nC;499995;5400000;301\n");
    sw_cli_expect("georeference site --csv points.csv --epsg 25832", 0, "not picked");
    sw_cli_expect("georeference site --pick D=0,0,0", 1, "no control point “D”");
    const char *pick = "georeference site --pick A=0,0,0 --pick '<b>&=10,0,0' --pick C=0,5,1";
    g_assert_cmpfloat(sw_cli_number(pick, "rms_m"), <, 1e-6);
    SwPose world_from_map = {{500000, 5400000, 300}, sw_quat_from_euler(0, 0, G_PI / 2)};
    sw_assert_pose_near(export_last_pose(), sw_pose_compose(world_from_map, mapped), 1e-5, 1e-6);

    /* No rigid fit can make a distance of 10 m into one of 10.2. */
    const char *stretch = "georeference site --remove C --point '<b>&=500000,5400010.2,300'";
    double scale = 0.9996 * (1 - 300 / 6.38e6); /* of the zone, at that height */
    g_assert_cmpfloat_with_epsilon(sw_cli_number(stretch, "rms_m"), (10.2 / scale - 10) / 2, 1e-6);
    sw_cli_expect("export site -o report.html", 0, "Keyframes");
    g_autofree char *page = read_text("report.html");
    static const char *const parts[] = {"data:image/png;base64,iVBOR",
                                        "UTM zone 32N",
                                        "<polyline",
                                        "<td>&lt;b&gt;&amp;</td><td>500000.000</td>",
                                        "<td>-0.102</td>",
                                        "<td>loops.mode</td><td>off</td>"};
    for (gsize i = 0; i < G_N_ELEMENTS(parts); i++)
        g_assert_nonnull(strstr(page, parts[i]));
    g_assert_null(strstr(page, "<b>"));

    sw_cli_expect("export site -o graph.g2o", 0, "Keyframes");
    g_autofree char *graph = read_text("graph.g2o");
    const char *vertex = strstr(graph, "VERTEX_SE3:QUAT 0 ");
    g_assert_nonnull(vertex);
    g_assert_cmpfloat_with_epsilon(g_ascii_strtod(vertex + strlen("VERTEX_SE3:QUAT 0 "), NULL),
                                   500000, 1e-4);
    sw_cli_expect("georeference site --reset", 0, "Local");
    sw_assert_pose_near(export_last_pose(), mapped, 1e-6, 1e-6);
}

static void test_independent_readers(void)
{
    const char *python = g_getenv("SCANWEAVE_PYTHON");
    if (!python || !*python) {
        g_test_skip("needs SCANWEAVE_PYTHON, a Python with tests/requirements.txt");
        return;
    }
    map_street(1);
    g_autofree char *folder = sw_test_path(".");
    const char *words[] = {
        python, g_test_get_filename(G_TEST_DIST, "output", "test_survey.py", NULL), NULL};
    int status;
    g_assert_true(g_spawn_sync(folder, (char **)words, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL,
                               NULL, &status, NULL));
    g_autoptr(GError) error = NULL;
    g_spawn_check_wait_status(status, &error);
    if (g_error_matches(error, G_SPAWN_EXIT_ERROR, STATUS_SKIPPED))
        g_test_skip("SCANWEAVE_PYTHON lacks a package of tests/requirements.txt");
    else
        g_assert_no_error(error);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/commands/crops", test_crops);
    g_test_add_func("/commands/full", test_full);
    g_test_add_func("/commands/wrong-calls", test_wrong_calls);
    g_test_add_func("/commands/placing", test_placing);
    g_test_add_func("/commands/independent-readers", test_independent_readers);
    return g_test_run();
}
