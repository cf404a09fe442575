/* Small text and shapes for widgets that draw themselves. Places are in pixels. */
#pragma once

#include <gtk/gtk.h>

typedef struct {
    GtkWidget *widget;
    GtkSnapshot *snapshot;
    GdkRGBA colour;
} SwPen;

/* The width that a text would have. */
int sw_pen_measure(const SwPen *pen, const char *text);

/* `y` is the middle of the line, and `x` is at the share `align` of its width. */
void sw_pen_write(const SwPen *pen, double x, double y, double align, const char *text);

void sw_pen_fill(const SwPen *pen, double x, double y, double width, double height);

/* Two pixels wide. */
void sw_pen_line(const SwPen *pen, double x, double y, double to_x, double to_y);
