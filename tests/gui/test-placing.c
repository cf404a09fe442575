/* Refining and placing by GNSS in the window, inside the test's own process. */
#include "common/preferences.h"
#include "mapper/ride.h"
#include "tree.h"
#include "window.h"

#define SCANS 120

typedef struct {
    SwMapper *mapper;
    SwWindow *window;
    SwMapPage *page;
} Site;

/* On the equator, where the map's axes are east and north. One fix is 5 m off. */
static void write_fixes(void)
{
    g_autoptr(SwSimulation) village = sw_simulate_village();
    g_autofree char *path = sw_test_path("ride/gnss.csv");
    g_autoptr(GString) table = g_string_new(NULL);
    for (int i = 0; i < SCANS / 2; i++) {
        SwVec3 at = sw_simulation_pose(village, 0.2 * i).translation;
        g_string_append_printf(table, "%.1f,%.9f,%.9f,%.3f,0.02,0.02\n",
                               SW_SIMULATION_EPOCH + 0.2 * i, 0.001 + at.y / 110574,
                               9 + (at.x + 5 * (i == 20)) / 111319, at.z);
    }
    g_assert_true(g_file_set_contents(path, table->str, -1, NULL));
}

static void set_up(Site *site, gconstpointer refines)
{
    g_settings_set_boolean(sw_preferences(), "refine", GPOINTER_TO_INT(refines));
    g_autofree char *scans = ride_write("ride", SCANS), *path = sw_test_path("ride.scanweave");
    write_fixes();
    SwSettings settings = sw_settings_default();
    settings.elevation = -0.3;
    site->window = sw_window_present_new(GTK_APPLICATION(g_application_get_default()));
    site->mapper = sw_mapper_create(scans, path, &settings, FALSE, NULL);
    site->page = sw_window_show_project(site->window, site->mapper);
}

static void tear_down(Site *site, gconstpointer data)
{
    g_object_add_weak_pointer(G_OBJECT(site->mapper), (gpointer *)&site->mapper);
    g_object_unref(site->mapper);
    gtk_window_close(GTK_WINDOW(site->window));
    sw_tree_await(!g_atomic_pointer_get(&site->mapper));
}

static const SwMap *map_of(const Site *site)
{
    return sw_document_get_map(sw_map_page_get_document(site->page));
}

static void undo(const Site *site)
{
    g_assert_true(gtk_widget_activate_action(GTK_WIDGET(site->page), "map.undo", NULL));
}

static void open_placement(const Site *site)
{
    sw_tree_await(map_of(site)->gnss);
    if (sw_tree_find_text("The motion does not show"))
        sw_tree_press("Keep");
    sw_tree_press("Placement");
}

static void test_finishing(Site *site, gconstpointer data)
{
    open_placement(site);
    sw_tree_await(sw_tree_find_text("59 used, 1 refused"));
    g_assert_nonnull(sw_tree_find_text("The beams are corrected by"));
    g_assert_cmpstr(map_of(site)->crs, ==, "EPSG:32632");

    undo(site);
    sw_tree_await(!map_of(site)->gnss);
    g_assert_true(sw_map_is_refined(map_of(site)));
    undo(site);
    sw_tree_await(!sw_map_is_refined(map_of(site)));
    g_assert_null(map_of(site)->undo_name);
}

static void test_by_hand(Site *site, gconstpointer data)
{
    open_placement(site);
    g_assert_false(sw_map_is_refined(map_of(site)));
    sw_tree_press("Refine the Map");
    sw_tree_await(sw_tree_find_text("Surfaces were"));

    gtk_editable_set_text(sw_tree_find_id("antenna_row"), "0, 0, 0");
    sw_tree_press("Use GNSS");
    sw_tree_await(sw_tree_find_text("(as given)"));
    g_assert_cmpfloat(sw_gnss_fit_get_rms(map_of(site)->gnss), <, 0.02);
}

int main(int argc, char **argv)
{
    if (!sw_tree_init(&argc, &argv))
        return 0;
    g_test_add("/placing/finishing", Site, GINT_TO_POINTER(TRUE), set_up, test_finishing,
               tear_down);
    g_test_add("/placing/by-hand", Site, GINT_TO_POINTER(FALSE), set_up, test_by_hand, tear_down);
    return g_test_run();
}
