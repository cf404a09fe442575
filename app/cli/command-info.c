#include "assignments.h"
#include "input/recording.h"
#include "progress.h"
#include "result.h"
#include "summary.h"

static gboolean describe_project(const SwCall *call, GError **error)
{
    g_autoptr(SwMapper) mapper = sw_mapper_open(call->words[0], error);
    if (!mapper)
        return FALSE;
    g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
    for (GStrv warning = snapshot->warnings; warning && *warning; warning++)
        sw_print_warning_or_note(*warning, sw_snapshot_is_note(snapshot, *warning));
    sw_print_project_summary(mapper, call->words[0], call->json);
    return sw_mapper_close(mapper, error);
}

static GStrv print_warnings(SwRecording *recording, GStrv *notes)
{
    g_autoptr(GStrvBuilder) all = g_strv_builder_new();
    g_autoptr(GStrvBuilder) harmless = g_strv_builder_new();
    for (SwWarning *warning; (warning = sw_recording_pop_warning(recording)); g_free(warning)) {
        sw_print_warning_or_note(warning->text, warning->is_note);
        g_strv_builder_add(all, warning->text);
        if (warning->is_note)
            g_strv_builder_add(harmless, warning->text);
    }
    *notes = g_strv_builder_end(harmless);
    return g_strv_builder_end(all);
}

static gboolean describe_recording(const SwCall *call, SwRecording *recording, GError **error)
{
    SwRecordingTotals totals;
    gboolean is_counted = sw_recording_count(recording, &totals, call->cancellable, error);
    g_auto(GStrv) notes = NULL;
    g_auto(GStrv) warnings = print_warnings(recording, &notes);
    if (!is_counted)
        return FALSE;

    const SwRecordingInfo *info = sw_recording_get_info(recording);
    gboolean has_choice = info->streams[0] && info->streams[1];
    g_autoptr(SwResult) result = sw_result_new();
    sw_result_add_text(result, "recording", _("Recording"), call->words[0]);
    sw_result_add_text(result, "format", _("Format"), info->format);
    sw_result_add_text(result, "sensor", _("Sensor"), _(info->sensor));
    sw_result_add_text(result, "stream", _("Stream"), info->stream);
    sw_result_add_list(result, "streams", has_choice ? _("All streams") : NULL, info->streams);
    sw_result_add_list(result, "poses", info->poses[0] ? _("For --poses") : NULL, info->poses);
    sw_result_add_text(result, "imu_stream", _("IMU"), info->imu);
    sw_result_add_list(result, "imus", info->imus[0] && info->imus[1] ? _("All IMUs") : NULL,
                       info->imus);
    sw_result_add_count(result, "scans", _("Scans"), totals.scans);
    sw_result_add_count(result, "points", _("Points"), totals.points);
    sw_result_add_count(result, "dropped_points",
                        totals.dropped_points > 0 ? _("Invalid points") : NULL,
                        totals.dropped_points);
    sw_result_add_number(result, "start_s", _("Start"), totals.first_time, 3, "s");
    sw_result_add_number(result, "duration_s", _("Duration"), totals.last_time - totals.first_time,
                         1, "s");
    sw_result_add_list(result, "warnings", NULL, (const char *const *)warnings);
    sw_result_add_list(result, "notes", NULL, (const char *const *)notes);
    sw_result_print(result, call->json);
    return TRUE;
}

gboolean sw_command_info(SwCall *call, GError **error)
{
    g_autofree char *stream = NULL;
    g_auto(GStrv) assignments = NULL;
    const GOptionEntry options[] = {
        {"stream", 0, 0, G_OPTION_ARG_STRING, &stream, N_("The sensor or topic to read"),
         N_("NAME")},
        sw_assignments_option(&assignments),
        {NULL},
    };
    SwSettings settings = sw_settings_default();
    if (!sw_call_parse(call, options, 1, 1, error) ||
        !sw_assignments_apply(assignments, &settings, error) ||
        (stream && !sw_settings_set(&settings, "input.stream", stream, error)))
        return FALSE;
    if (g_str_has_suffix(call->words[0], ".scanweave"))
        return describe_project(call, error);

    g_autoptr(GError) refusal = NULL;
    g_autoptr(SwRecording) recording = sw_recording_open(call->words[0], &settings, &refusal);
    if (recording)
        return describe_recording(call, recording, error);
    /* A project may have any name. */
    if (describe_project(call, NULL))
        return TRUE;
    g_propagate_error(error, g_steal_pointer(&refusal));
    return FALSE;
}
