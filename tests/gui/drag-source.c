/* A window from which the files on its command line are dragged, as from a file manager. Its title
 * tells when a drag has begun. It runs until it is killed. */
#include <gtk/gtk.h>

static void on_drag_begin(GtkWindow *window)
{
    gtk_window_set_title(window, "Dragging");
}

static GdkContentProvider *offer(char **paths)
{
    GString *list = g_string_new(NULL);
    for (; *paths; paths++) {
        g_autofree char *uri = g_filename_to_uri(*paths, NULL, NULL);
        g_string_append_printf(list, "%s\r\n", uri);
    }
    g_autoptr(GBytes) bytes = g_string_free_to_bytes(list);
    return gdk_content_provider_new_for_bytes("text/uri-list", bytes);
}

int main(int argc, char **argv)
{
    g_setenv("GSK_RENDERER", "cairo", TRUE);
    gtk_init();
    GtkWidget *window = g_object_new(GTK_TYPE_WINDOW, "title", "Drag Source", "decorated", FALSE,
                                     "default-width", 200, "default-height", 100, NULL);
    GtkEventController *source =
        g_object_new(GTK_TYPE_DRAG_SOURCE, "content", offer(argv + 1), NULL);
    g_signal_connect_swapped(source, "drag-begin", G_CALLBACK(on_drag_begin), window);
    gtk_widget_add_controller(window, source);
    gtk_window_present(GTK_WINDOW(window));
    for (;;)
        g_main_context_iteration(NULL, TRUE);
}
