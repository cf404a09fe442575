#include "placing/control-dialog.h"

#include "common/dialogs.h"
#include "common/text.h"
#include "common/widget.h"
#include "output/placing/control-points.h"

struct _SwControlDialog {
    AdwWindow parent;

    GtkEditable *name, *easting, *northing, *height;
    GtkSwitch *is_check;
    GtkWidget *remove;

    SwDocument *document;
    SwControlPoint original, edited;
};

G_DEFINE_FINAL_TYPE(SwControlDialog, sw_control_dialog, ADW_TYPE_WINDOW)

const SwControlPoint *sw_find_control_point(const SwMap *map, const char *name)
{
    for (guint i = 0; i < map->n_control_points; i++) {
        if (g_str_equal(map->control_points[i].name, name))
            return &map->control_points[i];
    }
    return NULL;
}

void sw_replace_control_point(SwDocument *document, const char *name, const SwControlPoint *point)
{
    const SwMap *map = sw_document_get_map(document);
    g_autoptr(GArray) points = g_array_new(FALSE, FALSE, sizeof(SwControlPoint));
    g_array_append_vals(points, map->control_points, map->n_control_points);
    const SwControlPoint *old = sw_find_control_point(map, name);
    guint place = old ? (guint)(old - map->control_points) : points->len;
    if (old)
        g_array_remove_index(points, place);
    if (point)
        g_array_insert_vals(points, place, point, 1);
    sw_document_edit(document, &(SwEdit){SW_EDIT_SET_CONTROL_POINTS,
                                         .control_points = (SwControlPoint *)points->data,
                                         .n_control_points = points->len});
}

/* A blank row is unfinished, and is not marked as wrong. */
static gboolean mark(GtkEditable *row, gboolean is_valid)
{
    sw_widget_set_css_class(row, "error", !is_valid && *gtk_editable_get_text(row));
    return is_valid;
}

static gboolean read_coordinate(GtkEditable *row, double *value)
{
    return mark(row, sw_parse_number(gtk_editable_get_text(row), value));
}

static void validate(SwControlDialog *self)
{
    SwControlPoint *point = &self->edited;
    g_autofree char *name = g_strstrip(g_strdup(gtk_editable_get_text(self->name)));
    sw_control_point_set_name(point, name);
    gboolean is_taken = !g_str_equal(point->name, self->original.name) &&
                        sw_find_control_point(sw_document_get_map(self->document), point->name);
    gboolean is_valid = mark(self->name, *name && !is_taken);
    is_valid &= read_coordinate(self->easting, &point->surveyed.x);
    is_valid &= read_coordinate(self->northing, &point->surveyed.y);
    is_valid &= read_coordinate(self->height, &point->surveyed.z);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "point.save", is_valid);
}

static void on_save(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwControlDialog *self = SW_CONTROL_DIALOG(widget);
    self->edited.is_check = gtk_switch_get_active(self->is_check);
    sw_replace_control_point(self->document, self->original.name, &self->edited);
    gtk_window_close(GTK_WINDOW(self));
}

static void on_remove(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwControlDialog *self = SW_CONTROL_DIALOG(widget);
    sw_replace_control_point(self->document, self->original.name, NULL);
    gtk_window_close(GTK_WINDOW(self));
}

static void sw_control_dialog_class_init(SwControlDialogClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("placing/control-dialog.ui"));
    gtk_widget_class_bind_template_child(widget, SwControlDialog, name);
    gtk_widget_class_bind_template_child(widget, SwControlDialog, easting);
    gtk_widget_class_bind_template_child(widget, SwControlDialog, northing);
    gtk_widget_class_bind_template_child(widget, SwControlDialog, height);
    gtk_widget_class_bind_template_child(widget, SwControlDialog, is_check);
    gtk_widget_class_bind_template_child(widget, SwControlDialog, remove);
    gtk_widget_class_bind_template_callback(widget, validate);
    gtk_widget_class_install_action(widget, "point.save", NULL, on_save);
    gtk_widget_class_install_action(widget, "point.remove", NULL, on_remove);
    gtk_widget_class_add_binding_action(widget, GDK_KEY_Escape, 0, "window.close", NULL);
}

static void sw_control_dialog_init(SwControlDialog *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

static void write_coordinate(GtkEditable *row, double value)
{
    g_autofree char *text = g_strdup_printf("%.4f", value);
    gtk_editable_set_text(row, text);
}

void sw_control_dialog_present(GtkWidget *parent, SwDocument *document, const SwControlPoint *point)
{
    SwControlDialog *self = sw_dialog_new(SW_TYPE_CONTROL_DIALOG, parent);
    self->document = document;
    self->original = self->edited = *point;
    gtk_editable_set_text(self->name, point->name);
    gboolean exists = sw_find_control_point(sw_document_get_map(document), point->name) != NULL;
    if (exists) {
        write_coordinate(self->easting, point->surveyed.x);
        write_coordinate(self->northing, point->surveyed.y);
        write_coordinate(self->height, point->surveyed.z);
    }
    gtk_switch_set_active(self->is_check, point->is_check);
    gtk_widget_set_visible(self->remove, exists);
    gtk_window_present(GTK_WINDOW(self));
    gtk_widget_grab_focus(GTK_WIDGET(self->easting));
}
