/* Finds widgets in the windows of this process, and waits for them. Nothing returned is a new
 * reference. */
#pragma once

#include "desktop.h"

#include <gtk/gtk.h>

/* In place of sw_test_init(): starts GTK and the application on a display of their own. NULL if
 * that cannot be had, and the tests are skipped. */
SwDesktop *sw_tree_init(int *argc, char ***argv);

typedef gboolean (*SwWidgetTest)(GtkWidget *widget, gconstpointer data);

/* The first that passes, in any window, hidden ones too; or NULL. */
gpointer sw_tree_find(SwWidgetTest test, gconstpointer data);

gpointer sw_tree_find_type(GType type);

/* By the id that it has in its template. */
gpointer sw_tree_find_id(const char *id);

/* A label on the screen whose text holds this. */
GtkWidget *sw_tree_find_text(const char *text);

/* Presses the button that shows this text. */
void sw_tree_press(const char *text);

gpointer sw_tree_find_controller(gpointer widget, GType type);

/* Handles what is pending, or sleeps briefly. Fails the test after `deadline`. */
void sw_tree_iterate(gint64 deadline, const char *awaited);

#define sw_tree_await(condition)                                                                   \
    for (gint64 deadline_ = g_get_monotonic_time() + 2 * G_TIME_SPAN_MINUTE; !(condition);)        \
    sw_tree_iterate(deadline_, #condition)
