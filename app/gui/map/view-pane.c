#include "map/view-pane.h"

#include "base/i18n.h"
#include "common/choosers.h"
#include "common/dialogs.h"
#include "common/paths.h"
#include "common/preferences.h"
#include "common/widget.h"
#include "map/picture.h"
#include "viewer/navigation.h"

struct _SwViewPane {
    AdwBin parent;

    SwViewer *viewer;
    SwPicker *picker;
    GtkWidget *tools;
    AdwStatusPage *excuse;
    GtkAdjustment *point_size, *slice_low, *slice_high;

    SwDocument *document;
    GActionGroup *options; /* the switches of the look, under the prefix "look" */
    gboolean ignores_loops;
};

G_DEFINE_FINAL_TYPE(SwViewPane, sw_view_pane, ADW_TYPE_BIN)

static gboolean is_on(SwViewPane *self, const char *option)
{
    g_autoptr(GVariant) state = g_action_group_get_action_state(self->options, option);
    return g_variant_get_boolean(state);
}

static void update_look(SwViewPane *self)
{
    SwLook look = {
        .colouring = g_settings_get_enum(sw_preferences(), "colouring"),
        .point_size = gtk_adjustment_get_value(self->point_size),
        .has_eye_dome = is_on(self, "eye-dome"),
        .shows_grid = is_on(self, "grid"),
        .shows_path = is_on(self, "path"),
        .shows_removed = is_on(self, "removed"),
        .is_orthographic = is_on(self, "orthographic"),
        .follows_sensor = is_on(self, "follow"),
        .slice = {gtk_adjustment_get_value(self->slice_low),
                  gtk_adjustment_get_value(self->slice_high)},
    };
    sw_viewer_set_look(self->viewer, &look);
}

static void show_map(SwViewPane *self)
{
    sw_viewer_set_map(self->viewer, sw_document_get_mapper(self->document),
                      sw_document_get_map(self->document));
}

static void show_selection(SwViewPane *self)
{
    sw_viewer_set_selection(self->viewer, sw_document_get_selection(self->document));
}

/* A loop lies over its keyframes, which a second click reaches. */
static void on_clicked(SwViewPane *self, double x, double y)
{
    if (sw_picker_take_click(self->picker, x, y))
        return;
    SwSelection found = sw_viewer_find(self->viewer, x, y);
    if (found.loop == SW_NO_LOOP && found.keyframe == SW_NO_KEYFRAME)
        return;
    gboolean is_again = found.loop == sw_document_get_selection(self->document).loop;
    if (self->ignores_loops || (is_again && found.keyframe != SW_NO_KEYFRAME))
        found.loop = SW_NO_LOOP;
    else if (found.loop != SW_NO_LOOP)
        found.keyframe = SW_NO_KEYFRAME;
    sw_document_select(self->document, found);
}

static void on_failed(GtkWidget *widget, const char *message)
{
    sw_show_error(widget, _("Part of the Map Cannot Be Shown"), message);
}

static void on_realized(SwViewPane *self)
{
    const GError *error = gtk_gl_area_get_error(GTK_GL_AREA(self->viewer));
    if (!error)
        return;
    g_autofree char *markup = g_markup_printf_escaped(
        "%s\n%s\n\n<small>%s</small>", _("The 3D view needs OpenGL 3.3 or OpenGL ES 3.0."),
        _("Mapping, reviewing loops and exporting work without it."), error->message);
    adw_status_page_set_description(self->excuse, markup);
    gtk_widget_set_visible(GTK_WIDGET(self->excuse), TRUE);
    gtk_widget_set_visible(self->tools, FALSE);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "view.save", FALSE);
}

static void on_fit(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_viewer_fit(SW_VIEW_PANE(widget)->viewer);
}

static void on_top(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_viewer_turn_to(SW_VIEW_PANE(widget)->viewer, 0, 0);
}

/* Along the nearest axis, and then along each next one. */
static void on_side(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwViewer *viewer = SW_VIEW_PANE(widget)->viewer;
    SwCamera camera = sw_viewer_get_camera(viewer);
    double quarters = round(camera.azimuth / G_PI_2) + (fabs(camera.tilt - G_PI_2) < 1e-3);
    sw_viewer_turn_to(viewer, quarters * G_PI_2, G_PI_2);
}

static void on_oblique(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwCamera camera = sw_camera_default();
    sw_viewer_turn_to(SW_VIEW_PANE(widget)->viewer, camera.azimuth, camera.tilt);
}

static void on_measure(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_picker_measure(SW_VIEW_PANE(widget)->picker);
}

static void save_to(GtkWidget *widget, const char *path)
{
    SwViewPane *self = SW_VIEW_PANE(widget);
    sw_picture_save(GTK_WIDGET(self->viewer), path, self->document);
}

static void on_save(GtkWidget *widget, const char *action, GVariant *parameter)
{
    g_autofree char *path =
        sw_path_with_extension(sw_document_get_path(SW_VIEW_PANE(widget)->document), "png");
    sw_choose_target(widget, _("Save View"), path, save_to);
}

static void sw_view_pane_finalize(GObject *object)
{
    g_object_unref(SW_VIEW_PANE(object)->options);
    G_OBJECT_CLASS(sw_view_pane_parent_class)->finalize(object);
}

static void sw_view_pane_class_init(SwViewPaneClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    G_OBJECT_CLASS(klass)->finalize = sw_view_pane_finalize;
    g_type_ensure(SW_TYPE_PICKER);
    g_type_ensure(SW_TYPE_VIEWER);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("map/view-pane.ui"));
    gtk_widget_class_bind_template_child(widget, SwViewPane, viewer);
    gtk_widget_class_bind_template_child(widget, SwViewPane, picker);
    gtk_widget_class_bind_template_child(widget, SwViewPane, tools);
    gtk_widget_class_bind_template_child(widget, SwViewPane, excuse);
    gtk_widget_class_bind_template_child(widget, SwViewPane, point_size);
    gtk_widget_class_bind_template_child(widget, SwViewPane, slice_low);
    gtk_widget_class_bind_template_child(widget, SwViewPane, slice_high);
    gtk_widget_class_bind_template_callback(widget, on_clicked);
    gtk_widget_class_bind_template_callback(widget, on_failed);
    gtk_widget_class_bind_template_callback(widget, on_realized);
    gtk_widget_class_bind_template_callback(widget, update_look);
    gtk_widget_class_install_action(widget, "view.fit", NULL, on_fit);
    gtk_widget_class_install_action(widget, "view.top", NULL, on_top);
    gtk_widget_class_install_action(widget, "view.side", NULL, on_side);
    gtk_widget_class_install_action(widget, "view.oblique", NULL, on_oblique);
    gtk_widget_class_install_action(widget, "view.measure", NULL, on_measure);
    gtk_widget_class_install_action(widget, "view.save", NULL, on_save);
}

static GActionGroup *create_options(void)
{
    static const char *const remembered[] = {"colouring", "eye-dome", "grid", "orthographic",
                                             "path"};
    static const GActionEntry passing[] = {{"follow", .state = "false"},
                                           {"removed", .state = "false"}};
    GActionMap *options = G_ACTION_MAP(g_simple_action_group_new());
    g_action_map_add_action_entries(options, passing, G_N_ELEMENTS(passing), NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(remembered); i++) {
        g_autoptr(GAction) action = g_settings_create_action(sw_preferences(), remembered[i]);
        g_action_map_add_action(options, action);
    }
    return G_ACTION_GROUP(options);
}

static void sw_view_pane_init(SwViewPane *self)
{
    self->options = create_options();
    gtk_widget_insert_action_group(GTK_WIDGET(self), "look", self->options);
    gtk_widget_init_template(GTK_WIDGET(self));
    sw_navigation_attach(self->viewer);
    sw_picker_attach(self->picker, self->viewer);
    g_settings_bind(sw_preferences(), "point-size", self->point_size, "value",
                    G_SETTINGS_BIND_DEFAULT);
    g_signal_connect_object(self->options, "action-state-changed", G_CALLBACK(update_look), self,
                            G_CONNECT_SWAPPED);
    update_look(self);
}

void sw_view_pane_attach(SwViewPane *self, SwDocument *document)
{
    self->document = document;
    sw_document_watch(document, "map-changed", G_CALLBACK(show_map), self);
    sw_document_watch(document, "selected", G_CALLBACK(show_selection), self);
}

SwViewer *sw_view_pane_get_viewer(SwViewPane *self)
{
    return self->viewer;
}

SwPicker *sw_view_pane_get_picker(SwViewPane *self)
{
    return self->picker;
}

void sw_view_pane_set_ignores_loops(SwViewPane *self, gboolean ignores_loops)
{
    self->ignores_loops = ignores_loops;
}
