/* Dialogs, and messages of plain text, over a widget's window. None blocks. */
#pragma once

#include <adwaita.h>

/* `type` is a kind of GtkWindow. The caller presents it. */
gpointer sw_dialog_new(GType type, GtkWidget *widget);

/* The caller adds the responses, and presents it. */
AdwMessageDialog *sw_message_new(GtkWidget *widget, const char *heading, const char *body);

/* Shows an error, unless the widget is gone. */
void sw_show_error(GtkWidget *widget, const char *heading, const char *message);

/* Offers Cancel and `verb`, which calls `confirmed` with the widget. */
void sw_confirm(GtkWidget *widget, const char *heading, const char *body, const char *verb,
                AdwResponseAppearance appearance, void (*confirmed)(GtkWidget *widget));
