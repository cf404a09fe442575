#include "command.h"

#include <locale.h>

static char *describe_usage(const SwCommand *command)
{
    const char *operands = command->operands ? _(command->operands) : NULL;
    return g_strjoin(" ", command->name, operands, NULL);
}

gboolean sw_call_refuse(const SwCall *call, GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *usage = describe_usage(call->command);
    g_set_error(error, SW_ERROR, SW_ERROR_ARGUMENT, "%s\n%s scanweave-cli %s", cause, _("Usage:"),
                usage);
    return FALSE;
}

gboolean sw_call_parse(SwCall *call, const GOptionEntry *options, guint fewest, guint most,
                       GError **error)
{
    GStrv operands = NULL;
    const GOptionEntry common[] = {
        {"json", 0, 0, G_OPTION_ARG_NONE, &call->json, N_("Give the result as JSON")},
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &operands},
        {NULL},
    };
    g_autofree char *usage = describe_usage(call->command);
    g_autoptr(GOptionContext) context = g_option_context_new(usage);
    g_option_context_set_summary(context, _(call->command->summary));
    if (options)
        g_option_context_add_main_entries(context, options, GETTEXT_PACKAGE);
    g_option_context_add_main_entries(context, common, GETTEXT_PACKAGE);
    if (!g_option_context_parse_strv(context, &call->words, error))
        return FALSE;

    /* JSON is for programs, and the words and numbers within its texts are the same everywhere. */
    if (call->json) {
        setlocale(LC_MESSAGES, "C");
        setlocale(LC_NUMERIC, "C");
    }
    g_strfreev(call->words);
    call->words = operands ? operands : g_new0(char *, 1);
    guint count = g_strv_length(call->words);
    if (count < fewest)
        return sw_call_refuse(call, error, _("An argument is missing"));
    if (count > most)
        return sw_call_refuse(call, error, _("Unexpected argument “%s”"), call->words[most]);
    return TRUE;
}
