#include "edit.h"
#include "progress.h"

gboolean sw_command_refine(SwCall *call, GError **error)
{
    g_autofree char *threads = NULL;
    const GOptionEntry entries[] = {
        {"threads", 0, 0, G_OPTION_ARG_STRING, &threads, N_("How many threads to use"), "N"},
        {NULL},
    };
    SwSettings settings = sw_settings_default();
    if (!sw_call_parse(call, entries, 1, 1, error) ||
        (threads && !sw_settings_set(&settings, "threads", threads, error)))
        return FALSE;
    g_auto(SwProgress) progress = sw_progress_start(_("Refining"));
    SwEdit edit = {SW_EDIT_REFINE, .threads = settings.threads, .progress = sw_progress_until_done,
                   .progress_data = &progress, .cancellable = call->cancellable};
    return sw_call_edit(call, &edit, error);
}
