#include "tree.h"

#include "common/graphics.h"
#include "support/support.h"

#include <adwaita.h>

SwDesktop *sw_tree_init(int *argc, char ***argv)
{
    /* GTK keeps the display until the process ends, and the server ends with that. */
    static SwDesktop *desktop;
    static AdwApplication *application;
    sw_test_init(argc, argv);
    if (!sw_desktop_is_available()) {
        g_print("1..0 # SKIP needs Xvfb and xdotool\n");
        return NULL;
    }
    desktop = sw_desktop_new();
    sw_desktop_enter(desktop);
    gtk_init();
    sw_choose_compositing();
    application = adw_application_new("org.scanweave.Scanweave", G_APPLICATION_NON_UNIQUE);
    g_assert_true(g_application_register(G_APPLICATION(application), NULL, NULL));
    return desktop;
}

/* Depth first. NULL after the last in its window. */
static GtkWidget *next_widget(GtkWidget *widget)
{
    GtkWidget *next = gtk_widget_get_first_child(widget);
    for (; !next && widget; widget = gtk_widget_get_parent(widget))
        next = gtk_widget_get_next_sibling(widget);
    return next;
}

gpointer sw_tree_find(SwWidgetTest test, gconstpointer data)
{
    g_autoptr(GList) windows = gtk_window_list_toplevels();
    for (GList *window = windows; window; window = window->next) {
        for (GtkWidget *widget = window->data; widget; widget = next_widget(widget)) {
            if (test(widget, data))
                return widget;
        }
    }
    return NULL;
}

static gboolean has_type(GtkWidget *widget, gconstpointer type)
{
    return G_OBJECT_TYPE(widget) == *(const GType *)type;
}

gpointer sw_tree_find_type(GType type)
{
    return sw_tree_find(has_type, &type);
}

static gboolean has_id(GtkWidget *widget, gconstpointer id)
{
    return g_strcmp0(gtk_buildable_get_buildable_id(GTK_BUILDABLE(widget)), id) == 0;
}

gpointer sw_tree_find_id(const char *id)
{
    return sw_tree_find(has_id, id);
}

static gboolean shows_text(GtkWidget *widget, gconstpointer text)
{
    return GTK_IS_LABEL(widget) && gtk_widget_get_mapped(widget) &&
           strstr(gtk_label_get_text(GTK_LABEL(widget)), text);
}

GtkWidget *sw_tree_find_text(const char *text)
{
    return sw_tree_find(shows_text, text);
}

static gboolean labels_button(GtkWidget *widget, gconstpointer text)
{
    return shows_text(widget, text) && gtk_widget_get_ancestor(widget, GTK_TYPE_BUTTON);
}

void sw_tree_press(const char *text)
{
    GtkWidget *label = NULL;
    sw_tree_await((label = sw_tree_find(labels_button, text)) && gtk_widget_is_sensitive(label));
    g_signal_emit_by_name(gtk_widget_get_ancestor(label, GTK_TYPE_BUTTON), "clicked");
}

gpointer sw_tree_find_controller(gpointer widget, GType type)
{
    g_autoptr(GListModel) controllers = gtk_widget_observe_controllers(widget);
    for (guint i = 0; i < g_list_model_get_n_items(controllers); i++) {
        g_autoptr(GObject) controller = g_list_model_get_item(controllers, i);
        if (G_OBJECT_TYPE(controller) == type)
            return controller;
    }
    return NULL;
}

void sw_tree_iterate(gint64 deadline, const char *awaited)
{
    if (g_get_monotonic_time() > deadline)
        g_error("gave up waiting for %s", awaited);
    if (!g_main_context_iteration(NULL, FALSE))
        g_usleep(5 * G_TIME_SPAN_MILLISECOND);
}
