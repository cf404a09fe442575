#include "desktop.h"

#include "support/support.h"

#include <signal.h>
#include <sys/prctl.h>

#define SCREEN "1400x1000x24"
#define SCREEN_WIDTH 1400
#define SCREEN_HEIGHT 1000

/* The leak check misreads the thread-local storage of graphics drivers, and crashes. */
#define SANITIZER_OPTIONS "verify_asan_link_order=0:intercept_tls_get_addr=0"

struct SwDesktop {
    GSubprocessLauncher *launcher;
    GSubprocess *server, *program;
    gboolean is_quitting;
    GMappedFile *screen; /* an XWD file that ends with the pixels: blue, green, red, unused */
};

/* A failed assertion must not leave processes behind. */
static void end_with_parent(gpointer data)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
}

static void start_server(SwDesktop *desktop)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *screen = sw_test_path("Xvfb_screen0");
    g_autofree char *folder = g_path_get_dirname(screen);
    g_subprocess_launcher_set_flags(desktop->launcher, G_SUBPROCESS_FLAGS_STDOUT_PIPE);
    desktop->server =
        g_subprocess_launcher_spawn(desktop->launcher, &error, "Xvfb", "-displayfd", "1",
                                    "-noreset", "-screen", "0", SCREEN, "-fbdir", folder, NULL);
    g_assert_no_error(error);
    g_autoptr(GDataInputStream) output =
        g_data_input_stream_new(g_subprocess_get_stdout_pipe(desktop->server));
    g_autofree char *number = g_data_input_stream_read_line(output, NULL, NULL, &error);
    g_assert_nonnull(number);
    g_autofree char *display = g_strconcat(":", number, NULL);
    g_subprocess_launcher_setenv(desktop->launcher, "DISPLAY", display, TRUE);
    g_subprocess_launcher_set_flags(desktop->launcher, G_SUBPROCESS_FLAGS_STDOUT_SILENCE);
    desktop->screen = g_mapped_file_new(screen, FALSE, &error);
    g_assert_no_error(error);
}

SwDesktop *sw_desktop_new(void)
{
    g_autofree char *server = g_find_program_in_path("Xvfb");
    g_autofree char *driver = g_find_program_in_path("xdotool");
    if (!server || !driver) {
        g_test_skip("needs Xvfb and xdotool");
        return NULL;
    }
    const char *environment[][2] = {
        {"ASAN_OPTIONS", SANITIZER_OPTIONS},
        {"DBUS_SESSION_BUS_ADDRESS", "disabled:"},
        {"GDK_BACKEND", "x11"},
        {"GDK_SCALE", "1"},
        {"GIO_USE_VFS", "local"},
        {"GIO_USE_VOLUME_MONITOR", "unix"},
        {"GSETTINGS_BACKEND", "memory"},
        {"GTK_A11Y", "none"},
        {"G_DEBUG", "fatal-warnings"},
        {"HOME", g_get_home_dir()},
        {"LD_PRELOAD", SW_PRELOAD},
        {"LSAN_OPTIONS", "print_suppressions=0:suppressions='" SW_SUPPRESSIONS "'"},
        {"XDG_CACHE_HOME", g_get_user_cache_dir()},
        {"XDG_CONFIG_HOME", g_get_user_config_dir()},
        {"XDG_DATA_DIRS", "/usr/local/share:/usr/share"},
        {"XDG_DATA_HOME", g_get_user_data_dir()},
    };
    SwDesktop *desktop = g_new0(SwDesktop, 1);
    desktop->launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_NONE);
    g_subprocess_launcher_set_child_setup(desktop->launcher, end_with_parent, NULL, NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(environment); i++)
        g_subprocess_launcher_setenv(desktop->launcher, environment[i][0], environment[i][1], TRUE);
    start_server(desktop);
    return desktop;
}

void sw_desktop_free(SwDesktop *desktop)
{
    g_assert_null(desktop->program);
    g_subprocess_send_signal(desktop->server, SIGTERM);
    g_subprocess_wait(desktop->server, NULL, NULL);
    g_object_unref(desktop->server);
    g_object_unref(desktop->launcher);
    g_mapped_file_unref(desktop->screen);
    g_free(desktop);
}

void sw_desktop_launch(SwDesktop *desktop, const char *file, const char *gdk_debug)
{
    g_autoptr(GError) error = NULL;
    g_subprocess_launcher_setenv(desktop->launcher, "GDK_DEBUG", gdk_debug ? gdk_debug : "", TRUE);
    desktop->program =
        g_subprocess_launcher_spawn(desktop->launcher, &error, SW_PROGRAM, file, NULL);
    g_assert_no_error(error);
}

void sw_desktop_allow_choosers(SwDesktop *desktop, gboolean allowed)
{
    g_subprocess_launcher_setenv(desktop->launcher, "ASAN_OPTIONS",
                                 allowed ? SANITIZER_OPTIONS ":detect_leaks=0" : SANITIZER_OPTIONS,
                                 TRUE);
}

static gboolean run_xdotool(SwDesktop *desktop, const char *arguments)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *command = g_strconcat("xdotool ", arguments, NULL);
    g_auto(GStrv) words = NULL;
    g_assert_true(g_shell_parse_argv(command, NULL, &words, NULL));
    g_autoptr(GSubprocess) process =
        g_subprocess_launcher_spawnv(desktop->launcher, (const char *const *)words, &error);
    g_assert_no_error(error);
    return g_subprocess_wait_check(process, NULL, NULL);
}

void sw_desktop_do(SwDesktop *desktop, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *arguments = g_strdup_vprintf(format, values);
    va_end(values);
    g_assert_true(run_xdotool(desktop, arguments));
}

void sw_desktop_quit(SwDesktop *desktop)
{
    g_autoptr(GError) error = NULL;
    desktop->is_quitting = TRUE;
    sw_desktop_do(desktop, "key ctrl+q");
    sw_desktop_await(desktop, !g_subprocess_get_identifier(desktop->program));
    g_subprocess_wait_check(desktop->program, NULL, &error);
    g_assert_no_error(error);
    g_clear_object(&desktop->program);
    desktop->is_quitting = FALSE;
}

gboolean sw_desktop_has(SwDesktop *desktop, const char *pattern)
{
    g_autofree char *arguments = g_strdup_printf("search --onlyvisible --name '%s'", pattern);
    /* A search also fails if any window closes under it. */
    for (int attempt = 0; attempt < 3; attempt++) {
        if (run_xdotool(desktop, arguments))
            return TRUE;
    }
    return FALSE;
}

void sw_desktop_focus(SwDesktop *desktop, const char *pattern)
{
    g_autofree char *arguments =
        g_strdup_printf("search --onlyvisible --name '%s' windowfocus --sync", pattern);
    sw_desktop_await(desktop, run_xdotool(desktop, arguments));
}

SwMatches sw_desktop_match(SwDesktop *desktop, SwRegion region, SwColourTest test)
{
    const guint8 *pixels = (const guint8 *)g_mapped_file_get_contents(desktop->screen) +
                           g_mapped_file_get_length(desktop->screen) -
                           4 * SCREEN_WIDTH * SCREEN_HEIGHT;
    SwMatches matches = {0};
    for (int y = region.top; y < region.bottom; y++) {
        for (int x = region.left; x < region.right; x++) {
            const guint8 *pixel = pixels + 4 * (y * SCREEN_WIDTH + x);
            if (test(pixel[2], pixel[1], pixel[0]) && matches.count++ == 0)
                matches = (SwMatches){1, x, y};
        }
    }
    return matches;
}

void sw_desktop_pause(SwDesktop *desktop, gint64 deadline, const char *awaited)
{
    if (!desktop->is_quitting && !g_subprocess_get_identifier(desktop->program))
        g_error("the program ended before %s", awaited);
    if (g_get_monotonic_time() > deadline)
        g_error("gave up waiting for %s", awaited);
    g_usleep(G_USEC_PER_SEC / 5);
}
