#include "mapper/editing.h"

#include "base/error.h"
#include "base/i18n.h"
#include "mapper/anchoring.h"
#include "mapper/loop-closure.h"
#include "mapper/mending.h"
#include "mapper/placing.h"
#include "mapper/refining.h"
#include "output/placing/control-points.h"

typedef struct {
    SwProject *project;
    const char *path;
    SwDraft *draft;
    const SwMap *before;
    const SwEdit *edit;
    GCancellable *closing;
    GPtrArray *warnings;
    SwThickness thickness;
} Editing;

void sw_edit_outcome_clear(SwEditOutcome *outcome)
{
    g_free(outcome->name);
    g_strfreev(outcome->warnings);
    *outcome = (SwEditOutcome){0};
}

static gboolean change_loop(const Editing *editing, int id, GError **error)
{
    if (id < 1 || !sw_map_find_edge(editing->before, id))
        return sw_fail(error, SW_ERROR_FAILED, editing->path, _("there is no loop %d"), id);
    if (editing->edit->kind == SW_EDIT_REMOVE) {
        sw_draft_remove_edge(editing->draft, id);
        return TRUE;
    }
    SwEdge *loop = sw_draft_find_edge(editing->draft, id);
    loop->state = editing->edit->kind == SW_EDIT_ACCEPT ? SW_EDGE_ACCEPTED : SW_EDGE_REJECTED;
    loop->decided_by = SW_DECIDED_BY_PERSON;
    return TRUE;
}

/* A step that is enabled again is the tracker's once more, and weighs as it did. */
static gboolean change_step(const Editing *editing, int keyframe, GError **error)
{
    SwEdge *step = keyframe > 0 ? sw_draft_find_edge(editing->draft, -keyframe) : NULL;
    if (!step)
        return sw_fail(error, SW_ERROR_FAILED, editing->path, _("no step ends at keyframe %d"),
                       keyframe);
    gboolean enable = editing->edit->kind == SW_EDIT_ENABLE_STEP;
    step->state = enable ? SW_EDGE_ACCEPTED : SW_EDGE_REJECTED;
    step->decided_by = enable ? SW_DECIDED_BY_PROGRAM : SW_DECIDED_BY_PERSON;
    return TRUE;
}

static gboolean change_each(const Editing *editing,
                            gboolean (*change)(const Editing *, int, GError **), GError **error)
{
    for (guint i = 0; i < editing->edit->n_ids; i++) {
        if (!change(editing, editing->edit->ids[i], error))
            return FALSE;
    }
    return TRUE;
}

static gboolean add_loop(const Editing *editing, GError **error)
{
    SwEdge loop = editing->edit->loop;
    if (loop.from < 0 || loop.from >= loop.to || loop.to >= (int)editing->before->n_keyframes ||
        !sw_pose_is_storable(loop.from_from_to))
        return sw_fail(error, SW_ERROR_ARGUMENT, editing->path,
                       _("the loop does not join two of the project’s keyframes"));
    loop.kind = SW_EDGE_LOOP;
    loop.origin = SW_EDGE_MANUAL;
    loop.state = SW_EDGE_ACCEPTED;
    loop.decided_by = SW_DECIDED_BY_PERSON;
    sw_draft_add_edge(editing->draft, loop);
    return TRUE;
}

static gboolean find_loops(const Editing *editing, GError **error)
{
    const SwEdit *edit = editing->edit;
    const SwMap *map = editing->before;
    SwProject *project = editing->project;
    g_autoptr(SwLoopFinder) finder =
        sw_loop_closure_new_finder(project, &sw_project_get_source(project)->settings);
    for (guint id = 0; id < map->n_keyframes; id++) {
        const SwKeyframe *keyframe = map->keyframes[id].keyframe;
        if (g_cancellable_set_error_if_cancelled(edit->cancellable, error) ||
            g_cancellable_set_error_if_cancelled(editing->closing, error) ||
            !sw_loop_closure_recall(finder, project, keyframe, error) ||
            !sw_loop_closure_extend(finder, project, editing->draft, keyframe, error))
            return FALSE;
        if (edit->progress)
            edit->progress((id + 1.0) / map->n_keyframes, edit->progress_data);
    }
    return TRUE;
}

static gboolean change(Editing *editing, GError **error)
{
    switch (editing->edit->kind) {
    case SW_EDIT_ACCEPT:
    case SW_EDIT_REJECT:
    case SW_EDIT_REMOVE:
        return change_each(editing, change_loop, error);
    case SW_EDIT_DISABLE_STEP:
    case SW_EDIT_ENABLE_STEP:
        return change_each(editing, change_step, error);
    case SW_EDIT_ADD:
        return add_loop(editing, error);
    case SW_EDIT_FIND:
        return find_loops(editing, error);
    case SW_EDIT_ALIGN_PROBLEMS:
        return sw_mending_align(editing->project, editing->draft, editing->edit, editing->closing,
                                error);
    case SW_EDIT_DISMISS_PROBLEMS:
        return sw_mending_dismiss(editing->project, editing->draft, editing->edit, error);
    case SW_EDIT_RESTORE_PROBLEMS:
        g_array_set_size(editing->draft->dismissals, 0);
        return TRUE;
    case SW_EDIT_REFINE:
        return sw_refining_edit(editing->project, editing->draft, editing->edit, editing->closing,
                                &editing->thickness, error);
    case SW_EDIT_UNDO:
        return sw_draft_undo(editing->draft, error);
    case SW_EDIT_REDO:
        return sw_draft_redo(editing->draft, error);
    default:
        return sw_placing_edit(editing->project, editing->draft, editing->edit, editing->warnings,
                               error);
    }
}

/* Searching and refining solve the graph on their way. The log is to hold only what they found. */
static void drop_side_effects(const Editing *editing)
{
    const SwMap *before = editing->before;
    for (guint i = 0; i < before->n_edges; i++)
        g_array_index(editing->draft->edges, SwEdge, i).contradicts = before->edges[i].contradicts;
    editing->draft->world_from_map = before->world_from_map;
    editing->draft->georeference = before->georeference;
}

static double measure_move(const SwMap *before, const SwMap *after)
{
    double farthest = 0;
    for (guint i = 0; i < before->n_keyframes; i++) {
        SwVec3 from = before->keyframes[i].map_from_keyframe.translation;
        SwVec3 to = after->keyframes[i].map_from_keyframe.translation;
        farthest = fmax(farthest, sw_vec3_distance(sw_pose_apply(before->world_from_map, from),
                                                   sw_pose_apply(after->world_from_map, to)));
    }
    return farthest;
}

static SwEditOutcome describe(const Editing *editing)
{
    GPtrArray *warnings = editing->warnings;
    g_autoptr(SwMap) after = sw_project_get_map(editing->project);
    SwEditOutcome outcome = {
        .name = g_strdup(editing->edit->kind == SW_EDIT_UNDO ? after->redo_name : after->undo_name),
        .moved = measure_move(editing->before, after),
        .thickness = editing->thickness,
    };
    for (guint i = 0; i < after->n_loops; i++) {
        const SwEdge *loop = &after->loops[i];
        const SwEdge *old = sw_map_find_edge(editing->before, loop->id);
        if (!old && editing->edit->kind < SW_EDIT_UNDO && outcome.n_added++ == 0)
            outcome.first_loop = loop->id;
        if (loop->contradicts && !(old && old->contradicts && old->decided_by == loop->decided_by))
            g_ptr_array_add(warnings,
                            g_strdup_printf(_("Loop %d: %s"), loop->id, sw_edge_warning(loop)));
    }
    /* Not again after each loop: the window asks for an answer to a warning. */
    const SwMap *before = editing->before;
    g_autofree char *old_doubt =
        sw_control_points_doubt(before->control_points, before->n_control_points, before);
    g_autofree char *doubt =
        sw_control_points_doubt(after->control_points, after->n_control_points, after);
    if (doubt && (!old_doubt || editing->edit->kind == SW_EDIT_SET_CONTROL_POINTS ||
                  editing->edit->kind == SW_EDIT_USE_GNSS))
        g_ptr_array_add(warnings, g_steal_pointer(&doubt));
    g_ptr_array_add(warnings, NULL);
    outcome.warnings = g_strdupv((GStrv)warnings->pdata);
    return outcome;
}

gboolean sw_editing_apply(SwProject *project, const SwEdit *edit, GCancellable *closing,
                          SwEditOutcome *outcome, GError **error)
{
    g_autoptr(SwMap) before = sw_project_get_map(project);
    g_autoptr(SwDraft) draft = sw_draft_begin(project, SW_DRAFT_DURABLE, error);
    g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);
    Editing editing = {project, sw_project_get_path(project), draft, before, edit, closing,
                       warnings};
    if (!draft || !change(&editing, error))
        return FALSE;
    if (edit->kind == SW_EDIT_FIND || edit->kind == SW_EDIT_REFINE)
        drop_side_effects(&editing);
    if (outcome)
        outcome->thickness = editing.thickness;

    gboolean is_new = edit->kind < SW_EDIT_UNDO, places = sw_draft_has_changed_placement(draft);
    gboolean reshapes = sw_draft_has_changed_edges(draft) ||
                        (places && (sw_georeference_shapes(&before->georeference) ||
                                    sw_georeference_shapes(&draft->georeference)));
    if (is_new && !sw_draft_has_edit(draft))
        return TRUE;
    if (is_new && !sw_draft_log_edit(draft, edit->kind, error))
        return FALSE;
    if (!is_new && !reshapes)
        sw_placing_follow(draft); /* mapping may have reshaped the map since that edit */

    GPtrArray *doubts = is_new && places && edit->kind != SW_EDIT_REFINE ? warnings : NULL;
    if ((reshapes && !sw_loop_closure_solve(project, draft, warnings, doubts, error)) ||
        !sw_draft_commit(draft, error))
        return FALSE;
    if (outcome)
        *outcome = describe(&editing);
    return TRUE;
}
