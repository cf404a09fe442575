/* Runs the real window in this process and prints what it measures, as "NAME VALUE" lines.
 *
 *   window-probe START PROJECT              opens a project, waits until it is loaded, and orbits
 *   window-probe START PROJECT RECORDING    maps a recording into a new project
 *
 * START is the monotonic clock, in microseconds, at which the process was launched. */
#include "common/graphics.h"
#include "window.h"

#include <sys/resource.h>
#include <time.h>

#define ORBIT_SECONDS 8
#define RADIANS_PER_SECOND 0.8

typedef enum {
    AWAITING_PICTURE,
    LOADING,
    ORBITING,
} Stage;

static struct {
    gint64 start;
    char **paths;
    GtkWindow *window;
    SwViewer *viewer;

    Stage stage;
    double orbit_start, last_frame, longest_frame;
    double orbit_processor; /* at its start */
    int frames;

    /* A turn of the main loop runs from one poll to the next. */
    double turn_start, paint_start, painting, longest_work, longest_paint;
} probe;

static double now(void)
{
    return (g_get_monotonic_time() - probe.start) / 1e6;
}

static double processor_seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static void report(const char *name, double value)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    g_print("%s %s\n", name, g_ascii_dtostr(text, sizeof text, value));
}

static int timed_poll(GPollFD *descriptors, guint count, int timeout)
{
    if (probe.turn_start > 0)
        probe.longest_work = fmax(probe.longest_work, now() - probe.turn_start - probe.painting);
    int ready = g_poll(descriptors, count, timeout);
    probe.turn_start = now();
    probe.painting = 0;
    return ready;
}

static void on_before_paint(void)
{
    probe.paint_start = now();
}

static void on_after_paint(void)
{
    probe.painting += now() - probe.paint_start;
    probe.longest_paint = fmax(probe.longest_paint, now() - probe.paint_start);
}

static gboolean finish(gpointer data)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    report("megabytes", usage.ru_maxrss * 1024 / 1e6);
    gtk_window_close(probe.window);
    return G_SOURCE_REMOVE;
}

static void orbit(GdkFrameClock *clock)
{
    double time = now();
    probe.frames++;
    probe.longest_frame = fmax(probe.longest_frame, time - probe.last_frame);
    SwCamera camera = sw_viewer_get_camera(probe.viewer);
    sw_camera_orbit(&camera, camera.target, RADIANS_PER_SECOND * (time - probe.last_frame), 0);
    sw_viewer_set_camera(probe.viewer, &camera);
    probe.last_frame = time;
    if (time - probe.orbit_start < ORBIT_SECONDS)
        return;
    report("frames_a_second", probe.frames / (time - probe.orbit_start));
    report("frame_processor", (processor_seconds() - probe.orbit_processor) / probe.frames);
    report("longest_frame", probe.longest_frame);
    g_signal_handlers_disconnect_by_data(clock, &probe);
    g_timeout_add(0, finish, NULL);
}

static void on_frame(GdkFrameClock *clock)
{
    if (probe.stage == ORBITING) {
        orbit(clock);
    } else if (probe.stage == AWAITING_PICTURE && sw_viewer_has_points(probe.viewer)) {
        report("first_picture", now());
        report("first_picture_processor", processor_seconds());
        probe.stage = LOADING;
    }
    if (probe.stage == LOADING && sw_viewer_is_loaded(probe.viewer)) {
        report("loaded", now());
        probe.stage = ORBITING;
        probe.orbit_processor = processor_seconds();
        probe.orbit_start = probe.last_frame = now();
        gtk_widget_queue_draw(GTK_WIDGET(probe.viewer));
    }
}

static void on_progress(SwDocument *document)
{
    if (sw_mapper_state_is_active(sw_document_get_snapshot(document)->state))
        return;
    report("longest_work", probe.longest_work);
    report("longest_paint", probe.longest_paint);
    g_signal_handlers_disconnect_by_data(document, &probe);
    g_timeout_add(0, finish, NULL);
}

static void on_activate(GtkApplication *application)
{
    const char *project = probe.paths[0], *recording = probe.paths[1];
    SwWindow *window = sw_window_present_new(application);
    SwSettings settings = sw_settings_default();
    g_autoptr(GError) error = NULL;
    g_autoptr(SwMapper) mapper =
        recording ? sw_mapper_create(recording, project, &settings, FALSE, &error)
                  : sw_mapper_open(project, &error);
    g_assert_no_error(error);
    SwMapPage *page = sw_window_show_project(window, mapper);
    probe.window = GTK_WINDOW(window);
    probe.viewer = sw_map_page_get_viewer(page);

    GdkFrameClock *clock = gtk_widget_get_frame_clock(GTK_WIDGET(window));
    if (recording) {
        g_signal_connect(clock, "before-paint", on_before_paint, NULL);
        g_signal_connect(clock, "after-paint", on_after_paint, NULL);
        g_signal_connect(sw_map_page_get_document(page), "changed", G_CALLBACK(on_progress),
                         &probe);
        g_main_context_set_poll_func(NULL, timed_poll);
    } else {
        g_signal_connect(clock, "after-paint", G_CALLBACK(on_frame), &probe);
    }
}

int main(int argc, char **argv)
{
    if (argc < 3 || argc > 4) {
        g_printerr("Usage: window-probe START PROJECT [RECORDING]\n");
        return 2;
    }
    probe.start = g_ascii_strtoll(argv[1], NULL, 10);
    probe.paths = argv + 2;
    gtk_init();
    sw_choose_compositing();
    g_autoptr(AdwApplication) application =
        adw_application_new("org.scanweave.Scanweave", G_APPLICATION_NON_UNIQUE);
    g_signal_connect(application, "activate", G_CALLBACK(on_activate), NULL);
    return g_application_run(G_APPLICATION(application), 1, argv);
}
