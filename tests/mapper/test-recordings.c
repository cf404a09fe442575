/* One ride, cut in two recordings whose keyframes are stored by turns. */
#include "project/assessment.h"
#include "project/draft.h"
#include "ride.h"

static SwMapper *ride;
static SwMap *whole;

static int count_in_first(void)
{
    return (int)(whole->n_keyframes + 1) / 2;
}

/* The id that a keyframe of the whole ride has in a cut one. */
static int id_of(int original, gboolean by_turns)
{
    int half = count_in_first();
    if (!by_turns)
        return original;
    return original < half ? 2 * original : 2 * (original - half) + 1;
}

/* The second recording has a frame of its own, and a clock that runs beside the first's. */
static void add_keyframe(SwDraft *draft, int original, gboolean by_turns)
{
    int half = count_in_first();
    SwKeyframe keyframe = *whole->keyframes[original].keyframe;
    g_autoptr(GArray) sweeps = g_array_copy(keyframe.sweeps);
    g_auto(SwCloud) cloud = {0};
    g_assert_true(sw_project_load_cloud(sw_mapper_get_project(ride), original, &cloud, NULL));
    keyframe.cloud = &cloud;
    keyframe.sweeps = sweeps;
    keyframe.id = id_of(original, by_turns);
    keyframe.predecessor = original % half == 0 ? SW_NO_KEYFRAME : id_of(original - 1, by_turns);
    if (original >= half) {
        double earlier = sw_map_elapsed(whole, half) - 0.05;
        keyframe.recording++;
        keyframe.time -= earlier;
        for (guint i = 0; i < sweeps->len; i++)
            g_array_index(sweeps, SwSweep, i).time -= earlier;
        keyframe.odometry_from_keyframe =
            sw_pose_between(whole->keyframes[half].keyframe->odometry_from_keyframe,
                            keyframe.odometry_from_keyframe);
    }
    g_assert_true(sw_draft_add_keyframe(draft, &keyframe, keyframe.odometry_from_keyframe, NULL));
}

static void edit(SwMapper *mapper, SwEdit request)
{
    g_autoptr(GError) error = NULL;
    sw_mapper_edit(mapper, &request, NULL, &error);
    g_assert_no_error(error);
}

/* A loop from the body of the first recording to that of the second. */
static const SwEdge *find_join(void)
{
    for (const SwEdge *loop = whole->loops; loop < whole->loops + whole->n_loops; loop++) {
        if (loop->state == SW_EDGE_ACCEPTED && loop->from < count_in_first() - 2 &&
            loop->to > count_in_first() + 1)
            return loop;
    }
    g_assert_not_reached();
}

/* Only one loop joins the two. */
static SwMapper *cut_ride(gboolean by_turns)
{
    g_autofree char *path = sw_test_path(by_turns ? "by-turns.scanweave" : "in-order.scanweave");
    SwProject *project =
        sw_project_create(path, sw_project_get_source(sw_mapper_get_project(ride)), TRUE, NULL);
    SwDraft *draft = sw_draft_begin(project, SW_DRAFT_DURABLE, NULL);
    for (int id = 0; id < (int)whole->n_keyframes; id++)
        add_keyframe(draft, by_turns ? id / 2 + id % 2 * count_in_first() : id, by_turns);
    int loop = 0;
    for (guint i = 0; i < whole->n_edges; i++) {
        SwEdge edge = whole->edges[i];
        if (edge.id == -count_in_first() ||
            (edge.kind == SW_EDGE_LOOP && edge.id != find_join()->id))
            continue;
        edge.from = id_of(edge.from, by_turns);
        edge.to = id_of(edge.to, by_turns);
        loop = sw_draft_add_edge(draft, edge);
    }
    g_assert_true(sw_draft_commit(draft, NULL));
    sw_project_free(project);

    SwMapper *mapper = sw_mapper_open(path, NULL);
    edit(mapper, (SwEdit){SW_EDIT_ACCEPT, &loop, 1});
    return mapper;
}

static void check_solution_and_path(void)
{
    g_autoptr(SwMapper) mapper = cut_ride(TRUE);
    g_autoptr(SwMap) map = sw_project_get_map(sw_mapper_get_project(mapper));
    g_assert_cmpuint(map->n_recordings, ==, 2);
    g_autoptr(GArray) path = sw_map_compute_path(map);
    g_autoptr(GArray) uncut = sw_map_compute_path(whole);
    g_assert_cmpuint(path->len, ==, uncut->len);
    guint n_starts = 0;
    for (guint i = 0; i < path->len; i++) {
        SwPathPoint point = g_array_index(path, SwPathPoint, i);
        SwPathPoint original = g_array_index(uncut, SwPathPoint, i);
        n_starts += point.is_first;
        sw_assert_pose_near(point.map_from_sensor, original.map_from_sensor, 0.005,
                            0.01 * SW_DEGREE);
        g_assert_cmpfloat_with_epsilon(point.step, point.is_first ? 0 : original.step, 0.001);
        g_assert_cmpfloat_with_epsilon(point.elapsed, original.elapsed - 0.1 * (n_starts - 1),
                                       1e-4);
    }
    g_assert_cmpuint(n_starts, ==, 2);
}

static SwAssessment assess(SwMapper *mapper)
{
    g_autoptr(SwMap) map = sw_project_get_map(sw_mapper_get_project(mapper));
    return sw_assess(map);
}

static void check_problems(void)
{
    g_autoptr(SwMapper) mapper = cut_ride(TRUE);
    g_auto(SwAssessment) sound = assess(mapper);
    g_assert_cmpint(sound.verdict, ==, SW_MAP_SOUND);

    /* The first recording's end and the second's start then hang on nothing. */
    int steps[] = {id_of(count_in_first() - 2, TRUE), id_of(find_join()->to, TRUE)};
    edit(mapper, (SwEdit){SW_EDIT_DISABLE_STEP, steps, 2});
    g_auto(SwAssessment) broken = assess(mapper);
    g_assert_cmpuint(broken.problems->len, ==, 2);
    for (int i = 0; i < 2; i++) {
        const SwMapProblem *problem = sw_assessment_problem(&broken, i);
        g_assert_cmpint(problem->key.kind, ==, SW_PROBLEM_DETACHED);
        g_assert_cmpint(problem->key.recording, ==, SW_FIRST_RECORDING + i);
        g_assert_cmpint(problem->first, ==, steps[i] - 2);
        g_assert_cmpint(problem->second, ==, steps[i]);
        g_assert_cmpfloat_with_epsilon(problem->to_elapsed - problem->from_elapsed, 0.1, 1e-4);
    }

    edit(mapper, (SwEdit){SW_EDIT_DISMISS_PROBLEMS, .problems = sw_assessment_problem(&broken, 1),
                          .n_problems = 1});
    g_autoptr(SwMapper) reopened =
        sw_mapper_open(sw_project_get_path(sw_mapper_get_project(mapper)), NULL);
    g_auto(SwAssessment) dismissed = assess(reopened);
    g_assert_cmpuint(dismissed.problems->len, ==, 1);
    g_assert_cmpint(sw_assessment_problem(&dismissed, 0)->second, ==, steps[0]);

    edit(mapper, (SwEdit){SW_EDIT_ALIGN_PROBLEMS, .problems = sw_assessment_problem(&broken, 0),
                          .n_problems = 1});
    g_auto(SwAssessment) mended = assess(mapper);
    g_assert_cmpint(mended.verdict, ==, SW_MAP_SOUND);
}

/* Returns the count of points or poses. `text` may be NULL. */
static guint64 export(SwMapper *mapper, SwExportOptions options, char **text)
{
    g_autofree char *path = sw_test_path("exported");
    g_autoptr(GError) error = NULL;
    SwExportSize size;
    options.box = SW_BOX_ALL;
    sw_mapper_export(mapper, path, &options, NULL, NULL, &size, NULL, &error);
    g_assert_no_error(error);
    if (text)
        g_assert_true(g_file_get_contents(path, text, NULL, NULL));
    return size.count;
}

static void check_exports(void)
{
    g_autoptr(SwMapper) mapper = cut_ride(TRUE);
    g_autofree char *tum = NULL;
    g_assert_cmpuint(export(mapper, (SwExportOptions){SW_EXPORT_TUM}, &tum), ==, RIDE_SCANS);
    g_auto(GStrv) lines = g_strsplit(tum, "\n", 0);
    for (int i = 1; i < RIDE_SCANS; i++)
        g_assert_cmpfloat(g_ascii_strtod(lines[i - 1], NULL), <, g_ascii_strtod(lines[i], NULL));

    /* A line for each recording, in each of the two figures. */
    g_autofree char *report = NULL;
    export(mapper, (SwExportOptions){SW_EXPORT_REPORT}, &report);
    g_auto(GStrv) between_lines = g_strsplit(report, "<polyline class=\"path\"", 0);
    g_assert_cmpuint(g_strv_length(between_lines) - 1, ==, 4);

    /* Cleaning asks the same neighbours, whatever their ids. */
    g_autoptr(SwMapper) in_order = cut_ride(FALSE);
    guint64 kept = export(in_order, (SwExportOptions){SW_EXPORT_PLY}, NULL);
    g_assert_cmpuint(kept, <, whole->n_points);
    g_assert_cmpuint(export(mapper, (SwExportOptions){SW_EXPORT_PLY}, NULL), ==, kept);

    g_autofree char *path = sw_test_path("full.ply");
    g_autoptr(GError) error = NULL;
    sw_mapper_export(mapper, path,
                     &(SwExportOptions){SW_EXPORT_PLY, .full = TRUE, .box = SW_BOX_ALL}, NULL, NULL,
                     NULL, NULL, &error);
    g_assert_error(error, SW_ERROR, SW_ERROR_UNSUPPORTED);
}

static void test_by_turns(void)
{
    g_autofree char *scans = ride_write("ride", RIDE_SCANS);
    g_autofree char *path = sw_test_path("whole.scanweave");
    ride = ride_start(scans, path, 1);
    g_autoptr(SwSnapshot) snapshot = ride_wait(ride, SW_MAPPER_FINISHED);
    whole = snapshot->map;
    check_solution_and_path();
    check_problems();
    check_exports();
    g_clear_object(&ride);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/recordings/by-turns", test_by_turns);
    return g_test_run();
}
