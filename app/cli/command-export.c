#include "mapper/mapper.h"
#include "numbers.h"
#include "progress.h"
#include "project/assessment.h"
#include "result.h"

/* The options whose values come as text. */
typedef struct {
    char *output, *recording;
    char *voxel, *box, *min_range, *max_range, *from, *to, *las_version;
} Texts;

static void texts_clear(Texts *texts)
{
    char *all[] = {texts->output, texts->recording, texts->voxel,
                   texts->box,    texts->min_range, texts->max_range,
                   texts->from,   texts->to,        texts->las_version};
    for (gsize i = 0; i < G_N_ELEMENTS(all); i++)
        g_free(all[i]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Texts, texts_clear)

static gboolean read_call(SwCall *call, Texts *texts, SwExportOptions *options, GError **error)
{
    const GOptionEntry entries[] = {
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &texts->output,
         N_("The file to write; its extension chooses the format"), N_("FILE")},
        {"voxel", 0, 0, G_OPTION_ARG_STRING, &texts->voxel,
         N_("Average the points in each cube of this many metres"), "M"},
        {"full", 0, 0, G_OPTION_ARG_NONE, &options->full,
         N_("Read every point of the recording again")},
        {"recording", 0, 0, G_OPTION_ARG_FILENAME, &texts->recording,
         N_("For --full: where the recording now is"), N_("PATH")},
        {"keep-moving", 0, 0, G_OPTION_ARG_NONE, &options->keep_moving,
         N_("Keep moving objects and the operator")},
        {"box", 0, 0, G_OPTION_ARG_STRING, &texts->box,
         N_("Keep the points between two corners; “inf” and “-inf” leave a side open"),
         "X,Y,Z,X,Y,Z"},
        {"min-range", 0, 0, G_OPTION_ARG_STRING, &texts->min_range,
         N_("Leave out points that were nearer to the sensor"), "M"},
        {"max-range", 0, 0, G_OPTION_ARG_STRING, &texts->max_range,
         N_("Leave out points that were farther from the sensor"), "M"},
        {"from", 0, 0, G_OPTION_ARG_STRING, &texts->from,
         N_("Start this many seconds after the map’s first scan"), "S"},
        {"to", 0, 0, G_OPTION_ARG_STRING, &texts->to,
         N_("End this many seconds after the map’s first scan"), "S"},
        {"ascii", 0, 0, G_OPTION_ARG_NONE, &options->ascii, N_("Write PLY as text")},
        {"las-version", 0, 0, G_OPTION_ARG_STRING, &texts->las_version,
         N_("1.4, or 1.2 for older programs"), N_("VERSION")},
        {"threads", 0, 0, G_OPTION_ARG_INT, &options->threads,
         N_("How many threads to use; the file is the same for any number"), "N"},
        {NULL},
    };
    if (!sw_call_parse(call, entries, 1, 1, error))
        return FALSE;
    if (!texts->output)
        return sw_call_refuse(call, error, _("Name the file with -o"));
    return sw_export_format_from_path(texts->output, &options->format, error);
}

static gboolean read_numbers(const SwCall *call, const Texts *texts, SwExportOptions *options,
                             GError **error)
{
    const char *metres = _("a number of metres"), *seconds = _("a number of seconds");
    double corners[6];
    const struct {
        const char *option, *form, *text;
        guint count;
        double *numbers;
    } rows[] = {
        {"--voxel", metres, texts->voxel, 1, &options->voxel},
        {"--min-range", metres, texts->min_range, 1, &options->min_range},
        {"--max-range", metres, texts->max_range, 1, &options->max_range},
        {"--from", seconds, texts->from, 1, &options->from},
        {"--to", seconds, texts->to, 1, &options->to},
        {"--box", "X,Y,Z,X,Y,Z", texts->box, 6, corners},
    };
    for (gsize i = 0; i < G_N_ELEMENTS(rows); i++)
        if (!sw_call_parse_numbers(call, rows[i].option, rows[i].form, rows[i].text, rows[i].count,
                                   rows[i].numbers, error))
            return FALSE;
    if (texts->box) {
        options->box = SW_BOX_EMPTY;
        sw_box_include(&options->box, sw_vec3(corners[0], corners[1], corners[2]));
        sw_box_include(&options->box, sw_vec3(corners[3], corners[4], corners[5]));
    }
    return sw_export_options_check(options, error);
}

/* An option that the format would ignore is more likely a mistake than a wish. */
static gboolean read_choices(const SwCall *call, const Texts *texts, SwExportOptions *options,
                             GError **error)
{
    options->recording = texts->recording;
    options->las_12 = g_strcmp0(texts->las_version, "1.2") == 0;
    if (texts->las_version && !options->las_12 && !g_str_equal(texts->las_version, "1.4"))
        return sw_call_refuse(call, error, _("--las-version is 1.2 or 1.4"));
    if (texts->las_version && options->format != SW_EXPORT_LAS)
        return sw_call_refuse(call, error, _("--las-version is only for .las"));
    if (options->ascii && options->format != SW_EXPORT_PLY)
        return sw_call_refuse(call, error, _("--ascii is only for .ply"));
    if (texts->recording && !options->full)
        return sw_call_refuse(call, error, _("--recording is only for --full"));
    if (options->threads < 0)
        return sw_call_refuse(call, error, _("--threads must not be negative"));
    return TRUE;
}

static void print_result(const SwCall *call, const char *file, SwExportFormat format,
                         SwExportSize written, const SwMap *map)
{
    g_autoptr(SwResult) result = sw_result_new();
    sw_result_add_text(result, "file", _("File"), file);
    if (sw_export_formats[format].is_cloud)
        sw_result_add_count(result, "points", _("Points"), (gint64)written.count);
    else if (format == SW_EXPORT_TUM || format == SW_EXPORT_KITTI)
        sw_result_add_count(result, "poses", _("Poses"), (gint64)written.count);
    else
        sw_result_add_count(result, "keyframes", _("Keyframes"), (gint64)written.count);
    sw_result_add_count(result, "bytes", _("Bytes"), (gint64)written.bytes);
    if (written.count == 0)
        sw_print_warning(_("The file is empty: the map has nothing within the crop"));
    g_auto(SwAssessment) assessment = sw_assess(map);
    sw_result_add_name(result, "verdict", assessment.verdict == SW_MAP_SOUND ? NULL : _("Verdict"),
                       sw_map_verdict_name(assessment.verdict));
    if (assessment.verdict == SW_MAP_BROKEN)
        sw_print_warning(sw_assessment_describe(&assessment));
    sw_result_print(result, call->json);
}

gboolean sw_command_export(SwCall *call, GError **error)
{
    g_auto(Texts) texts = {0};
    SwExportOptions options = sw_export_options_default();
    if (!read_call(call, &texts, &options, error) || !read_numbers(call, &texts, &options, error) ||
        !read_choices(call, &texts, &options, error))
        return FALSE;

    g_autoptr(SwMapper) mapper = sw_mapper_open(call->words[0], error);
    g_auto(SwProgress) progress = sw_progress_start(_("Exporting"));
    gboolean is_slow =
        sw_export_formats[options.format].is_cloud || options.format == SW_EXPORT_REPORT;
    SwExportSize written;
    if (!mapper ||
        !sw_mapper_export(mapper, texts.output, &options, is_slow ? sw_progress_callback : NULL,
                          &progress, &written, call->cancellable, error) ||
        !sw_mapper_close(mapper, error))
        return FALSE;
    sw_progress_clear(&progress);
    g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
    print_result(call, texts.output, options.format, written, snapshot->map);
    return TRUE;
}
