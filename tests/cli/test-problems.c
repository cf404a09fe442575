/* The verdict and the problems on the command line and in the report. */
#include "mapper/torn.h"
#include "program.h"

#include <glib/gstdio.h>

static JsonNode *expect_verdict(const char *words, const char *verdict, guint n_problems)
{
    JsonNode *node = sw_cli_json(words);
    JsonObject *result = json_node_get_object(node);
    g_assert_cmpstr(json_object_get_string_member(result, "verdict"), ==, verdict);
    g_assert_cmpuint(json_array_get_length(json_object_get_array_member(result, "problems")), ==,
                     n_problems);
    return node;
}

static JsonObject *first_of(JsonNode *node, const char *list)
{
    return json_array_get_object_element(
        json_object_get_array_member(json_node_get_object(node), list), 0);
}

static void expect_in_report(const char *present, const char *absent)
{
    sw_cli_expect("export torn.scanweave -o report.html", 0, "report.html");
    g_autoptr(GBytes) page = sw_cli_read("report.html");
    g_autofree char *text = g_strndup(g_bytes_get_data(page, NULL), g_bytes_get_size(page));
    g_assert_nonnull(strstr(text, present));
    g_assert_nonnull(strstr(text, "Tracking Lost"));
    g_assert_null(strstr(text, absent));
}

static char *standard_error_of(const char *words)
{
    g_autoptr(GSubprocess) process = sw_cli_start(words);
    char *text = NULL;
    g_assert_true(g_subprocess_communicate_utf8(process, NULL, NULL, NULL, &text, NULL));
    g_assert_true(g_subprocess_get_successful(process));
    return text;
}

static void test_review(void)
{
    g_autofree char *path = sw_test_path("torn.scanweave");
    g_autoptr(SwMap) truth = torn_write(path, 1);
    json_node_unref(expect_verdict("info whole.scanweave", "sound", 0));
    g_autoptr(JsonNode) torn = expect_verdict("info torn.scanweave", "broken", 1);
    JsonObject *problem = first_of(torn, "problems");
    g_assert_cmpstr(json_object_get_string_member(problem, "kind"), ==, "lost");
    g_assert_nonnull(strstr(json_object_get_string_member(problem, "text"), "Align the two"));
    g_assert_cmpfloat_with_epsilon(json_object_get_double_member(problem, "to_time"),
                                   truth->keyframes[truth->n_keyframes / 2].keyframe->time, 1e-6);
    sw_cli_expect("info torn.scanweave", 0, "The map is broken");
    sw_cli_expect("problems torn.scanweave list", 0, "1  Tracking Lost, from");
    g_autofree char *warning = standard_error_of("export torn.scanweave -o path.tum");
    g_assert_nonnull(strstr(warning, "Warning: The map is broken"));
    expect_in_report("Verdict: broken", "Dismissed");

    sw_cli_expect("problems torn.scanweave dismiss", 2, "missing");
    sw_cli_expect("problems torn.scanweave dismiss one", 2, "not the number");
    sw_cli_expect("problems torn.scanweave align 2", 1, "no problem 2");
    sw_cli_expect("problems torn.scanweave restore 1", 2, "Unexpected");
    g_autoptr(JsonNode) dismissed = expect_verdict("problems torn.scanweave dismiss 1", "sound", 0);
    g_assert_cmpstr(json_object_get_string_member(first_of(dismissed, "dismissed"), "kind"), ==,
                    "lost");
    expect_in_report("Dismissed Problems", "Verdict: broken");
    json_node_unref(expect_verdict("problems torn.scanweave restore", "broken", 1));
    json_node_unref(expect_verdict("problems torn.scanweave align", "sound", 0));
    json_node_unref(expect_verdict("undo torn.scanweave", "broken", 1));
}

static void test_gap(void)
{
    g_autofree char *scans = ride_write("ride", 110);
    g_autoptr(GDir) folder = g_dir_open(scans, 0, NULL);
    for (const char *name; (name = g_dir_read_name(folder));) {
        double time = g_ascii_strtod(name, NULL) - SW_SIMULATION_EPOCH;
        g_autofree char *path = g_build_filename(scans, name, NULL);
        if (time > 1.95 && time < 9.95)
            g_assert_cmpint(g_unlink(path), ==, 0);
    }
    g_autoptr(JsonNode) node = sw_cli_json("map ride/scans -o gap.scanweave");
    g_assert_cmpstr(json_object_get_string_member(json_node_get_object(node), "verdict"), !=,
                    "sound");
    JsonObject *gap = first_of(node, "problems");
    g_assert_cmpstr(json_object_get_string_member(gap, "kind"), ==, "gap");
    g_assert_cmpfloat_with_epsilon(json_object_get_double_member(gap, "from_time"),
                                   SW_SIMULATION_EPOCH + 1.9, 0.01);
    g_assert_cmpfloat(json_object_get_double_member(gap, "to_time"), >, SW_SIMULATION_EPOCH + 9.99);
}

/* Four bytes each for x, y, z and the intensity, and so no times. */
static void write_timeless_scans(void)
{
    g_autoptr(SwSimulation) village = sw_simulate_village();
    g_autofree char *folder = sw_test_path("bins");
    g_assert_cmpint(g_mkdir_with_parents(folder, 0700), ==, 0);
    g_auto(SwScan) scan = {0};
    for (guint index = 0; index < 3; index++) {
        sw_simulation_scan(village, index, &scan);
        g_autoptr(GArray) numbers = g_array_new(FALSE, FALSE, sizeof(float));
        for (guint i = 0; i < scan.cloud.count; i++) {
            SwPoint point = sw_cloud_get(&scan.cloud, i);
            g_array_append_vals(numbers, ((float[]){point.x, point.y, point.z, 0.5F}), 4);
        }
        g_autofree char *name = g_strdup_printf("%s/%06u.bin", folder, index);
        g_assert_true(
            g_file_set_contents(name, numbers->data, (gssize)(numbers->len * sizeof(float)), NULL));
    }
}

static void test_notes(void)
{
    write_timeless_scans();
    g_autofree char *told = standard_error_of("map bins -o bins.scanweave");
    g_assert_nonnull(strstr(told, "Note: The points carry no times"));
    g_assert_null(strstr(told, "Warning: The points"));
    g_autoptr(JsonNode) node = sw_cli_json("info bins.scanweave");
    static const char *const lists[] = {"warnings", "notes"};
    for (gsize i = 0; i < G_N_ELEMENTS(lists); i++) {
        g_autofree char *text =
            json_to_string(json_object_get_member(json_node_get_object(node), lists[i]), FALSE);
        g_assert_nonnull(strstr(text, "carry no times"));
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/problems/review", test_review);
    g_test_add_func("/problems/gap", test_gap);
    g_test_add_func("/problems/notes", test_notes);
    return g_test_run();
}
