#include "base/staged-file.h"
#include "command.h"
#include "graph/g2o.h"
#include "progress.h"
#include "result.h"

#include <string.h>

static void print_summary(const SwG2oSummary *summary, const char *file, GPtrArray *warnings,
                          gboolean json)
{
    for (guint i = 0; i < warnings->len; i++)
        sw_print_warning(warnings->pdata[i]);
    g_ptr_array_add(warnings, NULL);

    g_autoptr(SwResult) result = sw_result_new();
    sw_result_add_text(result, "file", _("File"), file);
    sw_result_add_count(result, "vertices", _("Vertices"), summary->n_vertices);
    sw_result_add_count(result, "edges", _("Edges"), summary->n_edges);
    sw_result_add_number(result, "chi2_before", _("χ² before"), summary->chi2_before, 4, "");
    sw_result_add_number(result, "chi2", _("χ² after"), summary->chi2_after, 4, "");
    sw_result_add_list(result, "warnings", NULL, (const char *const *)warnings->pdata);
    sw_result_print(result, json);
}

gboolean sw_command_optimize(SwCall *call, GError **error)
{
    g_autofree char *output = NULL;
    const GOptionEntry options[] = {
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &output, N_("The g2o file to write"), N_("FILE")},
        {NULL},
    };
    if (!sw_call_parse(call, options, 1, 1, error))
        return FALSE;
    if (!output)
        return sw_call_refuse(call, error, _("Name the file with -o"));
    g_autofree char *lower_case = g_ascii_strdown(output, -1);
    if (!g_str_has_suffix(lower_case, ".g2o"))
        return sw_call_refuse(call, error, _("The name of the file to write must end in .g2o"));

    g_autoptr(GPtrArray) warnings = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(SwG2o) graph = sw_g2o_read(call->words[0], error);
    SwG2oSummary summary;
    if (!graph || !sw_g2o_optimize(graph, &summary, warnings, error) ||
        g_cancellable_set_error_if_cancelled(call->cancellable, error))
        return FALSE;

    g_autofree char *text = sw_g2o_to_text(graph);
    g_autoptr(SwStagedFile) file = sw_staged_file_new(output, error);
    if (!file || !sw_staged_file_append(file, text, strlen(text), error) ||
        !sw_staged_file_commit(file, error))
        return FALSE;
    print_summary(&summary, output, warnings, call->json);
    return TRUE;
}
