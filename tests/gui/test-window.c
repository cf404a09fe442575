/* The window, used as a person would use it. Every step waits for what the one before must show. */
#include "desktop.h"
#include "mapper/ride.h"

#include <glib/gstdio.h>

#define PLOTS_Y 660

#define KEYS_OF_A_PROJECT                                                                          \
    "ctrl+e ctrl+z ctrl+y ctrl+l ctrl+f ctrl+p ctrl+r ctrl+period ctrl+shift+s Home Escape "       \
    "Delete "                                                                                      \
    "n p b a r t s d m o f g c 1 2 3 F9 F9"

static const SwRegion view = {10, 120, 790, 520};
static const SwRegion hint = {330, 70, 540, 100};
static const SwRegion header = {600, 5, SW_WINDOW_WIDTH, 50};
static const SwRegion loop_rows = {880, 150, 910, 550};
static const SwRegion mid_plots = {400, 630, 600, 700};
static const SwRegion margin = {20, 100, 120, 200};
static const SwRegion toast = {200, 470, 660, 540};
static const SwRegion page_top = {300, 60, 900, 250};
static const SwRegion page_foot = {0, 400, SW_WINDOW_WIDTH, SW_WINDOW_HEIGHT};

static gboolean is_map_green(int red, int green, int blue)
{
    return green > red + 40 && green > blue + 20;
}

static gboolean is_second_orange(int red, int green, int blue)
{
    return red > 120 && blue < 10 && abs(255 * green - 176 * red) < 600;
}

static gboolean is_time_purple(int red, int green, int blue)
{
    return blue > green + 60 && red > green + 40;
}

static gboolean is_accent_blue(int red, int green, int blue)
{
    return red < 80 && green > 110 && green < 160 && blue > 210;
}

static gboolean is_cursor_blue(int red, int green, int blue)
{
    return red == 0x4F && green == 0xA8 && blue == 0xFF;
}

static gboolean is_white(int red, int green, int blue)
{
    return red > 180 && green > 180 && blue > 180;
}

static gboolean is_toast_grey(int red, int green, int blue)
{
    return red < 100 && red == green && red == blue;
}

static gboolean is_error_red(int red, int green, int blue)
{
    return red > green + 100 && red > blue + 100;
}

static gboolean is_accepted_magenta(int red, int green, int blue)
{
    return red == 0xE8 && green == 0x5C && blue == 0xD8;
}

static gboolean is_rejected_grey(int red, int green, int blue)
{
    return red == 0x77 && green == 0x76 && blue == 0x7B;
}

static gboolean fills_view(SwDesktop *desktop, SwColourTest test)
{
    return sw_desktop_match(desktop, view, test).count > 2000;
}

static gboolean lists(SwDesktop *desktop, SwColourTest dot)
{
    return sw_desktop_match(desktop, loop_rows, dot).count > 30;
}

/* A suggested button is blue only while it can be pressed. */
static void press_when_ready(SwDesktop *desktop, SwRegion region)
{
    sw_desktop_await(desktop, sw_desktop_match(desktop, region, is_accent_blue).count > 1000);
    SwPixelMatches button = sw_desktop_match(desktop, region, is_accent_blue);
    sw_desktop_do(desktop, "mousemove %d %d click 1", button.x + 20, button.y + 10);
}

static void await_welcome(SwDesktop *desktop)
{
    sw_desktop_focus(desktop, "^Scanweave$");
    sw_desktop_await(desktop, sw_desktop_match(desktop, page_foot, is_accent_blue).count > 1000);
}

static char *demo_path(const char *extension)
{
    return g_strdup_printf("%s/scanweave/simulated-demo.%s", g_get_user_data_dir(), extension);
}

static gboolean is_finished(const char *path)
{
    g_autoptr(SwProject) project = sw_project_open(path, NULL);
    return project && sw_project_get_progress(project) == 1;
}

/* What the project's file holds. */
typedef struct {
    guint rejected, manual, disabled, control_points;
    gint64 points;
    SwEdge last_loop;
    SwVec3 origin;
    gboolean has_crs;
} Stored;

static Stored stored(void)
{
    g_autofree char *path = demo_path("scanweave");
    g_autoptr(GError) error = NULL;
    g_autoptr(SwProject) project = sw_project_open(path, &error);
    g_assert_no_error(error);
    g_autoptr(SwMap) map = sw_project_get_map(project);
    Stored found = {.control_points = map->n_control_points,
                    .points = map->n_points,
                    .last_loop = map->edges[map->n_edges - 1],
                    .origin = map->world_from_map.translation,
                    .has_crs = map->crs != NULL};
    for (const SwEdge *edge = map->edges; edge < map->edges + map->n_edges; edge++) {
        gboolean is_off =
            edge->state == SW_EDGE_REJECTED && edge->decided_by == SW_DECIDED_BY_PERSON;
        found.rejected += is_off && edge->kind == SW_EDGE_LOOP;
        found.disabled += edge->state == SW_EDGE_REJECTED && edge->kind == SW_EDGE_ODOMETRY;
        found.manual += edge->origin == SW_EDGE_MANUAL && edge->state == SW_EDGE_ACCEPTED;
    }
    return found;
}

static void move_around(SwDesktop *desktop)
{
    sw_desktop_do(desktop,
                  "mousemove 100 300 mousedown 3 mousemove 500 320 mousemove 1390 400 mouseup 3");
    sw_desktop_await(desktop, !fills_view(desktop, is_map_green));
    sw_desktop_do(desktop, "key Home");
    sw_desktop_await(desktop, fills_view(desktop, is_map_green));
    sw_desktop_do(desktop, "key --repeat 20 minus");
    sw_desktop_await(desktop, !fills_view(desktop, is_map_green));
    sw_desktop_do(desktop, "key Home 3");
    sw_desktop_await(desktop, fills_view(desktop, is_time_purple));
    sw_desktop_do(desktop, "key 1");
    sw_desktop_await(desktop, fills_view(desktop, is_map_green));
}

static void reject_and_undo(SwDesktop *desktop)
{
    sw_desktop_await(desktop, lists(desktop, is_accepted_magenta));
    sw_desktop_do(desktop, "key n");
    sw_desktop_await(desktop, fills_view(desktop, is_second_orange));
    sw_desktop_do(desktop, "key r Escape");
    sw_desktop_await(desktop, lists(desktop, is_rejected_grey));
    g_assert_cmpuint(stored().rejected, ==, 1);
    sw_desktop_do(desktop, "key ctrl+z");
    sw_desktop_await(desktop, !lists(desktop, is_rejected_grey));
    g_assert_cmpuint(stored().rejected, ==, 0);
    sw_desktop_do(desktop, "key ctrl+shift+z");
    sw_desktop_await(desktop, lists(desktop, is_rejected_grey));
}

/* The demo passes the same place at 2 s and at 37 s. */
static void add_by_hand(SwDesktop *desktop)
{
    sw_desktop_do(desktop, "key ctrl+l mousemove 210 %d click 1 mousemove 800 %d click 1", PLOTS_Y,
                  PLOTS_Y);
    sw_desktop_await(desktop, fills_view(desktop, is_second_orange));
    sw_desktop_do(desktop, "key alt+g");
    sw_desktop_await(desktop, stored().manual == 1 || (sw_desktop_do(desktop, "key alt+a"), FALSE));
    SwEdge loop = stored().last_loop;
    g_assert_cmpint(loop.to - loop.from, >, 5);
    g_assert_cmpfloat(loop.overlap, >, 0.5);
    g_assert_cmpfloat(loop.shift, <, 0.2);
}

static void disable_a_step(SwDesktop *desktop)
{
    sw_desktop_do(desktop, "mousemove 500 %d click 1", PLOTS_Y);
    sw_desktop_await(desktop, sw_desktop_match(desktop, mid_plots, is_cursor_blue).count > 50);
    sw_desktop_do(desktop, "key alt+b");
    sw_desktop_await(desktop, stored().disabled == 1);
    sw_desktop_do(desktop, "key Escape Home");
}

static void place_on_earth(SwDesktop *desktop)
{
    sw_desktop_do(desktop, "mousemove 1110 75 click 1 key Home");
    sw_desktop_await(desktop,
                     fills_view(desktop, is_map_green) && !lists(desktop, is_rejected_grey));
    sw_desktop_do(desktop, "key alt+a");
    sw_desktop_await(desktop, sw_desktop_match(desktop, hint, is_white).count > 30);
    /* While the camera flies, a click may meet no point. */
    sw_desktop_await(desktop, sw_desktop_has(desktop, "^Control Point$") ||
                                  (sw_desktop_do(desktop, "mousemove 480 340 click 1"), FALSE));
    sw_desktop_focus(desktop, "^Control Point$");
    sw_desktop_do(desktop, "type '500000\t5400000,5\t300'");
    sw_desktop_do(desktop, "key Return");
    sw_desktop_await(desktop, stored().control_points == 1);
    g_assert_cmpfloat(sw_vec3_distance(stored().origin, sw_vec3(5e5, 5.4e6, 300)), <, 100);
    sw_desktop_focus(desktop, "^simulated-demo$");
    sw_desktop_do(desktop, "key alt+d type 25832");
    sw_desktop_do(desktop, "key Return");
    sw_desktop_await(desktop, stored().has_crs && fills_view(desktop, is_map_green));
}

static void export_map(SwDesktop *desktop)
{
    g_autofree char *path = demo_path("ply");
    sw_desktop_do(desktop, "key ctrl+e");
    sw_desktop_focus(desktop, "^Export$");
    sw_desktop_do(desktop, "key alt+e");
    sw_desktop_await(desktop, g_file_test(path, G_FILE_TEST_EXISTS));
    sw_desktop_focus(desktop, "^simulated-demo$");

    g_autofree char *content = NULL;
    gsize size = 0;
    g_assert_true(g_file_get_contents(path, &content, &size, NULL));
    const char *count = strstr(content, "\nelement vertex "),
               *end = strstr(content, "end_header\n");
    g_assert_true(g_str_has_prefix(content, "ply\n") && count && end);
    gint64 points = g_ascii_strtoll(count + strlen("\nelement vertex "), NULL, 10);
    g_assert_cmpint(points, >, stored().points / 2);
    g_assert_cmpint(points, <=, stored().points);
    g_assert_cmpuint((content + size - end - strlen("end_header\n")) % points, ==, 0);
}

static void await_project(SwDesktop *desktop, gboolean shows_map)
{
    sw_desktop_focus(desktop, "^simulated-demo$");
    sw_desktop_await(desktop, lists(desktop, is_rejected_grey));
    sw_desktop_await(desktop, fills_view(desktop, is_map_green) == shows_map);
}

/* A chooser ignores Return until it has read its folder; one too many does no harm. */
static void answer_chooser(SwDesktop *desktop, const char *title, const char *path)
{
    sw_desktop_focus(desktop, title);
    sw_desktop_do(desktop, "key ctrl+a type '%s'", path);
    sw_desktop_await(desktop, !sw_desktop_has(desktop, title) ||
                                  (sw_desktop_do(desktop, "key Return sleep 1"), FALSE));
}

static void test_demo(void)
{
    g_autoptr(SwDesktop) desktop = sw_desktop_new();
    g_autofree char *project = demo_path("scanweave");
    g_autofree char *recording = demo_path("pcap");

    sw_desktop_launch(desktop, NULL, SW_LAUNCH_GL);
    await_welcome(desktop);
    sw_desktop_do(desktop, "key " KEYS_OF_A_PROJECT); /* none applies yet */
    sw_desktop_do(desktop, "key alt+d");
    press_when_ready(desktop, header);
    sw_desktop_focus(desktop, "^simulated-demo$");
    sw_desktop_await(desktop, is_finished(project) && fills_view(desktop, is_map_green));
    move_around(desktop);
    reject_and_undo(desktop);
    add_by_hand(desktop);
    disable_a_step(desktop);
    place_on_earth(desktop);
    export_map(desktop);
    sw_desktop_quit(desktop);

    /* The recording is not mapped again without a question, whose default keeps the edits. */
    sw_desktop_launch(desktop, recording, SW_LAUNCH_NO_GL);
    sw_desktop_focus(desktop, "^Scanweave$");
    press_when_ready(desktop, header);
    sw_desktop_focus(desktop, "^Replace");
    sw_desktop_do(desktop, "key Return");
    await_project(desktop, FALSE);
    sw_desktop_quit(desktop);
    g_assert_cmpuint(stored().manual, ==, 1);

    g_assert_no_errno(g_remove(recording));
    sw_desktop_launch(desktop, project, SW_LAUNCH_GL_ES);
    await_project(desktop, TRUE);
    sw_desktop_quit(desktop);

    sw_desktop_launch(desktop, NULL, SW_LAUNCH_TRACED);
    await_welcome(desktop);
    sw_desktop_do(desktop, "key ctrl+alt+o");
    answer_chooser(desktop, "^Open Project$", project);
    await_project(desktop, FALSE);
    sw_desktop_quit(desktop);
}

static void test_unreadable(void)
{
    g_autoptr(SwDesktop) desktop = sw_desktop_new();
    g_autofree char *recording = sw_test_path("<b> & \xff.pcap");
    g_autofree char *project = sw_test_path("<b> & \xff.scanweave");
    g_assert_true(g_file_set_contents(recording, "not a capture", -1, NULL));
    g_assert_true(g_file_set_contents(project, "not a project", -1, NULL));

    sw_desktop_launch(desktop, recording, SW_LAUNCH_NO_GL);
    sw_desktop_focus(desktop, "^Scanweave$");
    sw_desktop_await(desktop, sw_desktop_match(desktop, page_top, is_error_red).count > 50);
    sw_desktop_quit(desktop);

    sw_desktop_launch(desktop, project, SW_LAUNCH_NO_GL);
    sw_desktop_focus(desktop, "^Could Not Open$");
    sw_desktop_do(desktop, "key Escape");
    sw_desktop_focus(desktop, "^Scanweave$");
    sw_desktop_quit(desktop);
}

static void drop(SwDesktop *desktop, const char *first, const char *second)
{
    sw_desktop_start_drag(desktop, first, second);
    sw_desktop_await(desktop,
                     sw_desktop_match(desktop, margin, is_accent_blue).count > 1000 ||
                         (sw_desktop_do(desktop, "mousemove 150 500 mousemove 160 500"), FALSE));
    sw_desktop_do(desktop, "mouseup 1");
    sw_desktop_await(desktop, sw_desktop_match(desktop, margin, is_accent_blue).count == 0);
}

static void test_drop(void)
{
    g_autoptr(SwDesktop) desktop = sw_desktop_new();
    g_autofree char *scans = ride_write("a b#c", 20);
    g_autofree char *project = sw_test_path("d é%20.scanweave");
    g_object_unref(ride_start(scans, project, 1));
    sw_desktop_launch(desktop, NULL, SW_LAUNCH_TRACED);
    await_welcome(desktop);

    drop(desktop, scans, project);
    sw_desktop_focus(desktop, "^Drop One");
    sw_desktop_do(desktop, "key Escape");
    sw_desktop_await(desktop, !sw_desktop_has(desktop, "^Drop One"));

    drop(desktop, scans, NULL);
    sw_desktop_await(desktop, sw_desktop_match(desktop, header, is_accent_blue).count > 1000);

    drop(desktop, project, NULL);
    sw_desktop_focus(desktop, "%20$");
    sw_desktop_quit(desktop);
}

/* The document portal shows a file in a folder of its own. */
static char *grant_alone(const char *name)
{
    g_autofree char *folder = g_build_filename(g_get_user_runtime_dir(), "doc", "1a2b", NULL);
    g_assert_no_errno(g_mkdir_with_parents(folder, 0700));
    char *path = g_build_filename(folder, name, NULL);
    g_assert_true(g_file_set_contents(path, "", 0, NULL));
    return path;
}

/* An unfinished project reaches a sandbox alone, and its recording has moved. */
static void test_resume_elsewhere(void)
{
    g_autoptr(SwDesktop) desktop = sw_desktop_new();
    g_autofree char *scans = ride_write("before", RIDE_SCANS), *moved = sw_test_path("moved");
    g_autofree char *project = sw_test_path("ride.scanweave");
    g_autofree char *folder = g_path_get_dirname(project), *alone = grant_alone("ride.scanweave");
    SwMapper *mapper = ride_start(scans, project, 1);
    sw_mapper_stop(mapper);
    sw_snapshot_unref(ride_wait(mapper, SW_MAPPER_STOPPED));
    g_object_unref(mapper);
    g_assert_no_errno(g_rename(scans, moved));

    sw_desktop_launch(desktop, alone, SW_LAUNCH_TRACED);
    sw_desktop_focus(desktop, "^Allow the Project");
    sw_desktop_do(desktop, "key Return");
    answer_chooser(desktop, "^Choose the Folder of", folder);
    sw_desktop_focus(desktop, "^ride$");
    sw_desktop_await(desktop, sw_desktop_match(desktop, toast, is_toast_grey).count > 5000);
    sw_desktop_do(desktop, "key ctrl+r");
    sw_desktop_focus(desktop, "^Could Not Resume$");
    sw_desktop_do(desktop, "key alt+o");
    answer_chooser(desktop, "^Locate the Recording", moved);
    sw_desktop_focus(desktop, "^ride$");
    sw_desktop_await(desktop, is_finished(project));
    sw_desktop_await(desktop, sw_desktop_match(desktop, toast, is_toast_grey).count < 5000);
    sw_desktop_quit(desktop);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    if (!sw_desktop_is_available()) {
        g_print("1..0 # SKIP needs Xvfb and xdotool\n");
        return 0;
    }
    g_test_add_func("/window/demo", test_demo);
    g_test_add_func("/window/unreadable", test_unreadable);
    g_test_add_func("/window/drop", test_drop);
    g_test_add_func("/window/resume-elsewhere", test_resume_elsewhere);
    return g_test_run();
}
