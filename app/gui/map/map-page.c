#include "map/map-page.h"

#include "base/i18n.h"
#include "common/dialogs.h"
#include "common/paths.h"
#include "common/preferences.h"
#include "common/text.h"
#include "common/widget.h"
#include "export/export-dialog.h"
#include "map/finishing.h"
#include "map/status-bar.h"
#include "map/timeline.h"
#include "map/toaster.h"
#include "map/view-pane.h"
#include "placing/place-panel.h"
#include "review/join-panel.h"
#include "review/loop-panel.h"
#include "review/problem-panel.h"

#define NOTICE_SECONDS 5
#define OFFER_SECONDS 20 /* the offer to resume must outlast the loading of the map */

struct _SwMapPage {
    GtkBox parent;

    AdwWindowTitle *title;
    GtkWidget *undo_button, *redo_button, *sidebar, *banner;
    GtkLabel *banner_label;
    GMenu *history_menu;
    AdwToastOverlay *toasts;
    SwViewPane *view_pane;
    SwTimeline *timeline;
    SwJobBar *export_bar, *edit_bar;
    SwStatusBar *status_bar;
    GtkStack *sidebar_pages, *panels;
    GtkStackPage *problem_tab;
    SwProblemPanel *problem_panel;
    SwLoopPanel *loop_panel;
    SwJoinPanel *join_panel;
    SwPlacePanel *place_panel;

    SwDocument *document;
    SwToaster *toaster;
    SwFinishing finishing;
    gboolean was_settled; /* nothing was being mapped at the last change */
};

G_DEFINE_FINAL_TYPE(SwMapPage, sw_map_page, GTK_TYPE_BOX)

static void on_notice(SwMapPage *self, const char *text, gboolean offers_undo)
{
    sw_toaster_show(self->toaster, text, _("Undo"), offers_undo ? "map.undo" : NULL,
                    NOTICE_SECONDS);
}

static void undo(SwMapPage *self)
{
    sw_document_edit(self->document, &(SwEdit){SW_EDIT_UNDO});
}

static void on_doubt(SwMapPage *self, const char *text)
{
    AdwMessageDialog *dialog = sw_message_new(GTK_WIDGET(self), _("Keep This Edit?"), text);
    adw_message_dialog_add_responses(dialog, "undo", _("_Undo"), "close", _("_Keep"), NULL);
    adw_message_dialog_set_default_response(dialog, "close");
    g_signal_connect_object(dialog, "response::undo", G_CALLBACK(undo), self, G_CONNECT_SWAPPED);
    gtk_window_present(GTK_WINDOW(dialog));
}

static void name_step(SwMapPage *self, int place, GtkWidget *button, const char *action,
                      const char *verb, const char *edit)
{
    /* Translators: "Undo" or "Redo", and the name of an edit. */
    g_autofree char *label = edit ? g_strdup_printf(_("%s “%s”"), verb, edit) : g_strdup(verb);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), action,
                                  edit && sw_document_is_editable(self->document));
    if (g_strcmp0(label, gtk_widget_get_tooltip_text(button)) == 0)
        return;
    gtk_widget_set_tooltip_text(button, label);
    g_menu_remove(self->history_menu, place);
    g_menu_insert(self->history_menu, place, label, action);
}

static void update_actions(SwMapPage *self)
{
    GtkWidget *widget = GTK_WIDGET(self);
    const SwSnapshot *now = sw_document_get_snapshot(self->document);
    gboolean can_join = sw_document_is_editable(self->document) && now->map->n_keyframes > 1;
    name_step(self, 0, self->undo_button, "map.undo", _("Undo"), now->map->undo_name);
    name_step(self, 1, self->redo_button, "map.redo", _("Redo"), now->map->redo_name);
    gtk_widget_action_set_enabled(widget, "map.export",
                                  now->map->n_keyframes && !sw_job_bar_is_busy(self->export_bar));
    gtk_widget_action_set_enabled(widget, "map.join", can_join);
    gtk_widget_action_set_enabled(widget, "map.search",
                                  can_join && sw_job_bar_can_edit(self->edit_bar, self->document));
    if (now->state != SW_MAPPER_STOPPED)
        sw_toaster_dismiss(self->toaster, "map.resume");
}

static void finish_map(SwMapPage *self)
{
    sw_finishing_advance(&self->finishing, self->document, self->edit_bar);
}

static void on_keyframe_activated(SwMapPage *self, int keyframe)
{
    const SwMap *map = sw_document_get_map(self->document);
    SwVec3 place = map->keyframes[keyframe].map_from_keyframe.translation;
    sw_viewer_visit(sw_map_page_get_viewer(self),
                    (SwSphere){sw_pose_apply(map->world_from_map, place)});
    sw_document_select(self->document, (SwSelection){keyframe, SW_NO_LOOP});
}

static void set_joining(SwMapPage *self, gboolean is_joining)
{
    gtk_stack_set_visible_child_name(self->sidebar_pages, is_joining ? "join" : "panels");
    sw_view_pane_set_ignores_loops(self->view_pane, is_joining);
    gtk_widget_grab_focus(GTK_WIDGET(sw_map_page_get_viewer(self)));
}

static void on_joined(SwMapPage *self)
{
    set_joining(self, FALSE);
}

/* NULL if nothing is selected. */
static GtkWidget *panel_of_selection(SwMapPage *self)
{
    SwSelection selection = sw_document_get_selection(self->document);
    if (selection.problem != SW_NO_PROBLEM)
        return GTK_WIDGET(self->problem_panel);
    gboolean any = selection.keyframe != SW_NO_KEYFRAME || selection.loop != SW_NO_LOOP;
    return any ? GTK_WIDGET(self->loop_panel) : NULL;
}

/* A selection belongs to a panel: it brings that up, and ends when that is left. */
static void on_selected(SwMapPage *self)
{
    if (panel_of_selection(self))
        gtk_stack_set_visible_child(self->panels, panel_of_selection(self));
}

static void on_panel_switched(SwMapPage *self, GParamSpec *property, GtkStack *panels)
{
    if (self->document && gtk_stack_get_visible_child(panels) != panel_of_selection(self))
        sw_document_select(self->document, SW_NO_SELECTION);
}

/* A map that is opened or finished comes up with its problems, unless the user is at other work. */
static void show_verdict(SwMapPage *self)
{
    const SwAssessment *assessment = sw_document_get_assessment(self->document);
    gtk_widget_set_visible(self->banner, assessment->verdict == SW_MAP_BROKEN);
    sw_label_offer(self->banner_label, sw_assessment_describe(assessment));
    gtk_stack_page_set_needs_attention(self->problem_tab, assessment->verdict != SW_MAP_SOUND);

    gboolean is_settled =
        !sw_mapper_state_is_active(sw_document_get_snapshot(self->document)->state);
    if (is_settled && !self->was_settled && assessment->verdict != SW_MAP_SOUND &&
        !panel_of_selection(self) &&
        gtk_stack_get_visible_child(self->panels) == GTK_WIDGET(self->loop_panel))
        gtk_stack_set_visible_child(self->panels, GTK_WIDGET(self->problem_panel));
    self->was_settled = is_settled;
}

/* Begins with the first that breaks the map. */
static void on_review_problems(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwMapPage *self = SW_MAP_PAGE(widget);
    g_settings_set_boolean(sw_preferences(), "sidebar", TRUE);
    sw_join_panel_end(self->join_panel);
    const SwAssessment *assessment = sw_document_get_assessment(self->document);
    guint place = 0;
    while (place < assessment->problems->len && !sw_assessment_problem(assessment, place)->is_fatal)
        place++;
    if (place < assessment->problems->len)
        sw_document_select(self->document,
                           (SwSelection){SW_NO_KEYFRAME, SW_NO_LOOP, (int)place + 1});
}

static void on_join(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwMapPage *self = SW_MAP_PAGE(widget);
    g_settings_set_boolean(sw_preferences(), "sidebar", TRUE);
    sw_picker_cancel(sw_view_pane_get_picker(self->view_pane));
    set_joining(self, TRUE);
    sw_join_panel_begin(self->join_panel);
}

/* Leaves whatever was entered last. A toast goes by itself, so it is the last to be dismissed. */
static void on_escape(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwMapPage *self = SW_MAP_PAGE(widget);
    if (sw_picker_cancel(sw_view_pane_get_picker(self->view_pane)) ||
        sw_join_panel_end(self->join_panel))
        return;
    if (panel_of_selection(self))
        sw_document_select(self->document, SW_NO_SELECTION);
    else
        sw_toaster_dismiss(self->toaster, NULL);
}

static void on_undo(GtkWidget *widget, const char *action, GVariant *parameter)
{
    undo(SW_MAP_PAGE(widget));
}

static void on_redo(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_document_edit(SW_MAP_PAGE(widget)->document, &(SwEdit){SW_EDIT_REDO});
}

static void on_search(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwMapPage *self = SW_MAP_PAGE(widget);
    sw_job_bar_find_loops(self->edit_bar, self->document);
}

static void on_export(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwMapPage *self = SW_MAP_PAGE(widget);
    sw_export_dialog_present(self->document, self->export_bar);
}

static void on_resume(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_status_bar_resume(SW_MAP_PAGE(widget)->status_bar);
}

static void sw_map_page_dispose(GObject *object)
{
    SwMapPage *self = SW_MAP_PAGE(object);
    sw_document_close(self->document);
    g_clear_pointer(&self->toaster, sw_toaster_free);
    G_OBJECT_CLASS(sw_map_page_parent_class)->dispose(object);
}

static void sw_map_page_finalize(GObject *object)
{
    g_object_unref(SW_MAP_PAGE(object)->document);
    G_OBJECT_CLASS(sw_map_page_parent_class)->finalize(object);
}

static void sw_map_page_class_init(SwMapPageClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    G_OBJECT_CLASS(klass)->dispose = sw_map_page_dispose;
    G_OBJECT_CLASS(klass)->finalize = sw_map_page_finalize;

    g_type_ensure(SW_TYPE_JOB_BAR);
    g_type_ensure(SW_TYPE_JOIN_PANEL);
    g_type_ensure(SW_TYPE_LOOP_PANEL);
    g_type_ensure(SW_TYPE_PLACE_PANEL);
    g_type_ensure(SW_TYPE_PROBLEM_PANEL);
    g_type_ensure(SW_TYPE_STATUS_BAR);
    g_type_ensure(SW_TYPE_TIMELINE);
    g_type_ensure(SW_TYPE_VIEW_PANE);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("map/map-page.ui"));
    gtk_widget_class_bind_template_child(widget, SwMapPage, title);
    gtk_widget_class_bind_template_child(widget, SwMapPage, undo_button);
    gtk_widget_class_bind_template_child(widget, SwMapPage, redo_button);
    gtk_widget_class_bind_template_child(widget, SwMapPage, sidebar);
    gtk_widget_class_bind_template_child(widget, SwMapPage, history_menu);
    gtk_widget_class_bind_template_child(widget, SwMapPage, toasts);
    gtk_widget_class_bind_template_child(widget, SwMapPage, view_pane);
    gtk_widget_class_bind_template_child(widget, SwMapPage, timeline);
    gtk_widget_class_bind_template_child(widget, SwMapPage, export_bar);
    gtk_widget_class_bind_template_child(widget, SwMapPage, edit_bar);
    gtk_widget_class_bind_template_child(widget, SwMapPage, status_bar);
    gtk_widget_class_bind_template_child(widget, SwMapPage, sidebar_pages);
    gtk_widget_class_bind_template_child(widget, SwMapPage, panels);
    gtk_widget_class_bind_template_child(widget, SwMapPage, banner);
    gtk_widget_class_bind_template_child(widget, SwMapPage, banner_label);
    gtk_widget_class_bind_template_child(widget, SwMapPage, problem_tab);
    gtk_widget_class_bind_template_child(widget, SwMapPage, problem_panel);
    gtk_widget_class_bind_template_child(widget, SwMapPage, loop_panel);
    gtk_widget_class_bind_template_child(widget, SwMapPage, join_panel);
    gtk_widget_class_bind_template_child(widget, SwMapPage, place_panel);
    gtk_widget_class_bind_template_callback(widget, on_panel_switched);
    gtk_widget_class_bind_template_callback(widget, on_joined);
    gtk_widget_class_bind_template_callback(widget, on_keyframe_activated);
    gtk_widget_class_bind_template_callback(widget, update_actions);
    gtk_widget_class_install_action(widget, "map.escape", NULL, on_escape);
    gtk_widget_class_install_action(widget, "map.export", NULL, on_export);
    gtk_widget_class_install_action(widget, "map.join", NULL, on_join);
    gtk_widget_class_install_action(widget, "map.redo", NULL, on_redo);
    gtk_widget_class_install_action(widget, "map.resume", NULL, on_resume);
    gtk_widget_class_install_action(widget, "map.review-problems", NULL, on_review_problems);
    gtk_widget_class_install_action(widget, "map.search", NULL, on_search);
    gtk_widget_class_install_action(widget, "map.undo", NULL, on_undo);
}

static void sw_map_page_init(SwMapPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    self->toaster = sw_toaster_new(self->toasts);
    GSettings *preferences = sw_preferences();
    g_settings_bind(preferences, "sidebar", self->sidebar, "visible", G_SETTINGS_BIND_GET);
    g_settings_bind(preferences, "plots", self->timeline, "visible", G_SETTINGS_BIND_GET);
}

static void attach_parts(SwMapPage *self)
{
    SwDocument *document = self->document;
    SwViewer *viewer = sw_map_page_get_viewer(self);
    /* The view comes first, since the panels may ask it about the newest map. */
    sw_view_pane_attach(self->view_pane, document);
    sw_timeline_attach(self->timeline, document);
    sw_status_bar_attach(self->status_bar, document);
    sw_loop_panel_attach(self->loop_panel, document, viewer);
    sw_problem_panel_attach(self->problem_panel, document, viewer, self->edit_bar);
    sw_join_panel_attach(self->join_panel, document, viewer);
    sw_place_panel_attach(self->place_panel, document, viewer,
                          sw_view_pane_get_picker(self->view_pane), self->edit_bar);
    sw_job_bar_watch(self->edit_bar, document, G_CALLBACK(finish_map), self);
    sw_document_watch(document, "changed", G_CALLBACK(update_actions), self);
    gtk_stack_set_visible_child(self->panels, GTK_WIDGET(self->loop_panel));
    sw_document_watch(document, "changed", G_CALLBACK(show_verdict), self);
    sw_document_watch(document, "selected", G_CALLBACK(on_selected), self);
    g_signal_connect_swapped(document, "notice", G_CALLBACK(on_notice), self);
    g_signal_connect_swapped(document, "doubt", G_CALLBACK(on_doubt), self);
    g_signal_connect_swapped(document, "failed", G_CALLBACK(sw_show_error), self);
}

SwMapPage *sw_map_page_new(SwMapper *mapper)
{
    SwMapPage *self = g_object_new(SW_TYPE_MAP_PAGE, NULL);
    self->document = sw_document_new(mapper);
    attach_parts(self);

    g_autofree char *name = sw_path_title(sw_document_get_path(self->document));
    g_autofree char *place = sw_path_place(sw_document_get_path(self->document));
    adw_window_title_set_title(self->title, name);
    adw_window_title_set_subtitle(self->title, place);

    const SwSnapshot *now = sw_document_get_snapshot(self->document);
    if (now->state == SW_MAPPER_STOPPED && !now->read_only)
        sw_toaster_show(self->toaster, _("Part of the recording is not mapped yet"), _("Resume"),
                        "map.resume", OFFER_SECONDS);
    return self;
}

void sw_map_page_take_as_new(SwMapPage *self)
{
    self->finishing = SW_FINISHING_REFINE;
    finish_map(self);
}

SwDocument *sw_map_page_get_document(SwMapPage *self)
{
    return self->document;
}

SwViewer *sw_map_page_get_viewer(SwMapPage *self)
{
    return sw_view_pane_get_viewer(self->view_pane);
}
