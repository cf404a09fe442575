#include "command.h"
#include "mapper/mapper.h"
#include "progress.h"
#include "result.h"

static gboolean parse_voxel(const SwCall *call, const char *text, SwExportOptions *options,
                            GError **error)
{
    char *end;
    options->voxel = g_ascii_strtod(text, &end);
    if (end == text || *end)
        return sw_call_refuse(call, error, _("--voxel needs a number of metres, not “%s”"), text);
    return sw_export_options_check(options, error);
}

gboolean sw_command_export(SwCall *call, GError **error)
{
    g_autofree char *output = NULL;
    g_autofree char *voxel = NULL;
    const GOptionEntry entries[] = {
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &output,
         N_("The file to write; its extension chooses the format"), N_("FILE")},
        {"voxel", 0, 0, G_OPTION_ARG_STRING, &voxel,
         N_("Average the points in each cube of this many metres"), "M"},
        {NULL},
    };
    SwExportOptions options = sw_export_options_default();
    if (!sw_call_parse(call, entries, 1, 1, error))
        return FALSE;
    if (!output)
        return sw_call_refuse(call, error, _("Name the file with -o"));
    if (!sw_export_format_from_path(output, &options.format, error) ||
        (voxel && !parse_voxel(call, voxel, &options, error)))
        return FALSE;

    g_autoptr(SwMapper) mapper = sw_mapper_open(call->words[0], error);
    g_auto(SwProgress) progress = sw_progress_start(_("Exporting"));
    gboolean is_cloud = sw_export_formats[options.format].is_cloud;
    SwExportSize written;
    if (!mapper ||
        !sw_mapper_export(mapper, output, &options, is_cloud ? sw_progress_callback : NULL,
                          &progress, &written, call->cancellable, error) ||
        !sw_mapper_close(mapper, error))
        return FALSE;
    sw_progress_clear(&progress);

    g_autoptr(SwResult) result = sw_result_new();
    sw_result_add_text(result, "file", _("File"), output);
    sw_result_add_count(result, is_cloud ? "points" : "poses", is_cloud ? _("Points") : _("Poses"),
                        (gint64)written.count);
    sw_result_add_count(result, "bytes", _("Bytes"), (gint64)written.bytes);
    sw_result_print(result, call->json);
    return TRUE;
}
