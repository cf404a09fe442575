/* What every widget of the application needs. */
#pragma once

#include <adwaita.h>

#define SW_RESOURCE(name) "/org/scanweave/Scanweave/" name

/* For a callback that has kept a widget alive: whether its window has been closed meanwhile. */
static inline gboolean sw_widget_is_gone(gpointer widget)
{
    GtkRoot *root = gtk_widget_get_root(widget);
    return !root || !gtk_widget_get_realized(GTK_WIDGET(root));
}

static inline void sw_widget_set_css_class(gpointer widget, const char *name, gboolean has_it)
{
    if (has_it)
        gtk_widget_add_css_class(widget, name);
    else
        gtk_widget_remove_css_class(widget, name);
}
