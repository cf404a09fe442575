#include "command.h"
#include "demo/demo.h"
#include "result.h"

#define CAPTURE_SUFFIX ".pcap"

static gboolean check_absent(const char *path, GError **error)
{
    return !g_file_test(path, G_FILE_TEST_EXISTS) ||
           sw_fail(error, SW_ERROR_EXISTS, path, _("already exists; --force replaces it"));
}

gboolean sw_command_demo(SwCall *call, GError **error)
{
    g_autofree char *output = NULL;
    gboolean force = FALSE;
    const GOptionEntry options[] = {
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &output,
         N_("A capture ending in .pcap, or a folder ending in /"), N_("PATH")},
        {"force", 0, 0, G_OPTION_ARG_NONE, &force, N_("Replace existing files")},
        {NULL},
    };
    if (!sw_call_parse(call, options, 0, 0, error))
        return FALSE;
    gboolean is_folder = output && g_str_has_suffix(output, "/");
    if (!output || !(is_folder || g_str_has_suffix(output, CAPTURE_SUFFIX)))
        return sw_call_refuse(call, error, _("Give -o a name that ends in .pcap or in /"));

    int stem = (int)(strlen(output) - (is_folder ? 0 : strlen(CAPTURE_SUFFIX)));
    g_autofree char *recording = g_strconcat(output, is_folder ? "scans" : NULL, NULL);
    g_autofree char *truth = g_strdup_printf("%.*s%struth.tum", stem, output, is_folder ? "" : "-");
    if (!force && !(check_absent(recording, error) && check_absent(truth, error)))
        return FALSE;

    g_printerr("%s\n", _("Simulating a ride around a village square…"));
    if (!(is_folder ? sw_demo_write_folder(output, call->cancellable, error)
                    : sw_demo_write(recording, truth, call->cancellable, error)))
        return FALSE;

    g_autoptr(SwResult) result = sw_result_new();
    sw_result_add_text(result, "recording", _("Simulated recording"), recording);
    sw_result_add_text(result, "truth", _("True path"), truth);
    sw_result_add_flag(result, "simulated", TRUE);
    sw_result_print(result, call->json);
    return TRUE;
}
