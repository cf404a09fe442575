/* The window inside the test's own process, for what keys and pixels cannot reach or tell. */
#include "export/crop-grid.h"
#include "map/picker.h"
#include "map/picture.h"
#include "map/toaster.h"
#include "mapper/ride.h"
#include "placing/control-dialog.h"
#include "placing/place-panel.h"
#include "start/setup-page.h"
#include "tree.h"
#include "window.h"

#define MARKUP "<b>&amp;_"

static SwDesktop *desktop;

/* A window on a new project, whose name is markup. */
typedef struct {
    char *scans, *path;
    SwWindow *window;
    SwMapper *mapper;
    SwMapPage *page;
    SwDocument *document;
    SwViewer *viewer;
} Session;

static const SwMap *map_of(const Session *session)
{
    return sw_document_get_map(session->document);
}

static SwMapperState state_of(const Session *session)
{
    return sw_document_get_snapshot(session->document)->state;
}

static void act(gpointer widget, const char *action)
{
    g_assert_true(gtk_widget_activate_action(widget, action, NULL));
}

static void on_mapper_changed(SwMapper *mapper)
{
    g_autoptr(SwSnapshot) now = sw_mapper_get_snapshot(mapper);
    sw_mapper_set_paused(mapper, now->map->n_keyframes > 2);
}

static void show_project(Session *session)
{
    session->window = sw_window_present_new(GTK_APPLICATION(g_application_get_default()));
    session->page = sw_window_show_project(session->window, session->mapper);
    session->document = sw_map_page_get_document(session->page);
    session->viewer = sw_map_page_get_viewer(session->page);
}

static void start_mapping(Session *session, guint scans)
{
    session->scans = ride_write(MARKUP, scans);
    session->path = sw_test_path(MARKUP ".scanweave");
    session->mapper = ride_start(session->scans, session->path, 1);
}

static void open_finished(Session *session, gconstpointer scans)
{
    start_mapping(session, GPOINTER_TO_UINT(scans));
    sw_snapshot_unref(ride_wait(session->mapper, SW_MAPPER_FINISHED));
    show_project(session);
    sw_tree_await(sw_viewer_is_loaded(session->viewer));
}

/* Paused before there is a window, whose first frame may take longer than the whole mapping. */
static void open_paused(Session *session, gconstpointer data)
{
    start_mapping(session, RIDE_SCANS);
    gulong handler =
        g_signal_connect(session->mapper, "changed", G_CALLBACK(on_mapper_changed), NULL);
    g_autoptr(SwSnapshot) now = NULL;
    do {
        g_clear_pointer(&now, sw_snapshot_unref);
        g_main_context_iteration(NULL, TRUE);
        now = sw_mapper_get_snapshot(session->mapper);
    } while (now->state == SW_MAPPER_RUNNING);
    g_signal_handler_disconnect(session->mapper, handler);
    show_project(session);
    g_assert_cmpint(state_of(session), ==, SW_MAPPER_PAUSED);
}

/* Nothing may outlive the window: not its page, nor its document, nor the mapper. */
static void close_window(Session *session)
{
    g_object_add_weak_pointer(G_OBJECT(session->mapper), (gpointer *)&session->mapper);
    g_object_unref(session->mapper);
    gtk_window_close(GTK_WINDOW(session->window));
    sw_tree_await(!g_atomic_pointer_get(&session->mapper));
}

static void end_session(Session *session, gconstpointer data)
{
    close_window(session);
    g_free(session->scans);
    g_free(session->path);
}

static SwEdgeState state_of_step(const Session *session, int keyframe)
{
    return sw_map_find_edge(map_of(session), -keyframe)->state;
}

static void test_while_mapping(Session *session, gconstpointer data)
{
    sw_document_select(session->document, (SwSelection){1, SW_NO_LOOP});
    sw_tree_press("Disable Step");
    sw_tree_await(state_of_step(session, 1) == SW_EDGE_REJECTED);
    act(session->page, "map.undo");
    sw_tree_await(state_of_step(session, 1) == SW_EDGE_ACCEPTED);
    act(session->page, "map.redo");
    sw_tree_await(state_of_step(session, 1) == SW_EDGE_REJECTED);

    /* Closing ends the run and leaves one file, which offers to go on. */
    close_window(session);
    g_autofree char *journal = g_strconcat(session->path, "-wal", NULL);
    g_assert_false(g_file_test(journal, G_FILE_TEST_EXISTS));
    session->mapper = sw_mapper_open(session->path, NULL);
    show_project(session);
    sw_tree_await(sw_tree_find_text("not mapped yet"));
    act(session->page, "map.resume");
    act(session->page, "map.undo");
    sw_tree_await(state_of(session) == SW_MAPPER_FINISHED && !sw_tree_find_text("not mapped yet"));
    sw_tree_await(state_of_step(session, 1) == SW_EDGE_ACCEPTED);
    g_assert_cmpint(map_of(session)->n_scans, ==, RIDE_SCANS);
}

static void test_list_follows_view(Session *session, gconstpointer data)
{
    const SwEdge *loop = ride_find_loop(map_of(session));
    g_assert_nonnull(loop);
    gtk_toggle_button_set_active(sw_tree_find_id("rejected_filter"), TRUE);
    sw_document_select(session->document, (SwSelection){SW_NO_KEYFRAME, loop->id});
    g_assert_true(gtk_toggle_button_get_active(sw_tree_find_id("all_filter")));
    g_assert_true(gtk_widget_get_visible(sw_tree_find_id("decision")));

    gtk_toggle_button_set_active(sw_tree_find_id("rejected_filter"), TRUE);
    g_assert_cmpint(sw_document_get_selection(session->document).loop, ==, SW_NO_LOOP);
}

static gboolean is_toast(GtkWidget *widget, gconstpointer data)
{
    return g_str_equal(gtk_widget_get_css_name(widget), "toast");
}

static void test_escape(Session *session, gconstpointer data)
{
    GtkWidget *picker = sw_tree_find_type(SW_TYPE_PICKER);
    sw_document_select(session->document, (SwSelection){1, SW_NO_LOOP});
    act(session->viewer, "view.measure");
    sw_document_announce(session->document, "Done", FALSE);
    sw_tree_await(gtk_widget_get_can_target(sw_tree_find(is_toast, NULL)));

    sw_desktop_do(desktop, "search --onlyvisible --name amp windowfocus --sync key Escape");
    sw_tree_await(!gtk_widget_get_visible(picker));
    g_assert_cmpint(sw_document_get_selection(session->document).keyframe, ==, 1);
    sw_desktop_do(desktop, "key Escape");
    sw_tree_await(sw_document_get_selection(session->document).keyframe == SW_NO_KEYFRAME);
}

/* Frames are held up, so that a toast's slide and its fading would end in the same one. */
static void test_toast_while_sliding(void)
{
    AdwToastOverlay *overlay = ADW_TOAST_OVERLAY(adw_toast_overlay_new());
    GtkWindow *window = g_object_new(GTK_TYPE_WINDOW, "child", overlay, NULL);
    SwToaster *toaster = sw_toaster_new(overlay);
    gtk_window_present(window);
    sw_tree_await(gtk_widget_get_width(GTK_WIDGET(overlay)) > 0);

    sw_toaster_show(toaster, "First", "Undo", "map.undo", 0);
    GtkWidget *toast = sw_tree_find(is_toast, NULL);
    g_assert_false(gtk_widget_get_can_target(toast));
    sw_toaster_show(toaster, "Second", NULL, NULL, 0);
    g_assert_true(gtk_widget_is_ancestor(sw_tree_find_text("Second"), toast));
    g_assert_null(sw_tree_find_text("Undo"));
    sw_toaster_dismiss(toaster, NULL);
    g_usleep(G_USEC_PER_SEC);
    sw_tree_await(!sw_tree_find(is_toast, NULL));

    sw_toaster_show(toaster, "Third", NULL, NULL, 1);
    sw_tree_await(!sw_tree_find(is_toast, NULL));
    sw_toaster_show(toaster, "Last", NULL, NULL, 1);
    sw_toaster_free(toaster);
    gtk_window_destroy(window);
}

static void test_pinch(Session *session, gconstpointer data)
{
    GObject *pinch = sw_tree_find_controller(session->viewer, GTK_TYPE_GESTURE_ZOOM);
    SwCamera camera = sw_viewer_get_camera(session->viewer);
    g_signal_emit_by_name(
        sw_tree_find_controller(session->viewer, GTK_TYPE_EVENT_CONTROLLER_MOTION), "enter", 20.0,
        30.0);
    SwVec3 anchor = sw_camera_unproject(&camera, 20, 30, camera.distance);
    sw_viewer_pick(session->viewer, 20, 30, &anchor);
    double depth = sw_camera_depth_of(&camera, anchor), x = 0, y = 0, new_x = 0, new_y = 0;
    g_assert_true(sw_camera_project(&camera, anchor, &x, &y));

    g_signal_emit_by_name(pinch, "begin", NULL);
    const double scales[] = {1.5, 0, 0.8, 4};
    for (gsize i = 0; i < G_N_ELEMENTS(scales); i++)
        g_signal_emit_by_name(pinch, "scale-changed", scales[i]);
    camera = sw_viewer_get_camera(session->viewer);
    g_assert_cmpfloat_with_epsilon(sw_camera_depth_of(&camera, anchor), depth / 4, 1e-6);
    g_assert_true(sw_camera_project(&camera, anchor, &new_x, &new_y));
    g_assert_cmpfloat(hypot(new_x - x, new_y - y), <, 0.01);
}

/* The last of the three points is clicked, and the others lie `rise` metres above it. */
static void pick_ground(Session *session, double rise)
{
    SwCamera camera = sw_viewer_get_camera(session->viewer);
    SwVec3 ground = {0};
    double y = camera.height / 2;
    while (!sw_viewer_pick(session->viewer, camera.width / 2, y, &ground) || ground.z > -0.5) {
        y += 5;
        g_assert_cmpfloat(y, <, camera.height);
    }
    act(sw_tree_find_type(SW_TYPE_PLACE_PANEL), "place.pick");
    SwMarks marks = {
        {sw_vec3_add(ground, sw_vec3(8, 0, rise)), sw_vec3_add(ground, sw_vec3(0, 8, rise))}, 2};
    sw_viewer_set_marks(session->viewer, &marks);
    g_assert_true(sw_picker_take_click(sw_tree_find_type(SW_TYPE_PICKER), camera.width / 2, y));
}

static void test_levelling_asks(Session *session, gconstpointer data)
{
    pick_ground(session, 6);
    sw_tree_await(sw_tree_find_text("These points turn the map"));
    sw_tree_press("Cancel");
    pick_ground(session, 0.1);
    sw_tree_await(map_of(session)->undo_name);
    g_assert_null(sw_tree_find_text("These points turn the map"));
    g_assert_cmpfloat_with_epsilon(sw_quat_angle(map_of(session)->world_from_map.rotation),
                                   atan(0.1 * G_SQRT2 / 8), 1e-4);
}

/* Returns the pixels of the file. */
static GBytes *save_view(Session *session, const char *name)
{
    g_autofree char *path = sw_test_path(name);
    sw_picture_save(GTK_WIDGET(session->viewer), path, session->document);
    sw_tree_await(sw_tree_find_text(name));
    g_autoptr(GdkTexture) picture = gdk_texture_new_from_filename(path, NULL);
    int width = gdk_texture_get_width(picture), height = gdk_texture_get_height(picture);
    g_assert_cmpint(width, ==, gtk_widget_get_width(GTK_WIDGET(session->viewer)));
    gsize stride = 4 * (gsize)width;
    guchar *pixels = g_malloc(stride * height);
    gdk_texture_download(picture, pixels, stride);
    return g_bytes_new_take(pixels, stride * height);
}

static void test_picture(Session *session, gconstpointer data)
{
    g_autoptr(GBytes) picture = save_view(session, "view.png");
    gsize size = 0, green = 0;
    const guint8 *pixels = g_bytes_get_data(picture, &size);
    for (gsize i = 0; i < size; i += 4)
        green += pixels[i + 1] > pixels[i] + 20 && pixels[i + 1] > pixels[i + 2] + 40;
    g_assert_cmpuint(green, >, 2000);
}

static void set_limit(int row, int column, const char *text)
{
    GtkWidget *entry = gtk_grid_get_child_at(sw_tree_find_type(SW_TYPE_CROP_GRID), column, row);
    gtk_editable_set_text(GTK_EDITABLE(entry), text);
}

/* Exports from the open dialog, over an older file. */
static void assert_same_export(Session *session, const char *extension,
                               const SwExportOptions *options)
{
    g_autofree char *name = g_strconcat(MARKUP ".", extension, NULL);
    g_autofree char *path = sw_test_path(name), *expected_path = sw_test_path("expected");
    sw_tree_await(sw_tree_find_text("About "));
    g_assert_true(g_file_set_contents(path, "older", -1, NULL));
    act(sw_tree_find_type(SW_TYPE_CROP_GRID), "export.start");
    sw_tree_press("Replace");
    g_autofree char *notice = g_strdup_printf("Exported “%s”", name);
    sw_tree_await(sw_tree_find_text(notice));

    SwExportSize size = {0};
    g_assert_true(
        sw_mapper_export(session->mapper, expected_path, options, NULL, NULL, &size, NULL, NULL));
    g_assert_cmpuint(size.count, >, 0);
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    g_autoptr(GMappedFile) expected = g_mapped_file_new(expected_path, FALSE, NULL);
    g_assert_cmpmem(g_mapped_file_get_contents(file), g_mapped_file_get_length(file),
                    g_mapped_file_get_contents(expected), size.bytes);
}

static void test_crop(Session *session, gconstpointer data)
{
    act(session->page, "map.export");
    set_limit(0, 1, "soon");
    sw_tree_await(sw_tree_find_text("not a number"));
    set_limit(0, 1, "1,5");
    set_limit(0, 2, "4");
    set_limit(1, 1, "3");
    set_limit(1, 2, "12.5");
    set_limit(4, 2, "1");
    SwExportOptions options = sw_export_options_default();
    options.from = 1.5;
    options.to = 4;
    options.min_range = 3;
    options.max_range = 12.5;
    options.box.high.z = 1;
    assert_same_export(session, "ply", &options);
}

/* An estimate that is still being made keeps the dialog alive. */
static void test_dialog_outlives_window(Session *session, gconstpointer data)
{
    act(session->page, "map.export");
    sw_tree_await(sw_tree_find_text("Full Density"));
    GtkWindow *dialog =
        g_object_ref(GTK_WINDOW(gtk_widget_get_root(sw_tree_find_text("Full Density"))));
    gtk_window_close(dialog);
    close_window(session);
    g_assert_null(gtk_window_get_transient_for(dialog));
    g_object_unref(dialog);

    session->mapper = sw_mapper_open(session->path, NULL);
    show_project(session);
}

/* Shows only an icon, and is no part of a widget of the libraries. */
static gboolean is_nameless_button(GtkWidget *widget, gconstpointer data)
{
    const char *icon = NULL;
    if (GTK_IS_MENU_BUTTON(widget))
        icon = gtk_menu_button_get_icon_name(GTK_MENU_BUTTON(widget));
    else if (GTK_IS_BUTTON(widget))
        icon = gtk_button_get_icon_name(GTK_BUTTON(widget));
    const GType foreign[] = {GTK_TYPE_SPIN_BUTTON, GTK_TYPE_WINDOW_CONTROLS,
                             GTK_TYPE_SHORTCUTS_WINDOW, ADW_TYPE_ENTRY_ROW};
    for (gsize i = 0; icon && i < G_N_ELEMENTS(foreign); i++)
        icon = gtk_widget_get_ancestor(widget, foreign[i]) ? NULL : icon;
    if (!icon ||
        gtk_test_accessible_has_property(GTK_ACCESSIBLE(widget), GTK_ACCESSIBLE_PROPERTY_LABEL))
        return FALSE;
    g_test_message("the button with the icon %s has no name", icon);
    return TRUE;
}

/* With every page and dialog of ours open at once. */
static void test_names(Session *session, gconstpointer data)
{
    g_assert_nonnull(sw_tree_find_text(MARKUP));
    SwControlPoint point = {.name = "P " MARKUP, .keyframe = SW_CONTROL_NOT_PICKED};
    sw_replace_control_point(session->document, "", &point);
    gtk_stack_set_visible_child_name(sw_tree_find_id("panels"), "place");
    sw_tree_await(sw_tree_find_text("P " MARKUP));
    gtk_widget_activate_action(sw_tree_find_text("P " MARKUP), "controls.pick", "u", 0);
    g_assert_nonnull(sw_tree_find_text("“P " MARKUP "”"));
    sw_control_dialog_present(GTK_WIDGET(session->page), session->document, &point);
    act(session->page, "map.export");
    sw_tree_await(sw_tree_find_text(MARKUP ".ply"));

    SwWindow *other = sw_window_present_new(GTK_APPLICATION(g_application_get_default()));
    sw_tree_await(sw_tree_find_text("Recent"));
    g_autoptr(GFile) scans = g_file_new_for_path(session->scans);
    sw_window_open(other, scans);
    sw_tree_await(sw_tree_find_text(MARKUP "/scans.scanweave"));
    sw_tree_await(!sw_tree_find(is_toast, NULL));
    g_assert_null(sw_tree_find(is_nameless_button, NULL));

    /* A project is shown once. */
    g_autoptr(GFile) project = g_file_new_for_path(session->path);
    sw_window_open(other, project);
    g_assert_nonnull(sw_tree_find_text(MARKUP "/scans.scanweave"));
    gtk_window_close(GTK_WINDOW(other));
}

static void add_on_project(const char *name, guint scans, void (*test)(Session *, gconstpointer))
{
    g_test_add(name, Session, GUINT_TO_POINTER(scans), open_finished, test, end_session);
}

static void test_poses_are_offered(void)
{
    g_autofree char *scans = ride_write("ride", 60), *wrong = sw_test_path("ride/wrong.txt");
    g_assert_true(g_file_set_contents(wrong, "5 0 0 0 0 0 0 1\n6 0 0 0 0 0 0 1\n", -1, NULL));
    g_autoptr(GFile) file = g_file_new_for_path(scans);
    SwWindow *window = sw_window_present_new(GTK_APPLICATION(g_application_get_default()));
    sw_window_open(window, file);
    sw_tree_await(sw_tree_find_text("Poses came with this recording"));
    AdwComboRow *row = sw_tree_find_id("poses_row");
    GtkWidget *page = gtk_widget_get_ancestor(GTK_WIDGET(row), SW_TYPE_SETUP_PAGE);
    GtkWidget *start = sw_tree_find_id("start_button");
    g_assert_cmpuint(adw_combo_row_get_selected(row), ==, 0);
    g_assert_cmpuint(g_list_model_get_n_items(adw_combo_row_get_model(row)), ==, 3);

    adw_combo_row_set_selected(row, 2);
    sw_tree_await(sw_tree_find_text("do not overlap"));
    g_assert_false(gtk_widget_is_sensitive(start));
    adw_combo_row_set_selected(row, 1);
    sw_tree_await(sw_tree_find_text("Used as guesses"));
    g_assert_true(gtk_widget_is_sensitive(start));

    act(page, "setup.start");
    sw_tree_await(sw_tree_find_type(SW_TYPE_MAP_PAGE));
    SwMapper *mapper =
        sw_document_get_mapper(sw_map_page_get_document(sw_tree_find_type(SW_TYPE_MAP_PAGE)));
    const SwProjectSource *source = sw_project_get_source(sw_mapper_get_project(mapper));
    g_assert_true(g_str_has_suffix(source->settings.poses, "ride/truth.tum"));
    close_window(&(Session){.window = window, .mapper = g_object_ref(mapper)});
}

static void test_imu_is_shown(void)
{
    g_autoptr(SwSimulation) street = sw_simulate_street();
    street->duration = 5;
    street->sway = 0.1;
    SwSimulatedImu imu = sw_simulated_imu(1);
    imu.time_offset = 0.3;
    g_autofree char *folder = sw_test_path("street"), *scans = sw_test_path("street/scans");
    g_autofree char *samples = sw_test_path("street/imu.csv");
    g_assert_true(sw_simulation_write_folder(street, folder, NULL, NULL));
    g_assert_true(sw_simulation_write_imu(street, &imu, samples, NULL));
    g_autoptr(GFile) file = g_file_new_for_path(scans);
    SwWindow *window = sw_window_present_new(GTK_APPLICATION(g_application_get_default()));
    sw_window_open(window, file);
    sw_tree_await(sw_tree_find_text("ms late"));
    AdwComboRow *row = sw_tree_find_id("imu_row");
    g_assert_cmpuint(adw_combo_row_get_selected(row), ==, 1);

    adw_combo_row_set_selected(row, 0);
    sw_tree_await(sw_tree_find_text("The IMU is switched off."));
    act(gtk_widget_get_ancestor(GTK_WIDGET(row), SW_TYPE_SETUP_PAGE), "setup.start");
    sw_tree_await(sw_tree_find_type(SW_TYPE_MAP_PAGE));
    SwMapper *mapper =
        sw_document_get_mapper(sw_map_page_get_document(sw_tree_find_type(SW_TYPE_MAP_PAGE)));
    g_assert_cmpint(sw_project_get_source(sw_mapper_get_project(mapper))->settings.imu, ==,
                    SW_IMU_OFF);
    close_window(&(Session){.window = window, .mapper = g_object_ref(mapper)});
}

int main(int argc, char **argv)
{
    desktop = sw_tree_init(&argc, &argv);
    if (!desktop)
        return 0;

    g_test_add_func("/widgets/toast-while-sliding", test_toast_while_sliding);
    g_test_add_func("/widgets/poses-are-offered", test_poses_are_offered);
    g_test_add_func("/widgets/imu-is-shown", test_imu_is_shown);
    g_test_add("/widgets/while-mapping", Session, NULL, open_paused, test_while_mapping,
               end_session);
    add_on_project("/widgets/list-follows-view", RIDE_SCANS, test_list_follows_view);
    add_on_project("/widgets/escape", 60, test_escape);
    add_on_project("/widgets/pinch", 60, test_pinch);
    add_on_project("/widgets/levelling-asks", 60, test_levelling_asks);
    add_on_project("/widgets/picture", 60, test_picture);
    add_on_project("/widgets/crop", 60, test_crop);
    add_on_project("/widgets/dialog-outlives-window", 60, test_dialog_outlives_window);
    add_on_project("/widgets/names", 60, test_names);
    return g_test_run();
}
