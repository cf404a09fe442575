#include "map-page.h"

#include "base/i18n.h"
#include "dialogs.h"
#include "export-bar.h"
#include "loop-list.h"
#include "mapper/mapper-async.h"
#include "status-bar.h"
#include "viewer/viewer.h"

/* Milliseconds between updates while mapping runs, which leaves the processor to the engine. */
#define REFRESH_INTERVAL 200

struct _SwMapPage {
    AdwBin parent;

    AdwToastOverlay *toasts;
    SwViewer *viewer;
    GtkRevealer *sidebar;
    SwLoopList *loop_list;
    SwStatusBar *status_bar;
    SwExportBar *export_bar;

    GSimpleActionGroup *actions;
    SwMapper *mapper;
    SwSnapshot *snapshot; /* the one on show */
    guint refresh_source;
    AdwToast *toast; /* the latest */
};

G_DEFINE_FINAL_TYPE(SwMapPage, sw_map_page, ADW_TYPE_BIN)

static void show_toast(SwMapPage *self, const char *text)
{
    if (self->toast)
        adw_toast_dismiss(self->toast);
    g_clear_object(&self->toast);
    g_autofree char *markup = g_markup_escape_text(text, -1);
    self->toast = adw_toast_new(markup);
    adw_toast_overlay_add_toast(self->toasts, g_object_ref(self->toast));
}

static void enable(SwMapPage *self, const char *name, gboolean enabled)
{
    GAction *action = g_action_map_lookup_action(G_ACTION_MAP(self->actions), name);
    g_simple_action_set_enabled(G_SIMPLE_ACTION(action), enabled);
}

static void update_actions(SwMapPage *self)
{
    const SwSnapshot *now = self->snapshot;
    gboolean writable = now && !now->read_only;
    enable(self, "fit", now != NULL);
    enable(self, "show-loops", now != NULL);
    enable(self, "export",
           now && now->map->n_keyframes && !sw_export_bar_is_busy(self->export_bar));
    enable(self, "accept", writable);
    enable(self, "reject", writable);
    enable(self, "undo", writable && now->map->undo_name);
    enable(self, "redo", writable && now->map->redo_name);
    enable(self, "pause", now && now->state == SW_MAPPER_RUNNING);
    enable(self, "stop",
           now && (now->state == SW_MAPPER_RUNNING || now->state == SW_MAPPER_PAUSED));
    enable(self, "resume",
           writable && (now->state == SW_MAPPER_PAUSED || now->state == SW_MAPPER_STOPPED ||
                        now->state == SW_MAPPER_FAILED));
}

static void refresh(SwMapPage *self)
{
    g_clear_handle_id(&self->refresh_source, g_source_remove);
    if (!self->mapper)
        return;
    g_autoptr(SwSnapshot) before = self->snapshot;
    const SwSnapshot *now = self->snapshot = sw_mapper_get_snapshot(self->mapper);
    if (!before || before->map != now->map) {
        sw_viewer_set_map(self->viewer, self->mapper, now->map);
        sw_loop_list_set_map(self->loop_list, now->map);
    }
    sw_status_bar_update(self->status_bar, now);
    update_actions(self);
    if (now->error && !(before && before->error))
        sw_show_error(GTK_WIDGET(self), _("Mapping Stopped"), now->error->message);
}

static gboolean on_refresh_due(gpointer self)
{
    refresh(self);
    return G_SOURCE_REMOVE;
}

static void on_changed(SwMapPage *self)
{
    if (!self->refresh_source)
        self->refresh_source = g_timeout_add(REFRESH_INTERVAL, on_refresh_due, self);
}

/* Ends an edit or a resumption, and drops the reference that it held. */
static void finish_command(SwMapPage *self, GObject *mapper, GAsyncResult *result,
                           const char *heading)
{
    g_autoptr(GError) error = NULL;
    if (!sw_mapper_finish(SW_MAPPER(mapper), result, &error))
        sw_show_error(GTK_WIDGET(self), heading, error->message);
    refresh(self);
    g_object_unref(self);
}

static void on_edited(GObject *mapper, GAsyncResult *result, gpointer self)
{
    finish_command(self, mapper, result, _("Could Not Change the Map"));
}

static void on_resumed(GObject *mapper, GAsyncResult *result, gpointer self)
{
    finish_command(self, mapper, result, _("Could Not Resume"));
}

static void edit(SwMapPage *self, SwEditKind kind, GVariant *loop)
{
    int id = loop ? g_variant_get_int32(loop) : 0;
    SwEdit change = {kind, &id, loop ? 1 : 0};
    sw_mapper_edit_async(self->mapper, &change, on_edited, g_object_ref(self));
}

static void on_accept(GSimpleAction *action, GVariant *loop, gpointer self)
{
    edit(self, SW_EDIT_ACCEPT, loop);
}

static void on_reject(GSimpleAction *action, GVariant *loop, gpointer self)
{
    edit(self, SW_EDIT_REJECT, loop);
}

static void on_undo(GSimpleAction *action, GVariant *parameter, gpointer self)
{
    edit(self, SW_EDIT_UNDO, NULL);
}

static void on_redo(GSimpleAction *action, GVariant *parameter, gpointer self)
{
    edit(self, SW_EDIT_REDO, NULL);
}

static void on_pause(GSimpleAction *action, GVariant *parameter, gpointer data)
{
    SwMapPage *self = data;
    sw_mapper_set_paused(self->mapper, TRUE);
}

static void on_resume(GSimpleAction *action, GVariant *parameter, gpointer data)
{
    SwMapPage *self = data;
    if (self->snapshot->state == SW_MAPPER_PAUSED)
        sw_mapper_set_paused(self->mapper, FALSE);
    else
        sw_mapper_resume_async(self->mapper, NULL, 0, on_resumed, g_object_ref(self));
}

static void on_stop(GSimpleAction *action, GVariant *parameter, gpointer data)
{
    SwMapPage *self = data;
    sw_mapper_stop(self->mapper);
}

static void on_fit(GSimpleAction *action, GVariant *parameter, gpointer data)
{
    SwMapPage *self = data;
    sw_viewer_fit(self->viewer);
}

static void on_show_loops(GSimpleAction *action, GVariant *shown, gpointer data)
{
    SwMapPage *self = data;
    g_simple_action_set_state(action, shown);
    gtk_revealer_set_reveal_child(self->sidebar, g_variant_get_boolean(shown));
}

static void on_export(GSimpleAction *action, GVariant *extension, gpointer data)
{
    SwMapPage *self = data;
    for (int i = 0; i < SW_EXPORT_FORMAT_COUNT; i++) {
        if (g_str_equal(sw_export_formats[i].extension, g_variant_get_string(extension, NULL)))
            sw_export_bar_start(self->export_bar, self->mapper, i);
    }
}

static void on_viewer_failed(GtkWidget *page, const char *message)
{
    sw_show_error(page, _("Part of the Map Cannot Be Shown"), message);
}

static void sw_map_page_finalize(GObject *object)
{
    g_clear_object(&SW_MAP_PAGE(object)->actions);
    G_OBJECT_CLASS(sw_map_page_parent_class)->finalize(object);
}

static void sw_map_page_class_init(SwMapPageClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    G_OBJECT_CLASS(klass)->finalize = sw_map_page_finalize;

    g_type_ensure(SW_TYPE_EXPORT_BAR);
    g_type_ensure(SW_TYPE_LOOP_LIST);
    g_type_ensure(SW_TYPE_STATUS_BAR);
    g_type_ensure(SW_TYPE_VIEWER);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("map-page.ui"));
    gtk_widget_class_bind_template_child(widget, SwMapPage, toasts);
    gtk_widget_class_bind_template_child(widget, SwMapPage, viewer);
    gtk_widget_class_bind_template_child(widget, SwMapPage, sidebar);
    gtk_widget_class_bind_template_child(widget, SwMapPage, loop_list);
    gtk_widget_class_bind_template_child(widget, SwMapPage, status_bar);
    gtk_widget_class_bind_template_child(widget, SwMapPage, export_bar);
    gtk_widget_class_bind_template_callback(widget, on_viewer_failed);
    gtk_widget_class_bind_template_callback(widget, show_toast);
    gtk_widget_class_bind_template_callback(widget, sw_viewer_select_loop);
    gtk_widget_class_bind_template_callback(widget, update_actions);
}

static void sw_map_page_init(SwMapPage *self)
{
    static const GActionEntry actions[] = {
        {"accept", on_accept, "i"},
        {"reject", on_reject, "i"},
        {"undo", on_undo},
        {"redo", on_redo},
        {"pause", on_pause},
        {"resume", on_resume},
        {"stop", on_stop},
        {"fit", on_fit},
        {"show-loops", NULL, NULL, "true", on_show_loops},
        {"export", on_export, "s"},
    };
    self->actions = g_simple_action_group_new();
    g_action_map_add_action_entries(G_ACTION_MAP(self->actions), actions, G_N_ELEMENTS(actions),
                                    self);
    gtk_widget_init_template(GTK_WIDGET(self));
    update_actions(self);
}

GActionGroup *sw_map_page_get_actions(SwMapPage *self)
{
    return G_ACTION_GROUP(self->actions);
}

void sw_map_page_set_mapper(SwMapPage *self, SwMapper *mapper)
{
    g_assert(!self->mapper);
    self->mapper = g_object_ref(mapper);
    g_signal_connect_swapped(mapper, "changed", G_CALLBACK(on_changed), self);
    refresh(self);
    gtk_widget_grab_focus(GTK_WIDGET(self->viewer));
}

void sw_map_page_close(SwMapPage *self)
{
    if (self->mapper)
        g_signal_handlers_disconnect_by_data(self->mapper, self);
    sw_export_bar_cancel(self->export_bar);
    g_clear_handle_id(&self->refresh_source, g_source_remove);
    g_clear_pointer(&self->snapshot, sw_snapshot_unref);
    g_clear_object(&self->mapper);
    g_clear_object(&self->toast);
    update_actions(self);
}
