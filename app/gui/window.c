#include "window.h"

#include "base/i18n.h"
#include "dialogs.h"
#include "map-page.h"
#include "mapper/mapper-async.h"
#include "opening.h"

struct _SwWindow {
    AdwApplicationWindow parent;

    AdwWindowTitle *title;
    GtkStack *pages;
    AdwStatusPage *busy_page;
    GtkWidget *demo_button;
    GMenu *export_menu;
    GtkWidget *export_button;
    SwMapPage *map_page;

    GCancellable *opening; /* NULL unless something is being opened */
    SwMapper *mapper;
    gboolean is_closing;
};

G_DEFINE_FINAL_TYPE(SwWindow, sw_window, ADW_TYPE_APPLICATION_WINDOW)

static char *describe_folder(const char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autoptr(GFile) home = g_file_new_for_path(g_get_home_dir());
    g_autoptr(GFile) file = g_file_new_for_path(folder);
    g_autofree char *in_home = g_file_get_relative_path(home, file);
    g_autofree char *shortened = in_home ? g_build_filename("~", in_home, NULL) : NULL;
    return g_filename_display_name(shortened ? shortened : folder);
}

static void show_project(SwWindow *self)
{
    const char *path = sw_project_get_path(sw_mapper_get_project(self->mapper));
    g_autofree char *name = sw_path_title(path);
    g_autofree char *place = describe_folder(path);
    gtk_window_set_title(GTK_WINDOW(self), name);
    adw_window_title_set_subtitle(self->title, place);
    gtk_widget_set_sensitive(self->export_button, TRUE);
    gtk_stack_set_visible_child_name(self->pages, "map");
    sw_map_page_set_mapper(self->map_page, self->mapper);
}

static void on_closed(GObject *mapper, GAsyncResult *result, gpointer data)
{
    g_autoptr(GError) error = NULL;
    if (!sw_mapper_finish(SW_MAPPER(mapper), result, &error))
        g_printerr("scanweave: %s\n", error->message);
    g_application_release(data);
}

/* The window goes at once, and the application stays until the project is closed. */
static void close_project(SwWindow *self)
{
    if (!self->mapper)
        return;
    GApplication *application = g_application_get_default();
    g_application_hold(application);
    sw_mapper_close_async(self->mapper, on_closed, application);
    g_clear_object(&self->mapper);
}

static void on_opened(GObject *source, GAsyncResult *result, gpointer application)
{
    SwWindow *self = SW_WINDOW(source);
    g_autoptr(GError) error = NULL;
    self->mapper = sw_open_finish(result, &error);
    g_clear_object(&self->opening);
    if (self->is_closing) {
        close_project(self);
    } else if (self->mapper) {
        show_project(self);
    } else {
        gtk_stack_set_visible_child_name(self->pages, "welcome");
        if (!g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
            sw_show_error(GTK_WIDGET(self), _("Could Not Open"), error->message);
    }
    g_application_release(application);
}

void sw_window_open(SwWindow *self, GFile *file)
{
    GtkApplication *application = gtk_window_get_application(GTK_WINDOW(self));
    if (self->mapper || self->opening)
        self = sw_window_present_new(application);
    adw_status_page_set_title(self->busy_page, file ? _("Opening…") : _("Simulating a Recording…"));
    gtk_stack_set_visible_child_name(self->pages, "busy");
    self->opening = g_cancellable_new();
    g_application_hold(G_APPLICATION(application));
    sw_open_async(GTK_WINDOW(self), file, self->opening, on_opened, application);
}

static void on_chosen(GtkWidget *widget, GFile *file, gpointer data)
{
    sw_window_open(SW_WINDOW(widget), file);
}

static void choose_file(GtkWidget *widget, const char *title, const char *kind,
                        const char *const *suffixes)
{
    GtkFileChooserNative *chooser =
        gtk_file_chooser_native_new(title, NULL, GTK_FILE_CHOOSER_ACTION_OPEN, NULL, NULL);
    sw_chooser_add_filter(chooser, kind, suffixes);
    sw_choose_file(widget, chooser, on_chosen, NULL);
}

/* Recordings are known by their content, so no name is filtered out. */
static void on_open_file(GtkWidget *widget, const char *action, GVariant *parameter)
{
    choose_file(widget, _("Open Recording"), _("All Files"), (const char *[]){NULL});
}

static void on_open_project(GtkWidget *widget, const char *action, GVariant *parameter)
{
    choose_file(widget, _("Open Project"), _("Scanweave Projects"),
                (const char *[]){SW_PROJECT_EXTENSION, NULL});
}

static void on_open_folder(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_choose_file(widget,
                   gtk_file_chooser_native_new(_("Open Folder of Scans"), NULL,
                                               GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER, NULL, NULL),
                   on_chosen, NULL);
}

static void on_open_demo(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_window_open(SW_WINDOW(widget), NULL);
}

static void on_cancel_opening(GtkWidget *widget, const char *action, GVariant *parameter)
{
    g_cancellable_cancel(SW_WINDOW(widget)->opening);
}

static gboolean sw_window_close_request(GtkWindow *window)
{
    SwWindow *self = SW_WINDOW(window);
    self->is_closing = TRUE;
    g_cancellable_cancel(self->opening);
    sw_map_page_close(self->map_page);
    close_project(self);
    return GTK_WINDOW_CLASS(sw_window_parent_class)->close_request(window);
}

static void sw_window_class_init(SwWindowClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    GTK_WINDOW_CLASS(klass)->close_request = sw_window_close_request;

    g_type_ensure(SW_TYPE_MAP_PAGE);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("window.ui"));
    gtk_widget_class_bind_template_child(widget, SwWindow, title);
    gtk_widget_class_bind_template_child(widget, SwWindow, pages);
    gtk_widget_class_bind_template_child(widget, SwWindow, busy_page);
    gtk_widget_class_bind_template_child(widget, SwWindow, demo_button);
    gtk_widget_class_bind_template_child(widget, SwWindow, export_menu);
    gtk_widget_class_bind_template_child(widget, SwWindow, export_button);
    gtk_widget_class_bind_template_child(widget, SwWindow, map_page);
    gtk_widget_class_bind_template_callback(widget, gtk_spinner_start);
    gtk_widget_class_bind_template_callback(widget, gtk_spinner_stop);

    gtk_widget_class_install_action(widget, "win.open-file", NULL, on_open_file);
    gtk_widget_class_install_action(widget, "win.open-folder", NULL, on_open_folder);
    gtk_widget_class_install_action(widget, "win.open-project", NULL, on_open_project);
    gtk_widget_class_install_action(widget, "win.open-demo", NULL, on_open_demo);
    gtk_widget_class_install_action(widget, "win.cancel-opening", NULL, on_cancel_opening);
}

static void sw_window_init(SwWindow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    gtk_widget_insert_action_group(GTK_WIDGET(self), "map",
                                   sw_map_page_get_actions(self->map_page));
    for (int i = 0; i < SW_EXPORT_FORMAT_COUNT; i++) {
        g_autofree char *action = g_strconcat("map.export::", sw_export_formats[i].extension, NULL);
        g_autofree char *label = g_strconcat(_(sw_export_formats[i].title), "…", NULL);
        g_menu_append(self->export_menu, label, action);
    }
    gtk_window_set_focus(GTK_WINDOW(self), self->demo_button);
}

SwWindow *sw_window_present_new(GtkApplication *application)
{
    SwWindow *self = g_object_new(SW_TYPE_WINDOW, "application", application, NULL);
    gtk_window_present(GTK_WINDOW(self));
    return self;
}
