#include "desktop.h"

#include <signal.h>
#include <sys/prctl.h>

#define SCREEN "1400x1000x24"
#define SCREEN_WIDTH 1400
#define SCREEN_HEIGHT 1000

/* The leak check can tell GTK's leaks from ours only by true stacks, which are slow to
 * take through libraries without frame pointers. Taking them deadlocks once software OpenGL has
 * compiled a shader. */
#define TRUE_STACKS ":fast_unwind_on_malloc=0:malloc_context_size=13"

static const char *const environment[][2] = {
    {"DBUS_SESSION_BUS_ADDRESS", "disabled:"},
    {"GDK_BACKEND", "x11"},
    {"GDK_SCALE", "1"},
    {"GIO_USE_VFS", "local"},
    {"GIO_USE_VOLUME_MONITOR", "unix"},
    {"GSETTINGS_BACKEND", "memory"},
    {"GTK_A11Y", "test"},
    {"G_DEBUG", "fatal-warnings"},
    {"XDG_DATA_DIRS", "/usr/local/share:/usr/share"},
};

struct SwDesktop {
    GSubprocessLauncher *launcher;
    GSubprocess *server, *program, *drag_source;
    gboolean is_quitting;
    GMappedFile *screen; /* an XWD file that ends with the pixels: blue, green, red, unused */
};

/* A failed assertion must not leave processes behind, not even one that hangs. */
static void end_with_parent(gpointer signal)
{
    prctl(PR_SET_PDEATHSIG, GPOINTER_TO_INT(signal));
}

static void start_server(SwDesktop *desktop)
{
    g_autoptr(GError) error = NULL;
    const char *folder = g_get_user_runtime_dir();
    g_autofree char *screen = g_build_filename(folder, "Xvfb_screen0", NULL);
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

gboolean sw_desktop_is_available(void)
{
    g_autofree char *server = g_find_program_in_path("Xvfb");
    g_autofree char *driver = g_find_program_in_path("xdotool");
    return server && driver;
}

SwDesktop *sw_desktop_new(void)
{
    SwDesktop *desktop = g_new0(SwDesktop, 1);
    desktop->launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_NONE);
    g_subprocess_launcher_set_child_setup(desktop->launcher, end_with_parent,
                                          GINT_TO_POINTER(SIGTERM), NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(environment); i++)
        g_subprocess_launcher_setenv(desktop->launcher, environment[i][0], environment[i][1], TRUE);
    start_server(desktop);
    g_subprocess_launcher_set_child_setup(desktop->launcher, end_with_parent,
                                          GINT_TO_POINTER(SIGKILL), NULL);
    return desktop;
}

void sw_desktop_enter(SwDesktop *desktop)
{
    for (gsize i = 0; i < G_N_ELEMENTS(environment); i++)
        g_setenv(environment[i][0], environment[i][1], TRUE);
    g_setenv("DISPLAY", g_subprocess_launcher_getenv(desktop->launcher, "DISPLAY"), TRUE);
}

static void end_process(GSubprocess *process)
{
    g_subprocess_send_signal(process, SIGTERM);
    g_subprocess_wait(process, NULL, NULL);
    g_object_unref(process);
}

void sw_desktop_free(SwDesktop *desktop)
{
    g_assert_null(desktop->program);
    g_clear_pointer(&desktop->drag_source, end_process);
    end_process(desktop->server);
    g_object_unref(desktop->launcher);
    g_mapped_file_unref(desktop->screen);
    g_free(desktop);
}

void sw_desktop_launch(SwDesktop *desktop, const char *file, SwLaunch how)
{
    static const char *const graphics[] = {"", "gl-gles", "gl-disable", "gl-disable"};
    const char *usual = g_getenv("ASAN_OPTIONS");
    g_autofree char *options =
        g_strconcat(usual ? usual : "", how == SW_LAUNCH_TRACED ? TRUE_STACKS : "", NULL);
    g_subprocess_launcher_setenv(desktop->launcher, "ASAN_OPTIONS", options, TRUE);
    g_subprocess_launcher_setenv(desktop->launcher, "GDK_DEBUG", graphics[how], TRUE);
    g_autoptr(GError) error = NULL;
    desktop->program =
        g_subprocess_launcher_spawn(desktop->launcher, &error, SW_PROGRAM, file, NULL);
    g_assert_no_error(error);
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

void sw_desktop_start_drag(SwDesktop *desktop, const char *first, const char *second)
{
    g_autoptr(GError) error = NULL;
    g_clear_pointer(&desktop->drag_source, end_process);
    desktop->drag_source =
        g_subprocess_launcher_spawn(desktop->launcher, &error, SW_DRAG_SOURCE, first, second, NULL);
    g_assert_no_error(error);
    sw_desktop_await(
        desktop,
        run_xdotool(desktop,
                    "search --onlyvisible --name '^Drag Source$' windowmove --sync 100 800"));
    sw_desktop_do(desktop, "mousemove 150 850 mousedown 1");
    sw_desktop_await(desktop, sw_desktop_has(desktop, "^Dragging$") ||
                                  !run_xdotool(desktop, "mousemove 170 850 mousemove 190 850"));
}

SwPixelMatches sw_desktop_match(SwDesktop *desktop, SwRegion region, SwColourTest test)
{
    const guint8 *pixels = (const guint8 *)g_mapped_file_get_contents(desktop->screen) +
                           g_mapped_file_get_length(desktop->screen) -
                           4 * SCREEN_WIDTH * SCREEN_HEIGHT;
    SwPixelMatches matches = {0};
    for (int y = region.top; y < region.bottom; y++) {
        for (int x = region.left; x < region.right; x++) {
            const guint8 *pixel = pixels + 4 * (y * SCREEN_WIDTH + x);
            if (test(pixel[2], pixel[1], pixel[0]) && matches.count++ == 0)
                matches = (SwPixelMatches){1, x, y};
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
