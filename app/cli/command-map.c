#include "assignments.h"
#include "progress.h"
#include "summary.h"

typedef struct {
    char *output, *method, *threads, *stream, *poses, *from, *to;
    GStrv assignments;
    gboolean no_loops, resume, force;
} Options;

static void options_clear(Options *options)
{
    g_free(options->output);
    g_free(options->method);
    g_free(options->threads);
    g_free(options->stream);
    g_free(options->poses);
    g_free(options->from);
    g_free(options->to);
    g_strfreev(options->assignments);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)

static gboolean parse(SwCall *call, Options *options, GError **error)
{
    const GOptionEntry entries[] = {
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &options->output, N_("The project to create"),
         N_("PROJECT")},
        {"method", 0, 0, G_OPTION_ARG_STRING, &options->method, N_("How motion is tracked"),
         N_("NAME")},
        {"no-loops", 0, 0, G_OPTION_ARG_NONE, &options->no_loops, N_("Look for no loops")},
        {"threads", 0, 0, G_OPTION_ARG_STRING, &options->threads, N_("How many threads to use"),
         "N"},
        {"stream", 0, 0, G_OPTION_ARG_STRING, &options->stream, N_("The sensor or topic to read"),
         N_("NAME")},
        {"poses", 0, 0, G_OPTION_ARG_FILENAME, &options->poses,
         N_("Poses that you have: a TUM or KITTI file, or a topic"), N_("FILE|TOPIC")},
        {"from", 0, 0, G_OPTION_ARG_STRING, &options->from,
         N_("Start this many seconds after the first scan"), "S"},
        {"to", 0, 0, G_OPTION_ARG_STRING, &options->to,
         N_("Stop this many seconds after the first scan"), "S"},
        sw_assignments_option(&options->assignments),
        {"resume", 0, 0, G_OPTION_ARG_NONE, &options->resume,
         N_("Continue a project that was stopped")},
        {"force", 0, 0, G_OPTION_ARG_NONE, &options->force, N_("Replace an existing project")},
        {NULL},
    };
    if (!sw_call_parse(call, entries, 1, 1, error))
        return FALSE;
    if (!options->output || !*options->output)
        return sw_call_refuse(call, error, _("Name the project with -o"));
    if (options->resume && options->force)
        return sw_call_refuse(call, error, _("Give only one of --resume and --force"));
    return TRUE;
}

static gboolean apply_options(const Options *options, SwSettings *settings, GError **error)
{
    const struct {
        const char *key, *value;
    } shorthands[] = {
        {"method", options->method},       {"threads", options->threads},
        {"input.stream", options->stream}, {"input.from", options->from},
        {"input.to", options->to},         {"loops.mode", options->no_loops ? "off" : NULL},
        {"input.poses", options->poses},
    };
    if (!sw_assignments_apply(options->assignments, settings, error))
        return FALSE;
    for (gsize i = 0; i < G_N_ELEMENTS(shorthands); i++)
        if (shorthands[i].value &&
            !sw_settings_set(settings, shorthands[i].key, shorthands[i].value, error))
            return FALSE;
    return TRUE;
}

/* The first command may be repeated with --resume, but a project has one set of settings. */
static gboolean check_same_settings(const Options *options, SwMapper *mapper, GError **error)
{
    const SwSettings *stored = &sw_project_get_source(sw_mapper_get_project(mapper))->settings;
    SwSettings asked = *stored;
    if (!apply_options(options, &asked, error))
        return FALSE;
    asked.threads = stored->threads;
    gboolean have_moved = *stored->poses && !g_file_test(stored->poses, G_FILE_TEST_EXISTS) &&
                          g_file_test(asked.poses, G_FILE_TEST_IS_REGULAR);
    if (have_moved)
        sw_mapper_locate_poses(mapper, asked.poses);
    if (have_moved || sw_is_same_file(asked.poses, stored->poses))
        g_strlcpy(asked.poses, stored->poses, sizeof asked.poses);
    for (const SwSettingInfo *info = sw_setting_table; info->key; info++) {
        g_autofree char *before = sw_settings_format(stored, info);
        g_autofree char *now = sw_settings_format(&asked, info);
        if (!g_str_equal(before, now))
            return sw_fail(error, SW_ERROR_ARGUMENT, options->output,
                           _("was begun with %s=%s, which --resume cannot change"), info->key,
                           before);
    }
    return TRUE;
}

static SwMapper *resume(const char *recording, const Options *options, int threads, GError **error)
{
    g_autoptr(SwMapper) mapper = sw_mapper_open(options->output, error);
    if (!mapper)
        return NULL;
    if (!check_same_settings(options, mapper, error) ||
        !sw_mapper_resume(mapper, recording, threads, error))
        return NULL;
    return g_steal_pointer(&mapper);
}

static SwMapper *start(const char *recording, const Options *options, GError **error)
{
    SwSettings settings = sw_settings_default();
    if (!apply_options(options, &settings, error))
        return NULL;
    gboolean exists = g_file_test(options->output, G_FILE_TEST_IS_REGULAR);
    if (exists && options->resume)
        return resume(recording, options, settings.threads, error);
    if (exists && !options->force) {
        sw_fail(error, SW_ERROR_EXISTS, options->output,
                _("already exists; --force replaces it, and --resume continues it"));
        return NULL;
    }
    return sw_mapper_create(recording, options->output, &settings, options->force, error);
}

static void show_progress(SwProgress *progress, const SwSnapshot *snapshot)
{
    gulong scans = snapshot->map->n_scans;
    g_autoptr(GString) detail = g_string_new(NULL);
    g_string_printf(detail, ngettext("%lu scan", "%lu scans", scans), scans);
    if (snapshot->seconds_left >= 0) {
        long seconds = lround(ceil(snapshot->seconds_left));
        g_string_append_printf(detail, _(", %ld:%02ld left"), seconds / 60, seconds % 60);
    }
    sw_progress_show(progress, snapshot->progress, detail->str);
}

/* Shows progress and warnings until the mapping ends, and returns how it ended. */
static SwMapperState follow(SwMapper *mapper)
{
    g_auto(SwProgress) progress = sw_progress_start(_("Mapping"));
    for (guint warned = 0;; g_main_context_iteration(NULL, TRUE)) {
        g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
        for (; snapshot->warnings && snapshot->warnings[warned]; warned++) {
            sw_progress_clear(&progress);
            const char *text = snapshot->warnings[warned];
            sw_print_warning_or_note(text, sw_snapshot_is_note(snapshot, text));
        }
        if (!sw_mapper_state_is_active(snapshot->state))
            return snapshot->state;
        show_progress(&progress, snapshot);
    }
}

static void stop(GCancellable *cancellable, gpointer mapper)
{
    sw_mapper_stop(mapper);
}

gboolean sw_command_map(SwCall *call, GError **error)
{
    g_auto(Options) options = {0};
    if (!parse(call, &options, error))
        return FALSE;
    g_autoptr(SwMapper) mapper = start(call->words[0], &options, error);
    if (!mapper)
        return FALSE;

    gulong handler = g_cancellable_connect(call->cancellable, G_CALLBACK(stop), mapper, NULL);
    SwMapperState state = follow(mapper);
    g_cancellable_disconnect(call->cancellable, handler);
    if (!sw_mapper_wait(mapper, error) || !sw_mapper_close(mapper, error))
        return FALSE;

    sw_print_project_summary(mapper, options.output, call->json);
    return state == SW_MAPPER_FINISHED ||
           sw_fail(error, SW_ERROR_FAILED, options.output,
                   _("stopped; what was mapped is kept, and --resume continues it"));
}
