/* A project as people treat it: moved, shared, protected, mistaken for another file, and edited. */
#include "program.h"

#include "demo/simulation.h"
#include "project/project.h"

#include <glib/gstdio.h>
#include <sqlite3.h>

static void move(const char *from, const char *to)
{
    g_autofree char *source = sw_test_path(from);
    g_autofree char *target = sw_test_path(to);
    g_autofree char *folder = g_path_get_dirname(target);
    g_assert_no_errno(g_mkdir_with_parents(folder, 0700));
    g_assert_no_errno(g_rename(source, target));
}

static void run_sql(const char *name, const char *sql)
{
    g_autofree char *path = sw_test_path(name);
    sqlite3 *handle;
    g_assert_cmpint(sqlite3_open(path, &handle), ==, SQLITE_OK);
    g_assert_cmpint(sqlite3_exec(handle, sql, NULL, NULL, NULL), ==, SQLITE_OK);
    sqlite3_close(handle);
}

static void map_street(void)
{
    sw_cli_write_street(2);
    sw_cli_expect("map street/scans -o p.scanweave --set keyframe.spacing=3", 0, "Keyframes");
}

static void test_moved(void)
{
    map_street();
    move("p.scanweave", "archive/p.scanweave");
    sw_cli_expect("export archive/p.scanweave -o full.ply --full", 0, "Points");
    move("street", "archive/street");
    sw_cli_expect("info archive/p.scanweave", 0, "archive/street/scans");

    move("archive/street", "gone");
    sw_cli_expect("loops archive/p.scanweave add 0 2", 0, "Add Loop 1");
    sw_cli_expect("export archive/p.scanweave -o map.las", 0, "Points");
    sw_cli_expect("export archive/p.scanweave -o full.ply --full", 1, "street/scans");
}

/* A full export reads it again, from whichever folder the user is then in. */
static void test_calibration_is_kept(void)
{
    sw_cli_write_street(0.5);
    sw_cli_expect("info street/scans --set input.calibration=unit.csv --json", 0,
                  "/unit.csv: is not");
    sw_cli_expect("map street/scans -o p.scanweave --set input.calibration=unit.csv", 0,
                  "Keyframes");
    sw_cli_expect("map street/scans -o p.scanweave --set input.calibration=./unit.csv --resume", 0,
                  "Keyframes");
    g_autofree char *path = sw_test_path("p.scanweave");
    g_autoptr(SwProject) project = sw_project_open(path, NULL);
    g_assert_true(g_path_is_absolute(sw_project_get_source(project)->settings.calibration));
}

static void assert_only_readable(const char *cause)
{
    sw_cli_expect("info p.scanweave", 0, "Keyframes");
    sw_cli_expect("export p.scanweave -o map.ply", 0, "Points");
    sw_cli_expect("loops p.scanweave add 0 2 --preview", 0, "Overlap");
    sw_cli_expect("loops p.scanweave add 0 2", 1, cause);
    sw_cli_expect("map street/scans -o p.scanweave --force", 1, cause);
}

static void test_shared_and_protected(void)
{
    map_street();
    g_autofree char *path = sw_test_path("p.scanweave");
    g_autoptr(GBytes) before = sw_cli_read("p.scanweave");
    SwProject *elsewhere = sw_project_open(path, NULL);
    assert_only_readable("is open");
    sw_project_free(elsewhere);
    g_assert_no_errno(g_chmod(path, 0444));
    assert_only_readable("read-only");
    g_autoptr(GBytes) after = sw_cli_read("p.scanweave");
    g_assert_true(g_bytes_equal(before, after));
}

static void test_not_for_us(void)
{
    map_street();
    run_sql("p.scanweave", "UPDATE edges SET pose = 'here'");
    sw_cli_expect("info p.scanweave", 1, "damaged");
    run_sql("p.scanweave", "PRAGMA user_version = 3");
    sw_cli_expect("info p.scanweave", 1, "newer");
    run_sql("other.scanweave", "CREATE TABLE keyframes (id)");
    sw_cli_expect("export other.scanweave -o map.ply", 1, "not a Scanweave project");
}

static void test_editing(void)
{
    map_street();
    sw_cli_expect("loops p.scanweave find", 0, "Nothing changed");
    double good = sw_cli_number("loops p.scanweave add 1 2 --preview --guess 3,0.2,0,2", "overlap");
    double bad =
        sw_cli_number("loops p.scanweave add 1 2 --preview --guess 3,2,0,20 --exact", "overlap");
    g_assert_cmpfloat(bad, <, good / 8);
    sw_cli_expect("loops p.scanweave list", 0, "No loops");

    g_assert_cmpfloat(sw_cli_number("loops p.scanweave add 3 1", "moved_m"), <, 0.002);
    sw_cli_expect("loops p.scanweave add 1 3 --guess 3,2,0,0,0,0,1 --exact --json", 0,
                  "contradicts");
    sw_cli_expect("loops p.scanweave list", 0, "because you accepted it");
    sw_cli_expect("loops p.scanweave remove 2", 0, "Remove Loop 2");
    sw_cli_expect("loops p.scanweave disable-step 2", 0, "Step to Keyframe 2");
    sw_cli_expect("loops p.scanweave list", 0, "step to keyframe 2 is disabled");
    sw_cli_expect("loops p.scanweave enable-step 2", 0, "Enable");
    sw_cli_expect("loops p.scanweave add 1 99", 1, "no keyframe 99");
    sw_cli_expect("loops p.scanweave enable-step 0", 1, "keyframe 0");
}

/* A floor, and walls four times as bright. */
static void write_hall(float scale)
{
    g_autoptr(SwSimulation) hall = sw_simulation_new();
    sw_world_add_box(hall->world, sw_vec3(-9, -7, -1.5), sw_vec3(8, 6, 4), 204);
    sw_world_add_paint(hall->world, sw_vec3(-10, -10, -2), sw_vec3(10, 10, -1.4), 51);
    g_autofree char *folder = sw_test_path("hall");
    g_assert_no_errno(g_mkdir_with_parents(folder, 0700));
    SwScan scan = {0};
    for (guint index = 0; index < 3; index++) {
        sw_simulation_scan(hall, index, &scan);
        g_autoptr(GString) text = g_string_new(NULL);
        g_string_printf(
            text, "FIELDS x y z intensity\nSIZE 4 4 4 4\nTYPE F F F F\nPOINTS %u\nDATA ascii\n",
            scan.cloud.count);
        for (guint i = 0; i < scan.cloud.count; i++) {
            SwPoint point = sw_cloud_get(&scan.cloud, i);
            g_string_append_printf(text, "%g %g %g %g\n", point.x, point.y, point.z,
                                   point.intensity / 255 * scale);
        }
        g_autofree char *name = g_strdup_printf("hall/%u.pcd", index);
        sw_cli_write(name, text->str);
    }
    sw_scan_clear(&scan);
}

static void assert_intensities_kept(float scale)
{
    write_hall(scale);
    sw_cli_expect("map hall -o hall.scanweave --force", 0, "Keyframes");

    g_autofree char *path = sw_test_path("hall.scanweave");
    g_autoptr(SwProject) project = sw_project_open(path, NULL);
    g_auto(SwCloud) cloud = {0};
    g_assert_true(sw_project_load_cloud(project, 0, &cloud, NULL));
    double sums[2] = {0};
    guint counts[2] = {0};
    for (guint i = 0; i < cloud.count; i++) {
        sums[cloud.z[i] > -1.4] += cloud.intensity[i];
        counts[cloud.z[i] > -1.4]++;
    }
    g_assert_cmpfloat_with_epsilon(sums[0] / counts[0], 0.2 * scale, 0.002 * scale);
    g_assert_cmpfloat_with_epsilon(sums[1] / counts[1], 0.8 * scale, 0.002 * scale);
}

static void test_intensity_scales(void)
{
    assert_intensities_kept(1);
    assert_intensities_kept(255);
    assert_intensities_kept(65535);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/projects/moved", test_moved);
    g_test_add_func("/projects/calibration-is-kept", test_calibration_is_kept);
    g_test_add_func("/projects/shared-and-protected", test_shared_and_protected);
    g_test_add_func("/projects/not-for-us", test_not_for_us);
    g_test_add_func("/projects/editing", test_editing);
    g_test_add_func("/projects/intensity-scales", test_intensity_scales);
    return g_test_run();
}
