#include "edit.h"
#include "progress.h"
#include "summary.h"
#include "verdict.h"

gboolean sw_call_edit_open(const SwCall *call, SwMapper *mapper, const SwEdit *edit,
                           SwResult *result, GError **error)
{
    g_auto(SwEditOutcome) outcome = {0};
    if (!sw_mapper_edit(mapper, edit, &outcome, error) || !sw_mapper_close(mapper, error))
        return FALSE;
    for (GStrv warning = outcome.warnings; warning && *warning; warning++)
        sw_print_warning(*warning);
    if (!outcome.name && !call->json)
        g_print("%s\n", _("Nothing changed"));
    sw_result_add_text(result, "edit", edit->kind == SW_EDIT_UNDO ? _("Undone") : _("Done"),
                       outcome.name);
    if (edit->kind == SW_EDIT_ADD)
        sw_result_add_count(result, "id", NULL, outcome.first_loop);
    if (edit->kind == SW_EDIT_FIND)
        sw_result_add_count(result, "found", _("Loops found"), outcome.n_added);
    if (edit->kind == SW_EDIT_ALIGN_PROBLEMS)
        sw_result_add_count(result, "aligned", NULL, outcome.n_added);
    g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
    if (edit->kind == SW_EDIT_REFINE)
        sw_result_add_refinement(result, sw_project_get_source(sw_mapper_get_project(mapper)),
                                 snapshot->map, outcome.thickness);
    sw_result_add_number(result, "moved_m", outcome.name ? _("Largest move") : NULL, outcome.moved,
                         3, "m");
    sw_result_add_list(result, "warnings", NULL, (const char *const *)outcome.warnings);
    g_auto(SwAssessment) assessment = sw_assess(snapshot->map);
    sw_result_add_assessment(result, &assessment);
    return TRUE;
}

gboolean sw_call_edit(const SwCall *call, const SwEdit *edit, GError **error)
{
    g_autoptr(SwMapper) mapper = sw_mapper_open(call->words[0], error);
    g_autoptr(SwResult) result = sw_result_new();
    if (!mapper || !sw_call_edit_open(call, mapper, edit, result, error))
        return FALSE;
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
