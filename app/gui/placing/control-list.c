#include "placing/control-list.h"

#include "base/i18n.h"
#include "common/choosers.h"
#include "common/rows.h"
#include "common/text.h"
#include "common/widget.h"
#include "output/placing/control-points.h"
#include "placing/control-dialog.h"

#define VISIT_RADIUS 5 /* metres */

struct _SwControlList {
    GtkBox parent;

    GtkListBox *rows;
    GtkLabel *summary;
    GtkCheckButton *bend;

    SwDocument *document;
    SwViewer *viewer;
    SwPicker *picker;
    SwControlPoint picking; /* the point whose spot is being asked for */
};

G_DEFINE_FINAL_TYPE(SwControlList, sw_control_list, GTK_TYPE_BOX)

static char *describe(const SwControlPoint *point, const SwMap *map)
{
    if (point->keyframe == SW_CONTROL_NOT_PICKED)
        return g_strdup(_("Not picked yet"));
    SwVec3 residual = sw_control_point_residual(point, map);
    g_autofree char *level = sw_format_length(hypot(residual.x, residual.y));
    g_autofree char *height = sw_format_length(fabs(residual.z));
    return g_strdup_printf(point->is_check ? _("Check: off by %s in plan\nand %s in height")
                                           : _("Off by %s in plan\nand %s in height"),
                           level, height);
}

static void aim(gpointer actionable, const char *action, guint place)
{
    gtk_actionable_set_action_target(actionable, "u", place);
    gtk_actionable_set_action_name(actionable, action);
}

static AdwActionRow *add_row(SwControlList *self, guint place)
{
    AdwActionRow *row = sw_row_new("", NULL);
    gtk_list_box_append(self->rows, GTK_WIDGET(row));
    gtk_list_box_row_set_activatable(GTK_LIST_BOX_ROW(row), TRUE);
    aim(row, "controls.visit", place);
    aim(sw_row_add_button(row, "find-location-symbolic", _("Pick in the Map")), "controls.pick",
        place);
    aim(sw_row_add_button(row, "document-edit-symbolic", _("Edit")), "controls.edit", place);
    return row;
}

static char *summarize(const SwMap *map)
{
    double rms = sw_control_points_rms(map->control_points, map->n_control_points, map);
    double check = sw_control_points_check_rms(map->control_points, map->n_control_points, map);
    g_autofree char *length = sw_format_length(rms), *check_length = sw_format_length(check);
    GString *text = g_string_new(NULL);
    if (isnan(rms))
        g_string_append(text, _("Pick spots whose surveyed coordinates you know, and the map is "
                                "fitted to them."));
    else if (map->georeference.bends)
        g_string_append(text,
                        _("The map is bent to them, so only check points show its accuracy."));
    else
        g_string_append_printf(text, _("The map fits them to %s (RMS)."), length);
    if (!isnan(check))
        g_string_append_printf(g_string_append_c(text, '\n'),
                               _("It meets the check points to %s (RMS)."), check_length);
    return g_string_free(text, FALSE);
}

static void on_bend_toggled(SwControlList *self)
{
    const SwMap *map = sw_document_get_map(self->document);
    gboolean bends = gtk_check_button_get_active(self->bend);
    if (bends != map->georeference.bends)
        sw_document_edit(self->document,
                         &(SwEdit){SW_EDIT_SET_CONTROL_POINTS,
                                   .control_points = map->control_points,
                                   .n_control_points = map->n_control_points,
                                   .bending = bends ? SW_BENDING_ON : SW_BENDING_OFF});
}

static void update(SwControlList *self)
{
    const SwMap *map = sw_document_get_map(self->document);
    guint count = map->n_control_points;
    for (guint i = 0; i < count; i++) {
        gpointer row = gtk_list_box_get_row_at_index(self->rows, i);
        g_autofree char *text = describe(&map->control_points[i], map);
        g_object_set(row ? row : add_row(self, i), "title", map->control_points[i].name, "subtitle",
                     text, NULL);
    }
    sw_list_box_truncate(self->rows, count);
    gtk_widget_set_visible(GTK_WIDGET(self->rows), count > 0);

    gtk_widget_set_visible(GTK_WIDGET(self->bend), count > 0);
    gtk_check_button_set_active(self->bend, map->georeference.bends);
    g_autofree char *summary = summarize(map);
    sw_label_offer(self->summary, summary);
}

static const SwControlPoint *point_at(SwControlList *self, GVariant *place)
{
    return &sw_document_get_map(self->document)->control_points[g_variant_get_uint32(place)];
}

static void on_picked(gpointer data, const SwVec3 *spot)
{
    SwControlList *self = data;
    const SwMap *map = sw_document_get_map(self->document);
    const SwControlPoint *known = sw_find_control_point(map, self->picking.name);
    SwControlPoint point = known ? *known : self->picking;
    if (!sw_control_point_pick(&point, map, *spot))
        sw_document_announce(self->document, _("That spot is outside the map"), FALSE);
    else if (known)
        sw_replace_control_point(self->document, point.name, &point);
    else
        sw_control_dialog_present(GTK_WIDGET(self), self->document, &point);
}

static void ask_for_spot(SwControlList *self, const SwControlPoint *point)
{
    self->picking = *point;
    g_autofree char *prompt = g_strdup_printf(_("Click the spot of “%s”"), point->name);
    sw_picker_ask(self->picker, prompt, 1, on_picked, self);
}

static void on_add(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwControlList *self = SW_CONTROL_LIST(widget);
    SwControlPoint point = {0};
    guint number = 0;
    do
        g_snprintf(point.name, sizeof point.name, "P%u", ++number);
    while (sw_find_control_point(sw_document_get_map(self->document), point.name));
    ask_for_spot(self, &point);
}

static void on_pick(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwControlList *self = SW_CONTROL_LIST(widget);
    ask_for_spot(self, point_at(self, parameter));
}

static void on_edit(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwControlList *self = SW_CONTROL_LIST(widget);
    sw_control_dialog_present(widget, self->document, point_at(self, parameter));
}

static void on_visit(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwControlList *self = SW_CONTROL_LIST(widget);
    const SwMap *map = sw_document_get_map(self->document);
    const SwControlPoint *point = point_at(self, parameter);
    if (point->keyframe != SW_CONTROL_NOT_PICKED)
        sw_viewer_visit(self->viewer,
                        (SwSphere){sw_control_point_locate(point, map), VISIT_RADIUS});
    else
        ask_for_spot(self, point);
}

typedef struct {
    SwMapper *mapper;
    char *path;
} Reading;

static void reading_free(gpointer data)
{
    Reading *reading = data;
    g_object_unref(reading->mapper);
    g_free(reading->path);
    g_free(reading);
}

static void read_in_thread(GTask *task, gpointer document, gpointer data, GCancellable *cancellable)
{
    const Reading *reading = data;
    g_autoptr(SwMap) map = sw_project_get_map(sw_mapper_get_project(reading->mapper));
    GError *error = NULL;
    GArray *points = sw_control_points_read(
        reading->path, map, sw_projection_get_units(&map->georeference.projection).x,
        map->control_points, map->n_control_points, &error);
    if (points)
        g_task_return_pointer(task, points, (GDestroyNotify)g_array_unref);
    else
        g_task_return_error(task, error);
}

static void on_read(GObject *document, GAsyncResult *result, gpointer data)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) points = g_task_propagate_pointer(G_TASK(result), &error);
    if (points)
        sw_document_edit(SW_DOCUMENT(document),
                         &(SwEdit){SW_EDIT_SET_CONTROL_POINTS,
                                   .control_points = (SwControlPoint *)points->data,
                                   .n_control_points = points->len});
    else
        sw_document_fail(SW_DOCUMENT(document), _("Could Not Load the Control Points"), error);
}

static void load_from(GtkWidget *widget, const char *path)
{
    SwDocument *document = SW_CONTROL_LIST(widget)->document;
    Reading *reading = g_new(Reading, 1);
    *reading = (Reading){g_object_ref(sw_document_get_mapper(document)), g_strdup(path)};
    g_autoptr(GTask) task = g_task_new(document, NULL, on_read, NULL);
    g_task_set_task_data(task, reading, reading_free);
    g_task_run_in_thread(task, read_in_thread);
}

static void on_load(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_choose_file(widget, _("Load Control Points"), NULL, load_from);
}

static void sw_control_list_class_init(SwControlListClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("placing/control-list.ui"));
    gtk_widget_class_bind_template_child(widget, SwControlList, rows);
    gtk_widget_class_bind_template_child(widget, SwControlList, summary);
    gtk_widget_class_bind_template_child(widget, SwControlList, bend);
    gtk_widget_class_bind_template_callback(widget, on_bend_toggled);
    gtk_widget_class_install_action(widget, "controls.add", NULL, on_add);
    gtk_widget_class_install_action(widget, "controls.load", NULL, on_load);
    gtk_widget_class_install_action(widget, "controls.pick", "u", on_pick);
    gtk_widget_class_install_action(widget, "controls.edit", "u", on_edit);
    gtk_widget_class_install_action(widget, "controls.visit", "u", on_visit);
}

static void sw_control_list_init(SwControlList *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

void sw_control_list_attach(SwControlList *self, SwDocument *document, SwViewer *viewer,
                            SwPicker *picker)
{
    self->document = document;
    self->viewer = viewer;
    self->picker = picker;
    sw_document_watch(document, "map-changed", G_CALLBACK(update), self);
    /* An edit that fails leaves the map as it was, and the button must follow. */
    g_signal_connect_object(document, "failed", G_CALLBACK(update), self, G_CONNECT_SWAPPED);
}
