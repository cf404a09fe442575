#include "map/picker.h"

#include "base/i18n.h"
#include "common/dialogs.h"
#include "common/text.h"
#include "common/widget.h"

struct _SwPicker {
    GtkBox parent;

    GtkLabel *label;

    SwViewer *viewer;
    guint wanted;        /* none between requests */
    SwPickedFunc picked; /* NULL while measuring */
    gpointer data;
};

G_DEFINE_FINAL_TYPE(SwPicker, sw_picker, GTK_TYPE_BOX)

static void restart(SwPicker *self, guint wanted)
{
    self->wanted = wanted;
    sw_viewer_set_marks(self->viewer, &(SwMarks){0});
    gtk_widget_set_cursor_from_name(GTK_WIDGET(self->viewer), wanted ? "crosshair" : NULL);
    gtk_widget_set_visible(GTK_WIDGET(self), wanted > 0);
}

void sw_picker_ask(SwPicker *self, const char *prompt, guint count, SwPickedFunc picked,
                   gpointer data)
{
    if (gtk_gl_area_get_error(GTK_GL_AREA(self->viewer))) {
        sw_show_error(GTK_WIDGET(self), _("No 3D View"),
                      _("Points can be picked only in the 3D view."));
        return;
    }
    self->picked = picked;
    self->data = data;
    gtk_label_set_text(self->label, prompt);
    restart(self, count);
    gtk_widget_grab_focus(GTK_WIDGET(self->viewer));
}

void sw_picker_measure(SwPicker *self)
{
    sw_picker_ask(self, _("Click two points to measure between them"), 2, NULL, NULL);
}

static void show_measurement(SwPicker *self, const SwMarks *marks)
{
    SwVec3 last = marks->points[marks->count - 1], step = sw_vec3_sub(last, marks->points[0]);
    SwVec3 on_grid = sw_map_to_grid(sw_viewer_get_map(self->viewer), last);
    if (marks->count == 1)
        sw_label_printf(self->label, _("X %.3f  Y %.3f  Z %.3f"), on_grid.x, on_grid.y, on_grid.z);
    else
        sw_label_printf(self->label, _("Distance %.3f m · in plan %.3f m · in height %+.3f m"),
                        sw_vec3_norm(step), hypot(step.x, step.y), step.z);
}

gboolean sw_picker_take_click(SwPicker *self, double x, double y)
{
    SwVec3 point = {0};
    if (self->wanted == 0 || !sw_viewer_pick(self->viewer, x, y, &point))
        return self->wanted > 0;
    SwMarks marks = sw_viewer_get_marks(self->viewer);
    marks.count %= self->wanted;
    marks.points[marks.count++] = point;
    sw_viewer_set_marks(self->viewer, &marks);
    if (!self->picked) {
        show_measurement(self, &marks);
    } else if (marks.count == self->wanted) {
        restart(self, 0);
        self->picked(self->data, marks.points);
    }
    return TRUE;
}

gboolean sw_picker_cancel(SwPicker *self)
{
    if (self->wanted == 0)
        return FALSE;
    restart(self, 0);
    return TRUE;
}

void sw_picker_attach(SwPicker *self, SwViewer *viewer)
{
    self->viewer = viewer;
}

static void sw_picker_class_init(SwPickerClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("map/picker.ui"));
    gtk_widget_class_bind_template_child(widget, SwPicker, label);
    gtk_widget_class_bind_template_callback(widget, sw_picker_cancel);
}

static void sw_picker_init(SwPicker *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
