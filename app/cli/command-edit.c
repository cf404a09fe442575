#include "edit.h"
#include "progress.h"
#include "result.h"

static double farthest_move(const SwMap *before, const SwMap *after)
{
    double farthest = 0;
    for (guint i = 0; i < MIN(before->n_keyframes, after->n_keyframes); i++)
        farthest =
            fmax(farthest, sw_vec3_distance(before->keyframes[i].map_from_keyframe.translation,
                                            after->keyframes[i].map_from_keyframe.translation));
    return farthest;
}

static GStrv print_contradictions(const SwMap *map)
{
    g_autoptr(GStrvBuilder) warnings = g_strv_builder_new();
    for (guint i = 0; i < map->n_edges; i++) {
        const char *reason = sw_edge_warning(&map->edges[i]);
        if (!reason)
            continue;
        g_autofree char *warning = g_strdup_printf(_("Loop %d: %s"), map->edges[i].id, reason);
        sw_print_warning(warning);
        g_strv_builder_add(warnings, warning);
    }
    return g_strv_builder_end(warnings);
}

gboolean sw_call_edit(const SwCall *call, const SwEdit *edit, GError **error)
{
    g_autoptr(SwMapper) mapper = sw_mapper_open(call->words[0], error);
    if (!mapper)
        return FALSE;
    g_autoptr(SwSnapshot) before = sw_mapper_get_snapshot(mapper);
    if (!sw_mapper_edit(mapper, edit, error))
        return FALSE;
    g_autoptr(SwSnapshot) after = sw_mapper_get_snapshot(mapper);
    if (!sw_mapper_close(mapper, error))
        return FALSE;

    g_auto(GStrv) warnings = print_contradictions(after->map);
    g_autoptr(SwResult) result = sw_result_new();
    if (edit->kind == SW_EDIT_UNDO)
        sw_result_add_text(result, "edit", _("Undone"), after->map->redo_name);
    else if (after->map->revision != before->map->revision)
        sw_result_add_text(result, "edit", _("Done"), after->map->undo_name);
    else
        sw_result_add_text(result, "edit", NULL, NULL);
    sw_result_add_number(result, "moved_m", _("Largest move"),
                         farthest_move(before->map, after->map), 3, "m");
    sw_result_add_list(result, "warnings", NULL, (const char *const *)warnings);
    sw_result_print(result, call->json);
    return TRUE;
}

gboolean sw_command_undo(SwCall *call, GError **error)
{
    return sw_call_parse(call, NULL, 1, 1, error) &&
           sw_call_edit(call, &(SwEdit){.kind = SW_EDIT_UNDO}, error);
}

gboolean sw_command_redo(SwCall *call, GError **error)
{
    return sw_call_parse(call, NULL, 1, 1, error) &&
           sw_call_edit(call, &(SwEdit){.kind = SW_EDIT_REDO}, error);
}
