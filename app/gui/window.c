#include "window.h"

#include "base/i18n.h"
#include "common/choosers.h"
#include "common/dialogs.h"
#include "common/paths.h"
#include "common/preferences.h"
#include "common/widget.h"
#include "mapper/mapper-async.h"
#include "start/busy-page.h"
#include "start/setup-page.h"
#include "start/welcome-page.h"

struct _SwWindow {
    AdwApplicationWindow parent;

    GtkStack *pages;
    GtkWidget *welcome_page, *drop_hint;
    SwBusyPage *busy_page;

    GtkWidget *page;       /* the setup or map page, or NULL */
    GCancellable *opening; /* NULL unless a project is being opened */
};

G_DEFINE_FINAL_TYPE(SwWindow, sw_window, ADW_TYPE_APPLICATION_WINDOW)

/* Drops whatever was under way, for `page`, or for the welcome page if that is NULL. */
static void show_page(SwWindow *self, gpointer page)
{
    g_cancellable_cancel(self->opening);
    g_clear_object(&self->opening);
    if (page)
        gtk_stack_add_child(self->pages, page);
    gtk_stack_set_visible_child(self->pages, page ? page : self->welcome_page);
    gtk_window_set_focus(GTK_WINDOW(self), NULL);
    if (self->page)
        gtk_stack_remove(self->pages, self->page);
    self->page = page;
    if (!page)
        gtk_widget_grab_focus(self->welcome_page);
}

SwMapPage *sw_window_show_project(SwWindow *self, SwMapper *mapper)
{
    SwMapPage *page = sw_map_page_new(mapper);
    show_page(self, page);
    gtk_widget_grab_focus(GTK_WIDGET(sw_map_page_get_viewer(page)));

    const char *path = sw_project_get_path(sw_mapper_get_project(mapper));
    g_autofree char *name = sw_path_title(path);
    gtk_window_set_title(GTK_WINDOW(self), name);
    sw_remember_project(path, TRUE);
    return page;
}

static void on_opened(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autoptr(SwWindow) self = data;
    g_autoptr(GError) error = NULL;
    g_autoptr(SwMapper) mapper = sw_mapper_new_finish(result, &error);
    if (mapper) {
        sw_window_show_project(self, mapper);
    } else if (!g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED)) {
        show_page(self, NULL);
        sw_show_error(GTK_WIDGET(self), _("Could Not Open"), error->message);
    }
    g_application_release(g_application_get_default());
}

static void open_project(SwWindow *self, const char *path)
{
    show_page(self, NULL);
    sw_busy_page_set_activity(self->busy_page, _("Opening…"));
    gtk_stack_set_visible_child_name(self->pages, "busy");
    self->opening = g_cancellable_new();
    g_application_hold(g_application_get_default());
    sw_mapper_open_async(path, self->opening, on_opened, g_object_ref(self));
}

/* The window that shows a project already, or NULL. */
static GtkWindow *find_window(GtkApplication *application, const char *project)
{
    for (GList *item = gtk_application_get_windows(application); item; item = item->next) {
        GtkWidget *page = SW_IS_WINDOW(item->data) ? SW_WINDOW(item->data)->page : NULL;
        if (SW_IS_MAP_PAGE(page) &&
            sw_is_same_file(project,
                            sw_document_get_path(sw_map_page_get_document(SW_MAP_PAGE(page)))))
            return item->data;
    }
    return NULL;
}

/* This window, unless it has a project. */
static SwWindow *free_window(SwWindow *self)
{
    return SW_IS_MAP_PAGE(self->page)
               ? sw_window_present_new(gtk_window_get_application(GTK_WINDOW(self)))
               : self;
}

static void on_started(SwWindow *self, SwMapper *mapper)
{
    sw_map_page_take_as_new(sw_window_show_project(self, mapper));
}

/* NULL is the demo. */
static void open_recording(SwWindow *self, const char *path)
{
    show_page(self, sw_setup_page_new(path));
    g_signal_connect_swapped(self->page, "started", G_CALLBACK(on_started), self);
}

static void open_path(GtkWidget *widget, const char *path)
{
    SwWindow *self = SW_WINDOW(widget);
    GtkWindow *showing = find_window(gtk_window_get_application(GTK_WINDOW(self)), path);
    if (showing)
        gtk_window_present(showing);
    else if (!sw_path_is_project(path))
        open_recording(free_window(self), path);
    else if (sw_path_is_granted_alone(path))
        sw_ask_for_project_folder(widget, path, open_path);
    else
        open_project(free_window(self), path);
}

void sw_window_open(SwWindow *self, GFile *file)
{
    const char *path = sw_require_local(GTK_WIDGET(self), file);
    if (path)
        open_path(GTK_WIDGET(self), path);
}

static gboolean on_drop(SwWindow *self, const GValue *value)
{
    const GSList *files = g_value_get_boxed(value);
    if (files && files->next)
        sw_show_error(GTK_WIDGET(self), _("Drop One at a Time"),
                      _("To map scans that are files of their own, drop their folder. A "
                        "calibration is found beside its recording."));
    else if (files)
        sw_window_open(self, files->data);
    return files != NULL;
}

static void on_drag_changed(SwWindow *self, GParamSpec *property, GtkDropTarget *target)
{
    gtk_widget_set_visible(self->drop_hint, gtk_drop_target_get_current_drop(target) != NULL);
}

/* Recordings are known by their content, so no name is filtered out. */
static void on_open_file(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_choose_file(widget, _("Open Recording"), NULL, open_path);
}

static void on_open_folder(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_choose_folder(widget, _("Open Folder of Scans"), open_path);
}

static void on_open_project(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_choose_file(widget, _("Open Project"), SW_PROJECT_EXTENSION, open_path);
}

static void on_open_demo(GtkWidget *widget, const char *action, GVariant *parameter)
{
    open_recording(free_window(SW_WINDOW(widget)), NULL);
}

static void on_open_uri(GtkWidget *widget, const char *action, GVariant *parameter)
{
    g_autoptr(GFile) file = g_file_new_for_uri(g_variant_get_string(parameter, NULL));
    sw_window_open(SW_WINDOW(widget), file);
}

static void on_back(GtkWidget *widget, const char *action, GVariant *parameter)
{
    show_page(SW_WINDOW(widget), NULL);
}

static gboolean sw_window_close_request(GtkWindow *window)
{
    int width = 0, height = 0;
    gtk_window_get_default_size(window, &width, &height);
    g_settings_set(sw_preferences(), "window-size", "(ii)", width, height);
    g_settings_set_boolean(sw_preferences(), "window-maximized", gtk_window_is_maximized(window));
    show_page(SW_WINDOW(window), NULL);
    return GTK_WINDOW_CLASS(sw_window_parent_class)->close_request(window);
}

static void sw_window_class_init(SwWindowClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    GTK_WINDOW_CLASS(klass)->close_request = sw_window_close_request;
    g_type_ensure(SW_TYPE_BUSY_PAGE);
    g_type_ensure(SW_TYPE_WELCOME_PAGE);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("window.ui"));
    gtk_widget_class_bind_template_child(widget, SwWindow, pages);
    gtk_widget_class_bind_template_child(widget, SwWindow, welcome_page);
    gtk_widget_class_bind_template_child(widget, SwWindow, drop_hint);
    gtk_widget_class_bind_template_child(widget, SwWindow, busy_page);
    gtk_widget_class_install_action(widget, "win.back", NULL, on_back);
    gtk_widget_class_install_action(widget, "win.open-demo", NULL, on_open_demo);
    gtk_widget_class_install_action(widget, "win.open-file", NULL, on_open_file);
    gtk_widget_class_install_action(widget, "win.open-folder", NULL, on_open_folder);
    gtk_widget_class_install_action(widget, "win.open-project", NULL, on_open_project);
    gtk_widget_class_install_action(widget, "win.open-uri", "s", on_open_uri);
}

static void sw_window_init(SwWindow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    GtkDropTarget *target = gtk_drop_target_new(GDK_TYPE_FILE_LIST, GDK_ACTION_COPY);
    g_signal_connect_swapped(target, "drop", G_CALLBACK(on_drop), self);
    g_signal_connect_swapped(target, "notify::current-drop", G_CALLBACK(on_drag_changed), self);
    gtk_widget_add_controller(GTK_WIDGET(self), GTK_EVENT_CONTROLLER(target));

    int width = 0, height = 0;
    g_settings_get(sw_preferences(), "window-size", "(ii)", &width, &height);
    gtk_window_set_default_size(GTK_WINDOW(self), MAX(width, 1), MAX(height, 1));
    if (g_settings_get_boolean(sw_preferences(), "window-maximized"))
        gtk_window_maximize(GTK_WINDOW(self));
    show_page(self, NULL);
}

SwWindow *sw_window_present_new(GtkApplication *application)
{
    SwWindow *self = g_object_new(SW_TYPE_WINDOW, "application", application, NULL);
    gtk_window_present(GTK_WINDOW(self));
    return self;
}
