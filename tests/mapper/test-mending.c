/* Aligning and dismissing a map's problems. */
#include "project/assessment.h"
#include "torn.h"

typedef struct {
    char *path;
    SwMapper *mapper;
    SwMap *truth;
    SwMapProblem tear;
} Site;

static SwMap *map_of(const Site *site)
{
    return sw_project_get_map(sw_mapper_get_project(site->mapper));
}

static SwMapVerdict verdict_of(const Site *site)
{
    g_autoptr(SwMap) map = map_of(site);
    g_auto(SwAssessment) assessment = sw_assess(map);
    return assessment.verdict;
}

static double miss_of(const Site *site)
{
    g_autoptr(SwMap) map = map_of(site);
    return torn_measure(map, site->truth);
}

static void reopen(Site *site)
{
    g_clear_object(&site->mapper);
    site->mapper = sw_mapper_open(site->path, NULL);
    g_assert_nonnull(site->mapper);
}

static void set_up(Site *site, gconstpointer turn)
{
    site->path = sw_test_path("torn.scanweave");
    site->truth = torn_write(site->path, GPOINTER_TO_INT(turn));
    reopen(site);
    g_autoptr(SwMap) map = map_of(site);
    g_auto(SwAssessment) assessment = sw_assess(map);
    g_assert_cmpint(assessment.verdict, ==, SW_MAP_BROKEN);
    g_assert_cmpuint(assessment.problems->len, ==, 1);
    g_assert_cmpfloat(miss_of(site), >, 40);
    site->tear = *sw_assessment_problem(&assessment, 0);
}

static void tear_down(Site *site, gconstpointer data)
{
    g_object_unref(site->mapper);
    sw_map_unref(site->truth);
    g_free(site->path);
}

/* `name` is that of the edit that is made or undone, and NULL for none. */
static void apply(const Site *site, SwEdit edit, const char *name, SwMapVerdict verdict)
{
    edit.problems = &site->tear;
    edit.n_problems = 1;
    g_auto(SwEditOutcome) outcome = {0};
    g_autoptr(GError) error = NULL;
    sw_mapper_edit(site->mapper, &edit, &outcome, &error);
    g_assert_no_error(error);
    g_assert_cmpstr(outcome.name, ==, name);
    g_assert_cmpstr(outcome.warnings ? outcome.warnings[0] : NULL, ==, NULL);
    g_assert_cmpint(verdict_of(site), ==, verdict);
}

static void test_align(Site *site, gconstpointer data)
{
    apply(site, (SwEdit){SW_EDIT_ALIGN_PROBLEMS}, "Align 1 Place", SW_MAP_SOUND);
    g_assert_cmpfloat(miss_of(site), <, 0.004);
    apply(site, (SwEdit){SW_EDIT_ALIGN_PROBLEMS}, NULL, SW_MAP_SOUND);
    apply(site, (SwEdit){SW_EDIT_UNDO}, "Align 1 Place", SW_MAP_BROKEN);
    g_assert_cmpfloat(miss_of(site), >, 40);
}

/* The loose step neither casts doubt on the loop nor pulls on it, but measured ones still do. */
static void test_by_hand(Site *site, gconstpointer data)
{
    /* A half turn is left to a person. */
    apply(site, (SwEdit){SW_EDIT_ALIGN_PROBLEMS}, NULL, SW_MAP_BROKEN);
    SwJoin join = {site->tear.first, site->tear.second, SW_JOIN_SEARCH};
    SwEdge loop;
    g_assert_true(sw_mapper_join(site->mapper, &join, &loop, NULL));
    g_assert_cmpint(loop.doubt, ==, SW_DOUBT_NONE);
    g_assert_cmpfloat(loop.shift, >, 50);

    SwEdge soft = loop;
    soft.information = sw_information_from_deviations(0.3, 0.02);
    apply(site, (SwEdit){SW_EDIT_ADD, .loop = soft}, "Add Loop 1", SW_MAP_SOUND);
    g_assert_cmpfloat(miss_of(site), <, 0.004);

    loop.from_from_to.translation.y += 8;
    g_assert_true(sw_mapper_edit(site->mapper, &(SwEdit){SW_EDIT_ADD, .loop = loop}, NULL, NULL));
    g_assert_cmpint(verdict_of(site), !=, SW_MAP_SOUND);
}

static void test_dismiss(Site *site, gconstpointer data)
{
    static const char dismissing[] = "Dismiss 1 Problem";
    static const char restoring[] = "Restore the Dismissed Problems";
    apply(site, (SwEdit){SW_EDIT_RESTORE_PROBLEMS}, NULL, SW_MAP_BROKEN);
    apply(site, (SwEdit){SW_EDIT_DISMISS_PROBLEMS}, dismissing, SW_MAP_SOUND);
    apply(site, (SwEdit){SW_EDIT_DISMISS_PROBLEMS}, NULL, SW_MAP_SOUND);
    reopen(site);
    g_assert_cmpint(verdict_of(site), ==, SW_MAP_SOUND);
    apply(site, (SwEdit){SW_EDIT_RESTORE_PROBLEMS}, restoring, SW_MAP_BROKEN);
    apply(site, (SwEdit){SW_EDIT_UNDO}, restoring, SW_MAP_SOUND);
    apply(site, (SwEdit){SW_EDIT_UNDO}, dismissing, SW_MAP_BROKEN);
    apply(site, (SwEdit){SW_EDIT_REDO}, dismissing, SW_MAP_SOUND);
    apply(site, (SwEdit){SW_EDIT_UNDO}, dismissing, SW_MAP_BROKEN);

    /* The next edit takes the place of the undone one in the log, and not its dismissal. */
    apply(site, (SwEdit){SW_EDIT_SET_CRS, .crs = "EPSG:25832"}, "Change the Coordinate System",
          SW_MAP_BROKEN);
    reopen(site);
    g_assert_cmpint(verdict_of(site), ==, SW_MAP_BROKEN);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add("/mending/align", Site, GINT_TO_POINTER(1), set_up, test_align, tear_down);
    g_test_add("/mending/by-hand", Site, GINT_TO_POINTER(3), set_up, test_by_hand, tear_down);
    g_test_add("/mending/dismiss", Site, NULL, set_up, test_dismiss, tear_down);
    return g_test_run();
}
