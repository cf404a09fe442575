/* scanweave-cli: finds the command, runs it, and turns its outcome into an exit status. */
#include "command.h"
#include "interrupt.h"

#include <locale.h>
#include <signal.h>
#include <stdio.h>

#define EXIT_WRONG_CALL 2

static const SwCommand commands[] = {
    {"demo", N_("-o FILE.pcap | FOLDER/"), N_("Write a simulated recording and its true path"),
     sw_command_demo},
    {"info", N_("RECORDING | PROJECT"), N_("Describe a recording or a project"), sw_command_info},
    {"map", N_("RECORDING -o PROJECT"), N_("Map a recording into a project"), sw_command_map},
    {"loops",
     N_("PROJECT list | find | accept ID… | reject ID… | remove ID… | "
        "add KEYFRAME KEYFRAME | disable-step KEYFRAME… | enable-step KEYFRAME…"),
     N_("Review the loops of a project"), sw_command_loops},
    {"problems", N_("PROJECT list | align [NUMBER…] | dismiss NUMBER… | restore"),
     N_("Review the problems of a map"), sw_command_problems},
    {"refine", N_("PROJECT"), N_("Adjust the map on its surfaces, and calibrate the beams"),
     sw_command_refine},
    {"undo", N_("PROJECT"), N_("Take back the last edit"), sw_command_undo},
    {"redo", N_("PROJECT"), N_("Repeat an edit that was taken back"), sw_command_redo},
    {"level", N_("PROJECT"), N_("Make the ground horizontal"), sw_command_level},
    {"georeference", N_("PROJECT"), N_("Fit the map to control points, or list their residuals"),
     sw_command_georeference},
    {"export", N_("PROJECT -o FILE.{ply,las,pcd,tum,kitti,g2o,html}"),
     N_("Write the map, the path, the graph or a report"), sw_command_export},
    {"optimize", N_("GRAPH.g2o -o FILE.g2o"), N_("Solve a pose graph in g2o’s format"),
     sw_command_optimize},
    {"eval", N_("TRUTH.tum ESTIMATE.tum"), N_("Measure a path against the true one"),
     sw_command_eval},
    {"settings", NULL, N_("List what “map --set” can change"), sw_command_settings},
};

static char *describe_commands(void)
{
    GString *text = g_string_new(NULL);
    g_string_append_printf(text, "%s\n\n%s\n", _("Turns LiDAR recordings into maps."),
                           _("Commands:"));
    for (gsize i = 0; i < G_N_ELEMENTS(commands); i++)
        g_string_append_printf(text, "  %-14s%s\n", commands[i].name, _(commands[i].summary));
    g_string_append_printf(text, "\n%s", _("“scanweave-cli COMMAND --help” tells more."));
    return g_string_free(text, FALSE);
}

static gboolean run_without_command(SwCall *call, GError **error)
{
    gboolean version = FALSE;
    const GOptionEntry options[] = {
        {"version", 0, 0, G_OPTION_ARG_NONE, &version, N_("Show the version")},
        {NULL},
    };
    g_autofree char *summary = describe_commands();
    g_autoptr(GOptionContext) context = g_option_context_new(_("COMMAND"));
    g_option_context_set_summary(context, summary);
    g_option_context_add_main_entries(context, options, GETTEXT_PACKAGE);
    if (!g_option_context_parse_strv(context, &call->words, error))
        return FALSE;
    if (version)
        g_print("scanweave-cli %s\n", SW_VERSION);
    else
        g_set_error(error, SW_ERROR, SW_ERROR_ARGUMENT, "%s\n\n%s", _("A command is needed"),
                    summary);
    return version;
}

static gboolean run(SwCall *call, GError **error)
{
    GStrv word = call->words + 1;
    while (*word && **word == '-')
        word++;
    if (!*word)
        return run_without_command(call, error);

    g_autofree char *name = *word;
    memmove(word, word + 1, g_strv_length(word) * sizeof *word);
    for (gsize i = 0; i < G_N_ELEMENTS(commands); i++) {
        if (g_str_equal(name, commands[i].name)) {
            call->command = &commands[i];
            return commands[i].run(call, error);
        }
    }
    g_set_error(error, SW_ERROR, SW_ERROR_ARGUMENT,
                _("Unknown command “%s”; “scanweave-cli --help” lists them"), name);
    return FALSE;
}

static gboolean flush_results(GError **error)
{
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           sw_fail_errno(error, _("standard output"), _("cannot be written"));
}

int main(int argc, char **argv)
{
    sw_i18n_init();
    /* With no locale set, GLib would print each accent of a file's name as a question mark. */
    if (g_str_equal(setlocale(LC_CTYPE, NULL), "C"))
        setlocale(LC_CTYPE, "C.UTF-8");
    g_set_prgname("scanweave-cli");
    /* A file that outgrows its limit is then an ordinary failure to write. */
    signal(SIGXFSZ, SIG_IGN);

    g_autoptr(GCancellable) cancellable = g_cancellable_new();
    SwInterrupt *interrupt = sw_interrupt_new(cancellable);
    g_autoptr(GError) error = NULL;
    SwCall call = {.words = g_strdupv(argv), .cancellable = cancellable};
    gboolean succeeded = run(&call, &error) && flush_results(&error);
    g_strfreev(call.words);
    sw_interrupt_free(interrupt);
    if (succeeded)
        return EXIT_SUCCESS;

    g_autofree char *message = g_utf8_make_valid(error->message, -1);
    g_printerr("scanweave-cli: %s\n", message);
    gboolean is_wrong_call =
        error->domain == G_OPTION_ERROR || g_error_matches(error, SW_ERROR, SW_ERROR_ARGUMENT);
    return is_wrong_call ? EXIT_WRONG_CALL : EXIT_FAILURE;
}
