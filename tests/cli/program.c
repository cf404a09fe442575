#include "program.h"

#include "demo/scenes.h"
#include "demo/simulation-files.h"

static const char *spoken;

gboolean sw_cli_speak(const char *language)
{
    g_autofree char *locale = language ? sw_test_locale_folder() : NULL;
    spoken = locale ? language : NULL;
    return spoken == language;
}

static void set_locale(GSubprocessLauncher *launcher)
{
    /* No locale at all is the hardest case for names with accents. */
    g_subprocess_launcher_setenv(launcher, "LC_ALL", spoken ? "" : "C", TRUE);
    if (!spoken)
        return;
    g_autofree char *folder = sw_test_locale_folder();
    const char *const variables[][2] = {{"LOCPATH", folder},
                                        {"LANG", "C"},
                                        {"LC_MESSAGES", "de_DE"},
                                        {"LC_NUMERIC", "de_DE"},
                                        {"LANGUAGE", spoken}};
    for (gsize i = 0; i < G_N_ELEMENTS(variables); i++)
        g_subprocess_launcher_setenv(launcher, variables[i][0], variables[i][1], TRUE);
}

GSubprocess *sw_cli_start(const char *words)
{
    g_assert_nonnull(g_getenv("SCANWEAVE_CLI"));
    g_autofree char *program = g_shell_quote(g_getenv("SCANWEAVE_CLI"));
    g_autofree char *line = g_strjoin(" ", program, words, NULL);
    g_auto(GStrv) argv = NULL;
    g_assert_true(g_shell_parse_argv(line, NULL, &argv, NULL));

    g_autofree char *folder = sw_test_path(".");
    g_autoptr(GSubprocessLauncher) launcher =
        g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_PIPE);
    g_subprocess_launcher_set_cwd(launcher, folder);
    set_locale(launcher);
    g_test_message("scanweave-cli %s", words);

    g_autoptr(GError) error = NULL;
    GSubprocess *process =
        g_subprocess_launcher_spawnv(launcher, (const char *const *)argv, &error);
    g_assert_no_error(error);
    return process;
}

char *sw_cli_finish(GSubprocess *process, int status)
{
    g_autofree char *output = NULL;
    g_autofree char *messages = NULL;
    g_assert_true(g_subprocess_communicate_utf8(process, NULL, NULL, &output, &messages, NULL));
    if (*messages)
        g_test_message("%s", messages);
    g_assert_true(g_subprocess_get_if_exited(process));
    g_assert_cmpint(g_subprocess_get_exit_status(process), ==, status);
    /* A sanitizer's exit status could pass for that of an expected failure. */
    g_assert_null(strstr(messages, "Sanitizer"));
    g_assert_null(strstr(messages, "runtime error"));
    return status == 0 ? g_steal_pointer(&output) : g_steal_pointer(&messages);
}

void sw_cli_expect(const char *words, int status, const char *text)
{
    g_autoptr(GSubprocess) process = sw_cli_start(words);
    g_autofree char *printed = sw_cli_finish(process, status);
    if (!strstr(printed, text))
        g_error("“%s” is missing from:\n%s", text, printed);
}

JsonNode *sw_cli_json(const char *words)
{
    g_autofree char *line = g_strconcat(words, " --json", NULL);
    g_autoptr(GSubprocess) process = sw_cli_start(line);
    g_autofree char *output = sw_cli_finish(process, 0);
    g_autoptr(GError) error = NULL;
    JsonNode *result = json_from_string(output, &error);
    g_assert_no_error(error);
    return result;
}

double sw_cli_number(const char *words, const char *member)
{
    g_autoptr(JsonNode) result = sw_cli_json(words);
    return json_object_get_double_member(json_node_get_object(result), member);
}

void sw_cli_write_street(double seconds)
{
    g_autofree char *folder = sw_test_path("street");
    g_autoptr(SwSimulation) street = sw_simulate_street();
    street->duration = seconds;
    g_assert_true(sw_simulation_write_folder(street, folder, NULL, NULL));
}

void sw_cli_write(const char *name, const char *text)
{
    g_autofree char *path = sw_test_path(name);
    g_assert_true(g_file_set_contents(path, text, -1, NULL));
}

GBytes *sw_cli_read(const char *name)
{
    g_autofree char *path = sw_test_path(name);
    char *content;
    gsize size;
    g_assert_true(g_file_get_contents(path, &content, &size, NULL));
    return g_bytes_new_take(content, size);
}

gboolean sw_cli_same_files(const char *a, const char *b)
{
    g_autoptr(GBytes) first = sw_cli_read(a);
    g_autoptr(GBytes) second = sw_cli_read(b);
    return g_bytes_equal(first, second);
}

gboolean sw_cli_exists(const char *name)
{
    g_autofree char *path = sw_test_path(name);
    return g_file_test(path, G_FILE_TEST_EXISTS);
}
