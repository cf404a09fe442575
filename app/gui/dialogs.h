/* Messages and file choosers that never block. */
#pragma once

#include <adwaita.h>

#define SW_RESOURCE(name) "/org/scanweave/Scanweave/" name

typedef void (*SwFileFunc)(GtkWidget *owner, GFile *file, gpointer data);

/* Shows plain text over the widget's window, unless that has been closed. */
void sw_show_error(GtkWidget *widget, const char *heading, const char *message);

/* Shows a chooser, which it takes over. `chosen` is called unless the user cancels. */
void sw_choose_file(GtkWidget *owner, GtkFileChooserNative *chooser, SwFileFunc chosen,
                    gpointer data);

/* `suffixes` ends with NULL, and is empty for all files. */
void sw_chooser_add_filter(GtkFileChooserNative *chooser, const char *name,
                           const char *const *suffixes);

/* For display: the last part of a path, without its extension. The caller frees it. */
char *sw_path_title(const char *path);
