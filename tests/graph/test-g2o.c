#include "base/error.h"
#include "graph/g2o.h"
#include "support/support.h"

#include <string.h>

#define UNIT " 1 0 0 0 0 0 1 0 0 0 0 1 0 0 0 1 0 0 1 0 1\n"
#define ZERO " 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0\n"
#define AT_ORIGIN(id) "VERTEX_SE3:QUAT " #id " 0 0 0 0 0 0 1\n"

static SwG2o *read_text(const char *text, GError **error)
{
    g_autofree char *path = sw_test_path("graph.g2o");
    g_assert_true(g_file_set_contents(path, text, -1, NULL));
    return sw_g2o_read(path, error);
}

/* Returns the solved file. */
static char *solve_text(const char *text, SwG2oSummary *summary, GPtrArray *warnings)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(SwG2o) graph = read_text(text, &error);
    g_assert_no_error(error);
    g_assert_true(sw_g2o_optimize(graph, summary, warnings, NULL));
    return sw_g2o_to_text(graph);
}

static double x_of(const char *text, const char *vertex)
{
    const char *line = strstr(text, vertex);
    g_assert_nonnull(line);
    return g_ascii_strtod(line + strlen(vertex), NULL);
}

/* A quarter turn is sin(45 degrees) by g2o's error, whichever sign its quaternion has. */
static void test_error_definition(void)
{
    SwG2oSummary summary;
    g_free(solve_text(AT_ORIGIN(0) AT_ORIGIN(1) "EDGE_SE3:QUAT 0 1 2 0 0 0 0 -1 -1" UNIT, &summary,
                      NULL));
    g_assert_cmpfloat_with_epsilon(summary.chi2_before, 4.5, 1e-12);
    g_assert_cmpfloat(summary.chi2_after, <, 1e-12);
}

static void test_keeps_the_file(void)
{
    SwG2oSummary summary;
    g_autofree char *solved =
        solve_text("# kept\r\nEDGE_SE3:QUAT 70 5 1 0 0 0 0 0 1" UNIT
                   "EDGE_SE3:QUAT 70 5 3 0 0 0 0 0 1" UNIT AT_ORIGIN(70) AT_ORIGIN(5) "FIX 5",
                   &summary, NULL);
    g_assert_true(g_str_has_prefix(solved, "# kept\r\nEDGE_SE3:QUAT 70 5 1 0"));
    g_assert_true(g_str_has_suffix(solved, AT_ORIGIN(5) "FIX 5"));
    g_assert_cmpfloat_with_epsilon(x_of(solved, "VERTEX_SE3:QUAT 70"), -2, 1e-9);
    g_free(solve_text(solved, &summary, NULL));
    g_assert_cmpfloat_with_epsilon(summary.chi2_before, 2, 1e-9);
}

static void test_planar(void)
{
    SwG2oSummary summary;
    g_autofree char *solved =
        solve_text("VERTEX_SE2 0 0 0 0\nVERTEX_SE2 1 0 0 0\nVERTEX_SE2 2 0 0 0\n"
                   "EDGE_SE2 0 1 1 0 1.5707963268 1 0 0 1 0 4\n"
                   "EDGE_SE2 1 2 0 3 0 1 0 0 1 0 4\n",
                   &summary, NULL);
    g_assert_cmpfloat_with_epsilon(summary.chi2_before, 10 + G_PI * G_PI, 1e-8);
    g_assert_cmpfloat_with_epsilon(x_of(solved, "VERTEX_SE2 2"), -2, 1e-8);
}

static void test_flawed_graph(void)
{
    g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);
    SwG2oSummary summary;
    g_autofree char *solved = solve_text(AT_ORIGIN(0) AT_ORIGIN(1) AT_ORIGIN(2) AT_ORIGIN(3)
                                             AT_ORIGIN(4) "EDGE_SE3:QUAT 0 1 1 0 0 0 0 0 1" ZERO
                                                          "EDGE_SE3:QUAT 3 4 2 0 0 0 0 0 1" UNIT,
                                         &summary, warnings);
    g_assert_cmpuint(warnings->len, ==, 3);
    g_assert_cmpfloat_with_epsilon(x_of(solved, "VERTEX_SE3:QUAT 1"), 1, 1e-9);
    g_assert_cmpfloat_with_epsilon(x_of(solved, "VERTEX_SE3:QUAT 4"), 2, 1e-9);

    g_autofree char *alone = solve_text(AT_ORIGIN(7), &summary, NULL);
    g_assert_cmpstr(alone, ==, AT_ORIGIN(7));
}

static void test_bad_files(void)
{
    const char *cases[][2] = {
        {"", "no vertices"},
        {AT_ORIGIN(0) "\nVERTEX_XYZ 1 0 0 0", "line 3: only"},
        {AT_ORIGIN(0) AT_ORIGIN(0), "line 2: an earlier vertex"},
        {"VERTEX_SE3:QUAT -1 0 0 0 0 0 0 1", "line 1: a vertex"},
        {"VERTEX_SE3:QUAT 0 nan 0 0 0 0 0 1", "not finite"},
        {"VERTEX_SE3:QUAT 0 0 0 0 0 0 0 0", "no rotation"},
        {AT_ORIGIN(0) "EDGE_SE3:QUAT 0 1 0 0 0 0 0 0 1" UNIT, "lacks"},
        {AT_ORIGIN(0) AT_ORIGIN(1) "EDGE_SE3:QUAT 0 1 0 0 0 0 0 0 1 1 0",
         "line 3: a number is missing"},
        {AT_ORIGIN(0) AT_ORIGIN(1) "EDGE_SE2 0 1 0 0 0 1 0 0 1 0 1", "another kind"},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_null(read_text(cases[i][0], &error));
        g_assert_nonnull(strstr(error->message, "graph.g2o"));
        g_assert_nonnull(strstr(error->message, cases[i][1]));
    }
}

/* An edge that is off by one deviation about one axis is so in the file too. */
static void test_written_information(void)
{
    g_autoptr(GArray) poses = g_array_new(FALSE, FALSE, sizeof(SwPose));
    g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    SwPose turned = {{0.1, 0, 0}, sw_quat_from_euler(0, 0, 0.01)};
    g_array_append_vals(poses, (SwPose[]){SW_POSE_IDENTITY, turned}, 2);
    SwEdge edge = {.to = 1,
                   .from_from_to = SW_POSE_IDENTITY,
                   .information = sw_information_from_deviations(0.1, 0.01)};
    g_array_append_val(edges, edge);
    edge.state = SW_EDGE_ACCEPTED;
    g_array_append_val(edges, edge);

    g_autofree char *text = sw_g2o_format(poses, edges);
    SwG2oSummary summary;
    g_free(solve_text(text, &summary, NULL));
    g_assert_cmpuint(summary.n_edges, ==, 1);
    g_assert_cmpfloat_with_epsilon(summary.chi2_before, 2, 1e-4);
}

static void test_public_graphs(void)
{
    const struct {
        const char *name;
        double optimum;
    } graphs[] = {{"graphs/sphere2500.g2o", 727.15},
                  {"graphs/parking-garage.g2o", 1.2387},
                  {"graphs/torus3D.g2o", 14574.7}};
    for (gsize i = 0; i < G_N_ELEMENTS(graphs); i++) {
        g_autofree char *path = sw_test_data(graphs[i].name);
        if (!path)
            return;
        g_autoptr(SwG2o) graph = sw_g2o_read(path, NULL);
        SwG2oSummary summary;
        g_assert_true(graph && sw_g2o_optimize(graph, &summary, NULL, NULL));
        g_assert_cmpfloat_with_epsilon(summary.chi2_after, graphs[i].optimum,
                                       1e-4 * graphs[i].optimum);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/g2o/error-definition", test_error_definition);
    g_test_add_func("/g2o/keeps-the-file", test_keeps_the_file);
    g_test_add_func("/g2o/planar", test_planar);
    g_test_add_func("/g2o/flawed-graph", test_flawed_graph);
    g_test_add_func("/g2o/bad-files", test_bad_files);
    g_test_add_func("/g2o/written-information", test_written_information);
    g_test_add_func("/g2o/public-graphs", test_public_graphs);
    return g_test_run();
}
