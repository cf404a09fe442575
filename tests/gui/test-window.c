/* The window, used as a person would use it. */
#include "desktop.h"
#include "project/project.h"
#include "support/support.h"

#include <glib/gstdio.h>

static const SwRegion view = {0, 60, 840, 680};
static const SwRegion sidebar = {910, 100, SW_WINDOW_WIDTH - 20, SW_WINDOW_HEIGHT - 20};

static gboolean is_map_green(int red, int green, int blue)
{
    return green > red + 40 && green > blue + 20;
}

static gboolean is_accent_blue(int red, int green, int blue)
{
    return red < 80 && green > 110 && green < 160 && blue > 210;
}

static gboolean is_rejected_grey(int red, int green, int blue)
{
    return red == 0x77 && green == 0x76 && blue == 0x7B;
}

static guint map_pixels(SwDesktop *desktop)
{
    return sw_desktop_match(desktop, view, is_map_green).count;
}

static gboolean is_finished(const char *path)
{
    g_autoptr(SwProject) project = sw_project_open(path, NULL);
    return project && sw_project_get_progress(project) == 1;
}

static SwMap *read_map(const char *path)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(SwProject) project = sw_project_open(path, &error);
    g_assert_no_error(error);
    return sw_project_get_map(project);
}

static guint count_decided(const char *path, SwEdgeState state)
{
    g_autoptr(SwMap) map = read_map(path);
    guint count = 0;
    for (guint i = 0; i < map->n_edges; i++)
        count += map->edges[i].decided_by == SW_DECIDED_BY_PERSON && map->edges[i].state == state;
    return count;
}

/* The Accept button of an accepted loop is the only blue in the sidebar. */
static SwMatches find_accept_button(SwDesktop *desktop)
{
    sw_desktop_await(desktop, sw_desktop_match(desktop, sidebar, is_accent_blue).count > 1000);
    return sw_desktop_match(desktop, sidebar, is_accent_blue);
}

static void review_a_loop(SwDesktop *desktop, const char *project)
{
    SwMatches accept = find_accept_button(desktop);
    sw_desktop_do(desktop, "mousemove %d %d click 1", accept.x + 200, accept.y + 10);
    sw_desktop_await(desktop, count_decided(project, SW_EDGE_REJECTED) == 1);
    sw_desktop_await(desktop, sw_desktop_match(desktop, sidebar, is_rejected_grey).count > 30);
    sw_desktop_do(desktop, "key ctrl+z");
    sw_desktop_await(desktop, sw_desktop_match(desktop, sidebar, is_rejected_grey).count < 30);
    g_assert_cmpuint(count_decided(project, SW_EDGE_REJECTED), ==, 0);
    sw_desktop_do(desktop, "key ctrl+shift+z");
    sw_desktop_await(desktop, count_decided(project, SW_EDGE_REJECTED) == 1);
    sw_desktop_do(desktop, "mousemove %d %d click 1", accept.x + 50, accept.y + 10);
    sw_desktop_await(desktop, count_decided(project, SW_EDGE_ACCEPTED) == 1);
}

static void move_around(SwDesktop *desktop)
{
    sw_desktop_do(desktop, "mousemove 450 380 click --repeat 25 --delay 20 5");
    sw_desktop_await(desktop, map_pixels(desktop) < 500);
    sw_desktop_do(desktop, "mousedown 1 mousemove 480 390 mousemove 520 400 mouseup 1 key ctrl+0");
    sw_desktop_await(desktop, map_pixels(desktop) > 2000);
}

static void export_map(SwDesktop *desktop, const char *project, const char *keys,
                       const char *extension, const char *signature)
{
    g_autofree char *path =
        g_strdup_printf("%s/scanweave/simulated-demo.%s", g_get_user_data_dir(), extension);
    sw_desktop_do(desktop, "key %s", keys);
    sw_desktop_focus(desktop, "^Export$");
    /* The chooser ignores the key until it has read its folder; one too many does no harm. */
    sw_desktop_await(desktop, g_file_test(path, G_FILE_TEST_EXISTS) ||
                                  (sw_desktop_do(desktop, "key Return sleep 1"), FALSE));
    sw_desktop_focus(desktop, "^simulated-demo$");

    g_autoptr(SwMap) map = read_map(project);
    g_autofree char *content = NULL;
    gsize size = 0;
    g_assert_true(g_file_get_contents(path, &content, &size, NULL));
    g_assert_true(g_str_has_prefix(content, signature));
    g_assert_cmpuint(size, >, 12 * map->n_points);
}

static void reopen(SwDesktop *desktop, const char *project, const char *gdk_debug,
                   gboolean shows_map)
{
    sw_desktop_launch(desktop, project, gdk_debug);
    sw_desktop_focus(desktop, "^simulated-demo$");
    find_accept_button(desktop);
    sw_desktop_await(desktop, (map_pixels(desktop) > 2000) == shows_map);
    sw_desktop_quit(desktop);
}

static void test_demo(void)
{
    g_autoptr(SwDesktop) desktop = sw_desktop_new();
    if (!desktop)
        return;
    g_autofree char *stem =
        g_build_filename(g_get_user_data_dir(), "scanweave", "simulated-demo", NULL);
    g_autofree char *project = g_strconcat(stem, ".scanweave", NULL);
    g_autofree char *recording = g_strconcat(stem, ".pcap", NULL);

    sw_desktop_launch(desktop, NULL, NULL);
    sw_desktop_focus(desktop, "^Scanweave$");
    sw_desktop_do(desktop, "key ctrl+e ctrl+z ctrl+p ctrl+period ctrl+0"); /* all disabled */
    sw_desktop_do(desktop, "key alt+d");
    sw_desktop_focus(desktop, "^simulated-demo$");
    sw_desktop_await(desktop, is_finished(project) && map_pixels(desktop) > 2000);
    move_around(desktop);
    review_a_loop(desktop, project);
    sw_desktop_quit(desktop);

    sw_desktop_allow_choosers(desktop, TRUE);
    sw_desktop_launch(desktop, project, NULL);
    sw_desktop_allow_choosers(desktop, FALSE);
    sw_desktop_focus(desktop, "^simulated-demo$");
    export_map(desktop, project, "ctrl+e", "ply", "ply\n");
    export_map(desktop, project, "ctrl+shift+e", "las", "LASF");
    sw_desktop_quit(desktop);

    /* The recording is not mapped again without a question, whose default keeps the edits. */
    sw_desktop_launch(desktop, recording, NULL);
    sw_desktop_focus(desktop, "^Replace");
    sw_desktop_do(desktop, "key Return");
    sw_desktop_focus(desktop, "^simulated-demo$");
    sw_desktop_quit(desktop);
    g_assert_cmpuint(count_decided(project, SW_EDGE_ACCEPTED), ==, 1);

    g_assert_no_errno(g_remove(recording));
    reopen(desktop, project, "gl-gles", TRUE);
    reopen(desktop, project, "gl-disable", FALSE);
}

static void test_unreadable(void)
{
    g_autoptr(SwDesktop) desktop = sw_desktop_new();
    if (!desktop)
        return;
    g_autofree char *recording = sw_test_path("<b> & \xff.pcap");
    g_assert_true(g_file_set_contents(recording, "not a capture", -1, NULL));
    sw_desktop_launch(desktop, recording, NULL);
    sw_desktop_focus(desktop, "^Could Not Open$");
    sw_desktop_do(desktop, "key Escape");
    sw_desktop_focus(desktop, "^Scanweave$");
    sw_desktop_quit(desktop);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/window/demo", test_demo);
    g_test_add_func("/window/unreadable", test_unreadable);
    return g_test_run();
}
