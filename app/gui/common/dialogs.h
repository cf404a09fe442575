/* Messages and file choosers that never block. */
#pragma once

#include <adwaita.h>

#define SW_RESOURCE(name) "/org/scanweave/Scanweave/" name

#define SW_PROJECT_EXTENSION "scanweave"

typedef void (*SwChosenFunc)(GtkWidget *owner, const char *path);

/* For a callback that has kept a widget alive: whether its window has been closed meanwhile. */
static inline gboolean sw_widget_is_gone(gpointer widget)
{
    GtkRoot *root = gtk_widget_get_root(widget);
    return !root || !gtk_widget_get_realized(GTK_WIDGET(root));
}

/* A dialog of plain text over the widget's window, to which the caller adds the responses. */
AdwMessageDialog *sw_message_new(GtkWidget *widget, const char *heading, const char *body);

/* Shows an error, unless the widget is gone. */
void sw_show_error(GtkWidget *widget, const char *heading, const char *message);

/* NULL, after showing an error, if the file is not on this computer. */
const char *sw_require_local(GtkWidget *widget, GFile *file);

/* Each calls `chosen` unless the user cancels. `extension` is NULL for all files. */
void sw_choose_file(GtkWidget *owner, const char *title, const char *extension,
                    SwChosenFunc chosen);
void sw_choose_folder(GtkWidget *owner, const char *title, SwChosenFunc chosen);
void sw_choose_target(GtkWidget *owner, const char *title, const char *suggestion,
                      SwChosenFunc chosen);
