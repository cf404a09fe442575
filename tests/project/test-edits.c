#include "sample.h"

typedef gboolean (*Step)(SwDraft *draft, GError **error);

/* Each step has the file to itself, so that nothing can be carried over in memory. */
static SwMap *apply(const char *path, Step step)
{
    SwProject *project = sample_open(path);
    SwDraft *draft = sw_draft_begin(project, SW_DRAFT_DURABLE, NULL);
    g_assert_true(step(draft, NULL) && sw_draft_commit(draft, NULL));
    sw_draft_end(draft);
    sw_project_free(project);
    g_autoptr(SwProject) reopened = sample_open(path);
    return sw_project_get_map(reopened);
}

static gboolean change_everything(SwDraft *draft, GError **error)
{
    sw_draft_find_edge(draft, SAMPLE_LOOP)->state = SW_EDGE_REJECTED;
    sw_draft_remove_edge(draft, -2);
    sw_draft_add_edge(draft, sample_loop());
    draft->world_from_map.translation = sw_vec3(500000.001, 5400000.002, 3);
    g_strlcpy(draft->crs, "EPSG:25832", sizeof draft->crs);
    SwControlPoint point = {"Süd'; --", {1, 2, 3}, 2, {4, 5, 6}};
    g_array_append_val(draft->control_points, point);
    return sw_draft_log_edit(draft, SW_EDIT_REJECT, error);
}

static gboolean add_loop(SwDraft *draft, GError **error)
{
    sw_draft_add_edge(draft, sample_loop());
    return sw_draft_log_edit(draft, SW_EDIT_ADD, error);
}

static gboolean change_nothing(SwDraft *draft, GError **error)
{
    return sw_draft_log_edit(draft, SW_EDIT_LEVEL, error);
}

static void assert_changed(const SwMap *map, gboolean changed)
{
    g_assert_cmpint(sw_map_find_edge(map, SAMPLE_LOOP)->state, ==,
                    changed ? SW_EDGE_REJECTED : SW_EDGE_PROPOSED);
    g_assert_cmpint(!sw_map_find_edge(map, -2), ==, changed);
    g_assert_cmpint(!sw_map_find_edge(map, SAMPLE_LOOP + 1), ==, !changed);
    g_assert_cmpfloat(map->world_from_map.translation.y, ==, changed ? 5400000.002 : 0);
    g_assert_cmpstr(map->crs, ==, changed ? "EPSG:25832" : NULL);
    g_assert_cmpuint(map->n_control_points, ==, changed);
    if (changed) {
        g_assert_cmpstr(map->control_points[0].name, ==, "Süd'; --");
        g_assert_cmpfloat(map->control_points[0].surveyed.z, ==, 3);
        g_assert_cmpfloat(map->control_points[0].in_keyframe.z, ==, 6);
    }
    g_assert_cmpstr(map->undo_name, ==, changed ? "Reject 3 Loops" : NULL);
    g_assert_cmpstr(map->redo_name, ==, changed ? NULL : "Reject 3 Loops");
}

static void test_undo_and_redo(void)
{
    static const struct {
        Step step;
        gboolean changed;
    } steps[] = {
        {change_everything, TRUE}, {sw_draft_undo, FALSE}, {change_nothing, FALSE},
        {sw_draft_redo, TRUE},     {sw_draft_undo, FALSE},
    };
    g_autofree char *path = sw_test_path("map.scanweave");
    sw_project_free(sample_create(path));
    for (gsize i = 0; i < G_N_ELEMENTS(steps); i++) {
        g_autoptr(SwMap) map = apply(path, steps[i].step);
        assert_changed(map, steps[i].changed);
    }

    /* A new edit ends the redo, and does not take the id of the loop that was undone. */
    g_autoptr(SwMap) added = apply(path, add_loop);
    g_assert_null(added->redo_name);
    g_assert_cmpstr(added->undo_name, ==, "Add Loop 3");
    g_assert_nonnull(sw_map_find_edge(added, SAMPLE_LOOP + 2));
    g_autoptr(SwMap) undone = apply(path, sw_draft_undo);
    g_assert_cmpuint(undone->n_edges, ==, SAMPLE_KEYFRAMES);
    g_assert_nonnull(sw_map_find_edge(undone, -2));
    g_assert_null(undone->undo_name);
}

static void test_empty_log(void)
{
    g_autofree char *path = sw_test_path("map.scanweave");
    g_autoptr(SwProject) project = sample_create(path);
    g_autoptr(SwDraft) draft = sw_draft_begin(project, SW_DRAFT_DURABLE, NULL);
    g_autoptr(GError) error = NULL;
    g_assert_false(sw_draft_undo(draft, &error));
    assert_failure(&error, SW_ERROR_FAILED, path);
    g_assert_false(sw_draft_redo(draft, &error));
    assert_failure(&error, SW_ERROR_FAILED, path);
}

static void test_refused_draft(void)
{
    g_autofree char *path = sw_test_path("map.scanweave");
    g_autoptr(SwProject) project = sample_create(path);
    g_autoptr(GError) error = NULL;
    SwDraft *draft = sw_draft_begin(project, SW_DRAFT_DURABLE, NULL);
    g_assert_true(change_everything(draft, NULL));
    g_array_index(draft->poses, SwPose, 2).translation.x = NAN;
    g_assert_false(sw_draft_commit(draft, &error));
    assert_failure(&error, SW_ERROR_FAILED, path);
    sw_draft_end(draft);

    g_assert_true(sample_add_keyframe(project, SAMPLE_KEYFRAMES, NULL));
    g_autoptr(SwProject) reopened = sample_open(path);
    SwProject *both[] = {project, reopened};
    for (int i = 0; i < 2; i++) {
        g_autoptr(SwMap) map = sw_project_get_map(both[i]);
        g_assert_null(map->undo_name);
        g_assert_nonnull(sw_map_find_edge(map, -2));
        g_assert_cmpfloat(map->world_from_map.translation.x, ==, 0);
        g_assert_true(isfinite(map->keyframes[2].map_from_keyframe.translation.x));
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/edits/undo-and-redo", test_undo_and_redo);
    g_test_add_func("/edits/empty-log", test_empty_log);
    g_test_add_func("/edits/refused-draft", test_refused_draft);
    return g_test_run();
}
