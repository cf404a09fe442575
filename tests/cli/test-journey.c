/* The main job, from a recording to its exports. */
#include "output/export.h"
#include "program.h"

#include <glib/gstdio.h>
#include <signal.h>

static void assert_loop_fields(JsonObject *loop)
{
    g_assert_cmpint(json_object_get_int_member(loop, "from"), <,
                    json_object_get_int_member(loop, "to"));
    double lap = json_object_get_double_member(loop, "to_time") -
                 json_object_get_double_member(loop, "from_time");
    g_assert_cmpfloat(lap, >, 18); /* from across the square, half a lap on */
    g_assert_cmpfloat(lap, <, 40);
    g_assert_cmpstr(json_object_get_string_member(loop, "origin"), ==, "automatic");
    g_assert_cmpfloat_with_epsilon(json_object_get_double_member(loop, "overlap"), 0.55, 0.451);
    g_assert_cmpuint(json_array_get_length(json_object_get_array_member(loop, "pose")), ==, 7);
}

/* The ids of the demo's loops in one state, each after a space. */
static char *list_loops(const char *state)
{
    g_autoptr(JsonNode) result = sw_cli_json("loops demo.scanweave list");
    JsonArray *loops = json_node_get_array(result);
    GString *ids = g_string_new(NULL);
    for (guint i = 0; i < json_array_get_length(loops); i++) {
        JsonObject *loop = json_array_get_object_element(loops, i);
        if (g_str_equal(json_object_get_string_member(loop, "state"), state)) {
            assert_loop_fields(loop);
            g_string_append_printf(ids, " %d", (int)json_object_get_int_member(loop, "id"));
        }
    }
    return g_string_free(ids, FALSE);
}

static void assert_path(const char *same, const char *different)
{
    sw_cli_expect("export demo.scanweave -o now.tum", 0, "Poses");
    g_assert_true(sw_cli_same_files("now.tum", same));
    g_assert_false(sw_cli_same_files("now.tum", different));
}

static void review_loops(void)
{
    g_autofree char *ids = list_loops("accepted");
    g_autofree char *reject = g_strconcat("loops demo.scanweave reject", ids, NULL);
    g_autofree char *accept = g_strconcat("loops demo.scanweave accept", ids, NULL);
    g_assert_cmpstr(ids, !=, "");
    sw_cli_expect("loops demo.scanweave list", 0, "accepted");
    sw_cli_expect("undo demo.scanweave", 1, "undo");
    sw_cli_expect("loops demo.scanweave accept 99999", 1, "99999");

    g_assert_cmpfloat(sw_cli_number(reject, "moved_m"), >, 0);
    g_autofree char *rejected = list_loops("rejected");
    g_assert_cmpstr(rejected, ==, ids);
    sw_cli_expect("export demo.scanweave -o open.tum", 0, "Poses");

    sw_cli_expect("undo demo.scanweave", 0, "Undone");
    assert_path("closed.tum", "open.tum");
    sw_cli_expect("redo demo.scanweave", 0, "Reject");
    assert_path("open.tum", "closed.tum");
    sw_cli_expect(accept, 0, "Accept");
    assert_path("closed.tum", "open.tum");
}

static void test_demo(void)
{
    sw_cli_expect("demo -o demo.pcap", 0, "Simulated");
    g_autoptr(JsonNode) result = sw_cli_json("info demo.pcap");
    JsonObject *info = json_node_get_object(result);
    gint64 scans = json_object_get_int_member(info, "scans");
    g_assert_nonnull(strstr(json_object_get_string_member(info, "sensor"), "VLP-16"));
    g_assert_nonnull(strstr(json_object_get_string_member(info, "format"), "pcap"));
    g_assert_cmpint(scans, >=, 400);
    g_assert_cmpint(json_object_get_int_member(info, "points"), >, 10000 * scans);
    g_assert_cmpfloat(sw_cli_number("map demo.pcap -o demo.scanweave", "scans"), ==, scans);

    /* All that follows needs only the project. */
    g_autofree char *recording = sw_test_path("demo.pcap");
    g_assert_no_errno(g_unlink(recording));
    g_assert_cmpfloat(sw_cli_number("export demo.scanweave -o closed.tum", "poses"), ==, scans);
    g_assert_cmpfloat(sw_cli_number("eval demo-truth.tum closed.tum", "ate_m"), <, 0.0025);
    g_assert_cmpfloat(sw_cli_number("eval demo-truth.tum closed.tum", "coverage"), >, 0.99);
    g_assert_cmpfloat(sw_cli_number("export demo.scanweave -o map.ply --keep-moving", "points"), ==,
                      sw_cli_number("info demo.scanweave", "points"));
    review_loops();
}

static void assert_estimate(const char *name, double voxel, double tolerance)
{
    g_autofree char *project_path = sw_test_path(name);
    g_autofree char *path = sw_test_path("estimated");
    g_autoptr(SwProject) project = sw_project_open(project_path, NULL);
    for (SwExportFormat format = 0; format < SW_EXPORT_REPORT; format++) {
        SwExportOptions options = sw_export_options_default();
        options.format = format;
        options.voxel = voxel;
        SwExportSize guess, written;
        g_assert_true(sw_export_estimate(project, &options, &guess, NULL));
        g_assert_true(sw_export(project, path, &options, NULL, NULL, &written, NULL, NULL));
        g_assert_cmpfloat(fabs((double)guess.count / (double)written.count - 1), <=, tolerance);
        g_assert_cmpfloat(fabs((double)guess.bytes / (double)written.bytes - 1), <=, tolerance);
    }
}

static void test_size_estimate(void)
{
    sw_cli_write_street(6);
    sw_cli_expect("map street/scans -o few --no-loops --to 1", 0, "Keyframes");
    assert_estimate("few", 0, 0);
    assert_estimate("few", 0.3, 0);

    /* Too many keyframes for all of them to be read. */
    const char *map = "map street/scans -o many --no-loops --set keyframe.spacing=0.1";
    g_assert_cmpfloat(sw_cli_number(map, "keyframes"), >, 55);
    assert_estimate("many", 0.3, 0.35);
}

static void test_exports_agree(void)
{
    sw_cli_write_street(2);
    sw_cli_expect("map street/scans -o 'Straße 1.scanweave' --threads 1", 0, "Straße 1");
    sw_cli_expect("map street/scans -o p --threads 3", 0, "20 good");
    double stored = sw_cli_number("export p -o all.ply", "points");
    double thinned = sw_cli_number("export p -o map.ply --voxel 1", "points");
    g_assert_cmpfloat(thinned, >, 2100);
    g_assert_cmpfloat(thinned, <, stored / 9);
    g_assert_cmpfloat(sw_cli_number("export p -o map.LAS --voxel 1", "points"), ==, thinned);
    g_assert_cmpfloat(sw_cli_number("export p -o map.pcd --voxel 1", "points"), ==, thinned);

    sw_cli_expect("export 'Straße 1.scanweave' -o again.ply", 0, "again.ply");
    g_assert_true(sw_cli_same_files("all.ply", "again.ply"));

    sw_cli_expect("export p -o path.tum", 0, "Poses  20");
    sw_cli_expect("export p -o path.kitti", 0, "Poses  20");
    g_assert_cmpfloat(sw_cli_number("eval path.tum path.kitti", "ate_m"), <, 1e-5);
}

static void test_interrupt_and_resume(void)
{
    sw_cli_write_street(10);
    g_autoptr(GSubprocess) process = sw_cli_start("map street/scans -o cut --no-loops");
    char first; /* of the first line of progress */
    GInputStream *messages = g_subprocess_get_stderr_pipe(process);
    g_assert_cmpint(g_input_stream_read(messages, &first, 1, NULL, NULL), ==, 1);
    g_subprocess_send_signal(process, SIGINT);

    /* A fast machine may finish before the signal arrives. */
    g_assert_true(g_subprocess_wait(process, NULL, NULL));
    gboolean is_finished = sw_cli_number("info cut", "scans") == 100;
    g_autofree char *printed = sw_cli_finish(process, g_subprocess_get_successful(process) ? 0 : 1);
    g_assert_true(is_finished || strstr(printed, "--resume"));

    sw_cli_expect("map street/scans -o cut --resume --to 3", 2, "input.to=0");
    g_assert_cmpfloat(sw_cli_number("map street/scans -o cut --no-loops --resume", "scans"), ==,
                      100);
    sw_cli_expect("export cut -o cut.tum", 0, "Poses");
    g_assert_cmpfloat(sw_cli_number("eval street/truth.tum cut.tum", "ate_m"), <, 0.005);
}

static void test_real_captures(void)
{
    g_autofree char *folder = sw_test_data("formats/velodyne");
    if (!folder)
        return;
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    guint count = 0;
    for (const char *name; (name = g_dir_read_name(listing));) {
        if (!g_str_has_suffix(name, ".pcap"))
            continue;
        g_autofree char *relative = g_build_filename(folder, name, NULL);
        g_autofree char *path = g_canonicalize_filename(relative, NULL);
        g_autofree char *quoted = g_shell_quote(path);
        g_autofree char *info = g_strdup_printf("info %s", quoted);
        g_autofree char *map = g_strdup_printf("map %s -o p --force", quoted);
        double scans = sw_cli_number(info, "scans");
        g_assert_cmpfloat(scans, >=, 1);
        g_assert_cmpfloat(sw_cli_number(map, "scans"), ==, scans);
        g_assert_cmpfloat(sw_cli_number("export p -o map.las", "points"), >, 500);
        count++;
    }
    g_assert_cmpuint(count, >, 0);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/journey/exports-agree", test_exports_agree);
    g_test_add_func("/journey/size-estimate", test_size_estimate);
    g_test_add_func("/journey/interrupt-and-resume", test_interrupt_and_resume);
    g_test_add_func("/journey/real-captures", test_real_captures);
    g_test_add_func("/journey/demo", test_demo);
    return g_test_run();
}
