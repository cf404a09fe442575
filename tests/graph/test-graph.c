#include "graph/graph.h"
#include "graph/paths.h"
#include "output/evaluation.h"
#include "support/support.h"

#define LAP 50
#define METRES 0.01
#define RADIANS 0.001

/* Three laps of a rising circle, with noisy odometry. */
typedef struct {
    SwRandom random;
    SwPose truth[3 * LAP];
    GArray *poses, *edges;
    GPtrArray *warnings;
} Course;

static SwPose *pose_at(GArray *poses, guint i)
{
    return &g_array_index(poses, SwPose, i);
}

static SwEdge *edge_at(const Course *course, guint i)
{
    return &g_array_index(course->edges, SwEdge, i);
}

static SwEdge *measure(Course *course, int from, int to)
{
    double noise[6];
    for (int i = 0; i < 6; i++)
        noise[i] = sw_random_normal(&course->random, i < 3 ? METRES : RADIANS);
    SwPose exact = sw_pose_between(course->truth[from], course->truth[to]);
    SwEdge edge = {.kind = to == from + 1 ? SW_EDGE_ODOMETRY : SW_EDGE_LOOP,
                   .from = from,
                   .to = to,
                   .from_from_to = sw_pose_retract(exact, noise),
                   .information = sw_information_from_deviations(METRES, RADIANS),
                   .state = SW_EDGE_ACCEPTED};
    g_array_append_val(course->edges, edge);
    return edge_at(course, course->edges->len - 1);
}

static void set_up(Course *course, gconstpointer data)
{
    course->random.state = 7;
    course->poses = g_array_new(FALSE, FALSE, sizeof(SwPose));
    course->edges = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    course->warnings = g_ptr_array_new_with_free_func(g_free);
    for (int i = 0; i < 3 * LAP; i++) {
        double angle = 2 * G_PI * i / LAP;
        SwPose pose = course->truth[i] = (SwPose){{40 * cos(angle), 40 * sin(angle), 0.02 * i},
                                                  sw_quat_from_euler(0.1 * sin(i), 0.2, angle)};
        if (i > 0)
            pose = sw_pose_compose(*pose_at(course->poses, i - 1),
                                   measure(course, i - 1, i)->from_from_to);
        g_array_append_val(course->poses, pose);
    }
}

static void tear_down(Course *course, gconstpointer data)
{
    g_array_unref(course->poses);
    g_array_unref(course->edges);
    g_ptr_array_unref(course->warnings);
}

static void close_loops(Course *course)
{
    for (int i = LAP; i < 3 * LAP; i += 2)
        measure(course, i - LAP, i);
}

static void solve(Course *course)
{
    g_autoptr(GError) error = NULL;
    sw_graph_optimize(&(SwGraph){course->poses, course->edges, .warnings = course->warnings},
                      &error);
    g_assert_no_error(error);
}

/* The root mean square error of the distances across the circle, which needs no alignment. */
static double shape_error(const Course *course)
{
    double sum = 0;
    for (int i = 0; i < 3 * LAP; i++) {
        int j = (i + LAP + LAP / 4) % (3 * LAP);
        sum += pow(sw_vec3_distance(pose_at(course->poses, i)->translation,
                                    pose_at(course->poses, j)->translation) -
                       sw_vec3_distance(course->truth[i].translation, course->truth[j].translation),
                   2);
    }
    return sqrt(sum / (3 * LAP));
}

static void test_optimum(Course *course, gconstpointer data)
{
    double before = shape_error(course);
    close_loops(course);
    solve(course);
    g_assert_cmpfloat(shape_error(course), <, before / 14);
    g_assert_cmpuint(course->warnings->len, ==, 0);
    sw_assert_pose_near(*pose_at(course->poses, 0), course->truth[0], 1e-12, 1e-12);

    /* At the optimum, chi-squared has six degrees of freedom for each of the 50 loops. */
    g_autoptr(GArray) factors = sw_factors_from_edges(course->edges, 3 * LAP, NULL);
    double chi2 = 0;
    for (guint i = 0; i < factors->len; i++)
        chi2 += sw_factor_chi2(&g_array_index(factors, SwFactor, i), pose_at(course->poses, 0));
    g_assert_cmpfloat_with_epsilon(chi2, 300, 3 * sqrt(600));
}

static void update(Course *course)
{
    g_assert_true(sw_graph_update(&(SwGraph){course->poses, course->edges}, NULL));
}

static void assert_loop_fits(const Course *course, const SwEdge *loop)
{
    sw_assert_pose_near(
        sw_pose_between(*pose_at(course->poses, loop->from), *pose_at(course->poses, loop->to)),
        loop->from_from_to, 3 * METRES, 3 * RADIANS);
}

static void test_update_moves_what_it_must(Course *course, gconstpointer data)
{
    SwPose early = *pose_at(course->poses, 10);
    measure(course, 0, 2 * LAP + 40)->from_from_to.translation.z += 3;
    update(course);
    assert_loop_fits(course, edge_at(course, course->edges->len - 1));
    g_assert_cmpfloat(sw_vec3_distance(early.translation, pose_at(course->poses, 10)->translation),
                      >, 0.001);

    g_autoptr(GArray) before = g_array_copy(course->poses);
    SwEdge *loop = measure(course, 5, 2 * LAP + 45);
    loop->from_from_to = sw_pose_between(*pose_at(before, 5), *pose_at(before, loop->to));
    loop->from_from_to.translation.x += 4 * METRES;
    update(course);
    assert_loop_fits(course, loop);
    g_assert_cmpmem(before->data, LAP * sizeof(SwPose), course->poses->data, LAP * sizeof(SwPose));
}

/* The same ride twice, as two recordings whose keyframes take turns. */
static void test_update_follows_steps(Course *course, gconstpointer data)
{
    g_autoptr(GArray) poses = g_array_new(FALSE, FALSE, sizeof(SwPose));
    g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    SwEdge *loop = measure(course, 5, 2 * LAP + 20);
    loop->from_from_to = sw_pose_retract(
        sw_pose_between(*pose_at(course->poses, 5), *pose_at(course->poses, loop->to)),
        (double[6]){4 * METRES});
    for (guint i = 0; i < 2 * course->poses->len; i++)
        g_array_append_val(poses, *pose_at(course->poses, i / 2));
    for (guint i = 0; i < 2 * course->edges->len - 1; i++) {
        SwEdge edge = *edge_at(course, i / 2);
        edge.from = 2 * edge.from + (int)i % 2;
        edge.to = 2 * edge.to + (int)i % 2;
        g_array_append_val(edges, edge);
    }
    g_autoptr(GArray) before = g_array_copy(course->poses);
    update(course);
    g_assert_false(sw_poses_equal(*pose_at(before, loop->to), *pose_at(course->poses, loop->to)));
    g_assert_true(sw_graph_update(&(SwGraph){poses, edges}, NULL));
    for (guint i = 0; i < poses->len; i++)
        g_assert_true(
            sw_poses_equal(*pose_at(poses, i), *pose_at(i % 2 ? before : course->poses, i / 2)));
}

/* A step whose only doubt is a turn about a point 10 m behind its end must give way by that turn.
 */
static void test_cross_terms(void)
{
    const SwPose pivot_from_end = {{10, 0, 0}, SW_QUAT_IDENTITY};
    SwMat6 at_pivot = sw_information_from_deviations(1e-4, 1e-5);
    at_pivot.m[5][5] = 1;
    SwMat6 adjoint = sw_mat6_adjoint(pivot_from_end), turned = sw_mat6_transpose(&adjoint);
    SwPose swung = sw_pose_compose((SwPose){{0}, sw_quat_from_euler(0, 0, 0.001)}, pivot_from_end);

    /* The loop knows the position alone. */
    const SwEdge both[] = {
        {-1, SW_EDGE_ODOMETRY, 0, 1, pivot_from_end, sw_mat6_sandwich(&turned, &at_pivot),
         .state = SW_EDGE_ACCEPTED},
        {1,
         SW_EDGE_LOOP,
         0,
         1,
         {swung.translation, SW_QUAT_IDENTITY},
         sw_information_from_deviations(1e-3, 10),
         .state = SW_EDGE_ACCEPTED},
    };
    g_autoptr(GArray) edges = g_array_append_vals(g_array_new(FALSE, FALSE, sizeof *both), both, 2);
    g_autoptr(GArray) poses = g_array_set_size(g_array_new(FALSE, TRUE, sizeof(SwPose)), 2);
    *pose_at(poses, 0) = SW_POSE_IDENTITY;
    g_assert_true(sw_graph_optimize(&(SwGraph){poses, edges}, NULL));
    sw_assert_pose_near(*pose_at(poses, 1), swung, 1e-5, 1e-6);
}

/* Chained odometry turns more than half a circle too far, and would settle with a twist. */
static void test_twisted_start(Course *course, gconstpointer data)
{
    for (guint i = 0; i < course->edges->len; i++) {
        SwEdge *edge = edge_at(course, i);
        edge->from_from_to = sw_pose_retract(edge->from_from_to, (double[6]){[5] = 0.025});
        edge->information = sw_information_from_deviations(METRES, 0.03);
    }
    for (int i = 5; i < 3 * LAP; i += 5)
        measure(course, 0, i);
    solve(course);
    for (guint i = 0; i < course->edges->len; i++)
        g_assert_false(edge_at(course, i)->contradicts);
    sw_assert_pose_near(*pose_at(course->poses, 145), course->truth[145], 0.016, 0.003);
}

static void distrust_translation(const double error[6], double *translation, double *rotation)
{
    *translation = 0;
    *rotation = 1;
}

static void test_method_weighs_loops(Course *course, gconstpointer data)
{
    SwEdge *loop = measure(course, 10, 15);
    loop->from_from_to.translation.z += 1;
    SwGraph graph = {course->poses, course->edges, .rules.weigh = distrust_translation};
    g_assert_true(sw_graph_optimize(&graph, NULL));
    sw_assert_pose_near(sw_pose_between(*pose_at(course->poses, 10), *pose_at(course->poses, 15)),
                        sw_pose_between(course->truth[10], course->truth[15]), 0.03, 0.0007);
}

static void test_large_drift(Course *course, gconstpointer data)
{
    for (guint i = 0; i < course->edges->len; i++) {
        SwEdge *edge = edge_at(course, i);
        edge->from_from_to = sw_pose_retract(edge->from_from_to, (double[6]){[5] = 0.01});
        edge->information = sw_information_from_deviations(METRES, 0.01);
    }
    const SwEdge *loop = measure(course, 0, 2 * LAP);
    solve(course);
    g_assert_false(loop->contradicts);
    sw_assert_pose_near(*pose_at(course->poses, 2 * LAP), course->truth[2 * LAP], 0.028, 0.0012);
}

static void add_false_loops(Course *course, int count)
{
    for (int i = 0; i < count; i++) {
        int from = (int)sw_random_index(&course->random, LAP);
        int to = from + 10 + (int)sw_random_index(&course->random, LAP);
        measure(course, from, to)->from_from_to = sw_test_random_pose(&course->random, 5, 1);
    }
}

/* The ATE: the root mean square error of the positions, after the best rigid fit. */
static double position_error(const Course *course)
{
    g_autoptr(GArray) truth = g_array_new(FALSE, FALSE, sizeof(SwStampedPose));
    g_autoptr(GArray) solved = g_array_new(FALSE, FALSE, sizeof(SwStampedPose));
    for (int i = 0; i < 3 * LAP; i++) {
        g_array_append_vals(truth, &(SwStampedPose){i, course->truth[i]}, 1);
        g_array_append_vals(solved, &(SwStampedPose){i, *pose_at(course->poses, i)}, 1);
    }
    SwEvaluation evaluation;
    g_assert_true(sw_evaluate(truth, solved, &evaluation));
    return evaluation.ate;
}

static void test_false_loops(Course *course, gconstpointer data)
{
    close_loops(course);
    solve(course);
    double clean = position_error(course);
    guint n_true = course->edges->len;
    add_false_loops(course, 5);
    solve(course);
    g_assert_cmpfloat_with_epsilon(position_error(course), clean, 0.05 * clean);
    for (guint i = 0; i < course->edges->len; i++)
        g_assert_cmpint(edge_at(course, i)->contradicts, ==, i >= n_true);
}

static void test_only_the_set_counts(Course *course, gconstpointer data)
{
    close_loops(course);
    add_false_loops(course, 2);
    measure(course, 0, LAP);
    solve(course);
    g_autoptr(GArray) first = g_array_copy(course->poses);

    measure(course, 3, 90)->state = SW_EDGE_REJECTED;
    measure(course, 5, 70)->state = SW_EDGE_PROPOSED;
    for (guint i = course->edges->len - 1; i > 0; i--) {
        SwEdge *other = edge_at(course, sw_random_index(&course->random, i + 1)), edge = *other;
        *other = *edge_at(course, i);
        *edge_at(course, i) = edge;
    }
    for (guint i = 1; i < first->len; i++)
        *pose_at(course->poses, i) = sw_test_random_pose(&course->random, 50, 2);
    solve(course);
    gsize size = first->len * sizeof(SwPose);
    g_assert_cmpmem(first->data, size, course->poses->data, size);
}

static void test_person_is_obeyed(Course *course, gconstpointer data)
{
    measure(course, 0, 2 * LAP)->decided_by = SW_DECIDED_BY_PERSON;
    SwEdge *wrong = measure(course, 20, 40);
    wrong->decided_by = SW_DECIDED_BY_PERSON;
    wrong->from_from_to.translation.z += 15;
    solve(course);
    SwPose solved = sw_pose_between(*pose_at(course->poses, 20), *pose_at(course->poses, 40));
    sw_assert_pose_near(solved, wrong->from_from_to, 1, 0.1);
    g_assert_nonnull(sw_edge_warning(wrong));

    wrong->state = SW_EDGE_REJECTED;
    solve(course);
    for (guint i = 0; i < course->edges->len; i++)
        g_assert_null(sw_edge_warning(edge_at(course, i)));
}

static void test_broken_graph(Course *course, gconstpointer data)
{
    g_autoptr(GArray) before = g_array_copy(course->poses);
    edge_at(course, 10)->information = (SwInformation){0};
    edge_at(course, 11)->information.m[2][2] = -5;
    edge_at(course, 12)->information.m[4][4] = NAN;
    edge_at(course, 60)->state = SW_EDGE_REJECTED;
    edge_at(course, 61)->from_from_to.translation.x = NAN;
    measure(course, 1, 5)->to = 3 * LAP;
    measure(course, 1, 5)->to = 1;
    solve(course);

    const char *expected[] = {"3 edges have no valid", "3 edges have information",
                              "1 keyframe is joined to no", "The map is in 2 separate parts"};
    g_assert_cmpuint(course->warnings->len, ==, G_N_ELEMENTS(expected));
    for (guint i = 0; i < course->warnings->len; i++)
        g_assert_true(g_str_has_prefix(course->warnings->pdata[i], expected[i]));
    for (guint i = 0; i < before->len; i++)
        sw_assert_pose_near(*pose_at(before, i), *pose_at(course->poses, i), 1e-6, 1e-6);
}

static void test_tiny_graphs(Course *course, gconstpointer data)
{
    g_array_set_size(course->edges, 0);
    for (int n = 1; n >= 0; n--) {
        g_array_set_size(course->poses, n);
        solve(course);
        g_assert_cmpuint(course->warnings->len, ==, 0);
    }
}

static void test_overflow_changes_nothing(Course *course, gconstpointer data)
{
    SwEdge *loop = measure(course, 0, LAP);
    loop->from_from_to.translation.x = 1e150;
    loop->information.m[0][0] = 1e150;
    SwPose before = *pose_at(course->poses, LAP);
    g_autoptr(GError) error = NULL;
    g_assert_false(sw_graph_optimize(&(SwGraph){course->poses, course->edges}, &error));
    g_assert_nonnull(error);
    g_assert_cmpmem(&before, sizeof before, pose_at(course->poses, LAP), sizeof before);
}

static void test_loops_shorten_paths(Course *course, gconstpointer data)
{
    double drifts[2];
    for (int closed = 0; closed < 2; closed++) {
        if (closed)
            close_loops(course);
        g_autoptr(GArray) factors = sw_factors_from_edges(course->edges, 3 * LAP, NULL);
        g_autoptr(SwPaths) paths = sw_paths_new(factors, 3 * LAP);
        SwPathPrediction prediction;
        sw_paths_search(paths, LAP + 3);
        g_assert_true(sw_paths_predict(paths, 1, &prediction));
        drifts[closed] = sw_prediction_drift(&prediction);

        SwPose pose = sw_pose_between(course->truth[1], course->truth[LAP + 3]);
        const SwInformation *information = &edge_at(course, 0)->information;
        g_assert_true(sw_path_prediction_allows(&prediction, pose, information));
        pose.translation.y += 2.5;
        g_assert_cmpint(sw_path_prediction_allows(&prediction, pose, information), ==, !closed);
    }
    g_assert_cmpfloat(drifts[1], <, drifts[0] / 8);
}

static void add(const char *path, void (*test)(Course *, gconstpointer))
{
    g_test_add(path, Course, NULL, set_up, test, tear_down);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    add("/graph/optimum", test_optimum);
    add("/graph/update-moves-what-it-must", test_update_moves_what_it_must);
    add("/graph/update-follows-steps", test_update_follows_steps);
    g_test_add_func("/graph/cross-terms", test_cross_terms);
    add("/graph/twisted-start", test_twisted_start);
    add("/graph/method-weighs-loops", test_method_weighs_loops);
    add("/graph/large-drift", test_large_drift);
    add("/graph/false-loops", test_false_loops);
    add("/graph/only-the-set-counts", test_only_the_set_counts);
    add("/graph/person-is-obeyed", test_person_is_obeyed);
    add("/graph/broken", test_broken_graph);
    add("/graph/tiny", test_tiny_graphs);
    add("/graph/overflow-changes-nothing", test_overflow_changes_nothing);
    add("/graph/loops-shorten-paths", test_loops_shorten_paths);
    return g_test_run();
}
