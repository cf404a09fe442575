#include "map/picture.h"

#include "base/i18n.h"

typedef struct {
    GdkTexture *texture;
    char *path;
} Picture;

static void picture_free(gpointer data)
{
    Picture *picture = data;
    g_object_unref(picture->texture);
    g_free(picture->path);
    g_free(picture);
}

/* In memory, since a texture on the GPU belongs to the main thread. */
static GdkTexture *capture(GtkWidget *view)
{
    int scale = gtk_widget_get_scale_factor(view);
    int width = scale * gtk_widget_get_width(view), height = scale * gtk_widget_get_height(view);
    GtkSnapshot *snapshot = gtk_snapshot_new();
    gtk_snapshot_scale(snapshot, scale, scale);
    GTK_WIDGET_GET_CLASS(view)->snapshot(view, snapshot);
    g_autoptr(GskRenderNode) node = gtk_snapshot_free_to_node(snapshot);
    GskRenderer *renderer = gtk_native_get_renderer(gtk_widget_get_native(view));
    g_autoptr(GdkTexture) rendered =
        gsk_renderer_render_texture(renderer, node, &GRAPHENE_RECT_INIT(0, 0, width, height));

    gsize stride = 4 * (gsize)width;
    guchar *pixels = g_malloc(stride * height);
    gdk_texture_download(rendered, pixels, stride);
    g_autoptr(GBytes) bytes = g_bytes_new_take(pixels, stride * height);
    return gdk_memory_texture_new(width, height, GDK_MEMORY_DEFAULT, bytes, stride);
}

static void write_in_thread(GTask *task, gpointer document, gpointer data,
                            GCancellable *cancellable)
{
    const Picture *picture = data;
    g_autoptr(GBytes) png = gdk_texture_save_to_png_bytes(picture->texture);
    GError *error = NULL;
    if (g_file_set_contents(picture->path, g_bytes_get_data(png, NULL), g_bytes_get_size(png),
                            &error))
        g_task_return_boolean(task, TRUE);
    else
        g_task_return_error(task, error);
}

static void on_written(GObject *document, GAsyncResult *result, gpointer application)
{
    const Picture *picture = g_task_get_task_data(G_TASK(result));
    g_autofree char *name = g_filename_display_basename(picture->path);
    g_autofree char *text = g_strdup_printf(_("Saved “%s”"), name);
    g_autoptr(GError) error = NULL;
    if (g_task_propagate_boolean(G_TASK(result), &error))
        sw_document_announce(SW_DOCUMENT(document), text, FALSE);
    else
        sw_document_fail(SW_DOCUMENT(document), _("Could Not Save the View"), error);
    g_application_release(application);
}

void sw_picture_save(GtkWidget *view, const char *path, SwDocument *document)
{
    Picture *picture = g_new(Picture, 1);
    *picture = (Picture){capture(view), g_strdup(path)};
    g_application_hold(g_application_get_default());
    g_autoptr(GTask) task = g_task_new(document, NULL, on_written, g_application_get_default());
    g_task_set_task_data(task, picture, picture_free);
    g_task_run_in_thread(task, write_in_thread);
}
