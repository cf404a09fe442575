#include "edit.h"
#include "progress.h"
#include "verdict.h"

#define LIST (-1)

static const struct {
    const char *name;
    int kind; /* SwEditKind, or LIST */
} actions[] = {
    {"list", LIST},
    {"align", SW_EDIT_ALIGN_PROBLEMS},
    {"dismiss", SW_EDIT_DISMISS_PROBLEMS},
    {"restore", SW_EDIT_RESTORE_PROBLEMS},
};

static void list(const SwCall *call, const SwAssessment *assessment)
{
    g_autoptr(SwResult) result = sw_result_new();
    sw_result_add_assessment(result, assessment);
    if (call->json)
        sw_result_print(result, TRUE);
    else
        sw_print_problems(assessment);
}

/* Appends the problems that the words number, or all if there are no words. */
static gboolean choose(const SwCall *call, GStrv words, const GArray *problems, GArray *chosen,
                       GError **error)
{
    if (!*words)
        g_array_append_vals(chosen, problems->data, problems->len);
    for (; *words; words++) {
        guint64 number;
        if (!g_ascii_string_to_unsigned(*words, 10, 1, G_MAXINT, &number, NULL))
            return sw_call_refuse(call, error, _("“%s” is not the number of a problem"), *words);
        if (number > problems->len)
            return sw_fail(error, SW_ERROR_FAILED, call->words[0],
                           _("there is no problem %d; “list” gives their numbers"), (int)number);
        g_array_append_val(chosen, g_array_index(problems, SwMapProblem, number - 1));
    }
    return TRUE;
}

static gboolean change(const SwCall *call, SwMapper *mapper, SwEditKind kind, const SwMap *before,
                       const GArray *chosen, GError **error)
{
    g_auto(SwProgress) progress = sw_progress_start(_("Aligning"));
    SwEdit edit = {kind,
                   .problems = (const SwMapProblem *)chosen->data,
                   .n_problems = chosen->len,
                   .progress = sw_progress_until_done,
                   .progress_data = &progress,
                   .cancellable = call->cancellable};
    g_autoptr(SwResult) result = sw_result_new();
    if (!sw_call_edit_open(call, mapper, &edit, result, error))
        return FALSE;
    g_autoptr(SwSnapshot) after = sw_mapper_get_snapshot(mapper);
    if (kind == SW_EDIT_ALIGN_PROBLEMS && chosen->len > 0 && after->map == before)
        return sw_fail(
            error, SW_ERROR_FAILED, call->words[0],
            _("the two sides could not be aligned beyond doubt; join them by hand with “loops "
              "add”, or in the window"));
    sw_result_print(result, call->json);
    return TRUE;
}

static gboolean run_action(const SwCall *call, int kind, GError **error)
{
    GStrv numbers = call->words + 2;
    if (kind == SW_EDIT_DISMISS_PROBLEMS && !*numbers)
        return sw_call_refuse(call, error, _("An argument is missing"));
    if ((kind == LIST || kind == SW_EDIT_RESTORE_PROBLEMS) && *numbers)
        return sw_call_refuse(call, error, _("Unexpected argument “%s”"), *numbers);
    g_autoptr(SwMapper) mapper = sw_mapper_open(call->words[0], error);
    if (!mapper)
        return FALSE;
    g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
    g_auto(SwAssessment) assessment = sw_assess(snapshot->map);
    if (kind == LIST) {
        list(call, &assessment);
        return sw_mapper_close(mapper, error);
    }
    g_autoptr(GArray) chosen = g_array_new(FALSE, FALSE, sizeof(SwMapProblem));
    return choose(call, numbers, assessment.problems, chosen, error) &&
           change(call, mapper, kind, snapshot->map, chosen, error);
}

gboolean sw_command_problems(SwCall *call, GError **error)
{
    if (!sw_call_parse(call, NULL, 2, G_MAXUINT, error))
        return FALSE;
    for (gsize i = 0; i < G_N_ELEMENTS(actions); i++) {
        if (g_str_equal(call->words[1], actions[i].name))
            return run_action(call, actions[i].kind, error);
    }
    return sw_call_refuse(call, error, _("Unknown action “%s”"), call->words[1]);
}
