#include "common/drawing.h"

#include <math.h>

static PangoLayout *lay_out(GtkWidget *widget, const char *text)
{
    PangoLayout *layout = gtk_widget_create_pango_layout(widget, text);
    g_autoptr(PangoAttrList) attributes = pango_attr_list_new();
    pango_attr_list_insert(attributes, pango_attr_scale_new(PANGO_SCALE_SMALL));
    pango_layout_set_attributes(layout, attributes);
    return layout;
}

int sw_pen_measure(const SwPen *pen, const char *text)
{
    g_autoptr(PangoLayout) layout = lay_out(pen->widget, text);
    int width = 0;
    pango_layout_get_pixel_size(layout, &width, NULL);
    return width;
}

void sw_pen_write(const SwPen *pen, double x, double y, double align, const char *text)
{
    g_autoptr(PangoLayout) layout = lay_out(pen->widget, text);
    int width = 0, height = 0;
    pango_layout_get_pixel_size(layout, &width, &height);
    gtk_snapshot_save(pen->snapshot);
    gtk_snapshot_translate(pen->snapshot,
                           &GRAPHENE_POINT_INIT(round(x - align * width), round(y - height / 2.0)));
    gtk_snapshot_append_layout(pen->snapshot, layout, &pen->colour);
    gtk_snapshot_restore(pen->snapshot);
}

void sw_pen_fill(const SwPen *pen, double x, double y, double width, double height)
{
    gtk_snapshot_append_color(pen->snapshot, &pen->colour,
                              &GRAPHENE_RECT_INIT(x, y, width, height));
}

void sw_pen_line(const SwPen *pen, double x, double y, double to_x, double to_y)
{
    graphene_rect_t bounds = GRAPHENE_RECT_INIT(floor(fmin(x, to_x)) - 2, floor(fmin(y, to_y)) - 2,
                                                ceil(fabs(to_x - x)) + 5, ceil(fabs(to_y - y)) + 5);
    cairo_t *cairo = gtk_snapshot_append_cairo(pen->snapshot, &bounds);
    gdk_cairo_set_source_rgba(cairo, &pen->colour);
    cairo_move_to(cairo, x, y);
    cairo_line_to(cairo, to_x, to_y);
    cairo_stroke(cairo);
    cairo_destroy(cairo);
}
