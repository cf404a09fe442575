#include "review/loop-panel.h"

#include "base/i18n.h"
#include "common/text.h"
#include "common/widget.h"
#include "review/keyframe-card.h"
#include "review/loop-list.h"
#include "review/queue.h"

struct _SwLoopPanel {
    GtkBox parent;

    GtkLabel *all_count, *proposed_count, *accepted_count, *rejected_count, *subject;
    GtkToggleButton *all_filter, *proposed_filter, *accepted_filter, *rejected_filter;
    GtkToggleButton *before, *after;
    SwLoopList *list;
    SwKeyframeCard *keyframe_card;
    GtkWidget *decision, *accept;

    SwDocument *document;
    SwViewer *viewer;
    int compared; /* the loop that the view shows */
};

G_DEFINE_FINAL_TYPE(SwLoopPanel, sw_loop_panel, GTK_TYPE_BOX)

static void compare(SwLoopPanel *self)
{
    const SwMap *map = sw_document_get_map(self->document);
    int id = sw_document_get_selection(self->document).loop;
    const SwEdge *loop = sw_map_find_edge(map, id);
    if (loop) {
        gboolean is_before = gtk_toggle_button_get_active(self->before);
        SwPose pose = is_before ? sw_loop_pose_before(map, loop) : loop->from_from_to;
        sw_viewer_set_comparison(self->viewer, &(SwComparison){loop->from, loop->to, pose});
        if (id != self->compared)
            sw_viewer_visit_keyframe(self->viewer, loop->from);
    } else if (self->compared != SW_NO_LOOP) {
        sw_viewer_set_comparison(self->viewer, NULL);
    }
    self->compared = loop ? id : SW_NO_LOOP;
}

static int get_filter(SwLoopPanel *self)
{
    GtkToggleButton *buttons[] = {[SW_EDGE_PROPOSED] = self->proposed_filter,
                                  [SW_EDGE_ACCEPTED] = self->accepted_filter,
                                  [SW_EDGE_REJECTED] = self->rejected_filter};
    for (int state = 0; state <= SW_EDGE_REJECTED; state++) {
        if (gtk_toggle_button_get_active(buttons[state]))
            return state;
    }
    return SW_ANY_STATE;
}

static gboolean hides_selection(SwLoopPanel *self)
{
    const SwEdge *loop = sw_map_find_edge(sw_document_get_map(self->document),
                                          sw_document_get_selection(self->document).loop);
    return loop && !sw_queue_admits(get_filter(self), loop);
}

/* A loop comes up as it would be if accepted. One that was clicked in the view may need the filter
 * lifted. */
static void on_selected(SwLoopPanel *self)
{
    if (hides_selection(self))
        gtk_toggle_button_set_active(self->all_filter, TRUE);
    gtk_toggle_button_set_active(self->after, TRUE);
    compare(self);
}

static void on_map_changed(SwLoopPanel *self)
{
    const SwMap *map = sw_document_get_map(self->document);
    guint counts[SW_EDGE_REJECTED + 1] = {0};
    for (guint i = 0; i < map->n_loops; i++)
        counts[map->loops[i].state]++;
    sw_label_printf(self->all_count, "%u", map->n_loops);
    sw_label_printf(self->proposed_count, "%u", counts[SW_EDGE_PROPOSED]);
    sw_label_printf(self->accepted_count, "%u", counts[SW_EDGE_ACCEPTED]);
    sw_label_printf(self->rejected_count, "%u", counts[SW_EDGE_REJECTED]);
    if (hides_selection(self))
        sw_document_select(self->document, SW_NO_SELECTION);
    compare(self);
}

static void on_filter_toggled(SwLoopPanel *self, GtkToggleButton *button)
{
    if (!gtk_toggle_button_get_active(button))
        return;
    if (hides_selection(self))
        sw_document_select(self->document, SW_NO_SELECTION);
    sw_loop_list_set_filter(self->list, get_filter(self));
}

/* What a person has decided cannot be decided again, and only a doubtful loop asks for it. */
static void update_decision(SwLoopPanel *self)
{
    g_autoptr(GArray) ids = sw_loop_list_get_selected(self->list);
    guint decided[SW_EDGE_REJECTED + 1] = {0}, doubtful = 0;
    for (guint i = 0; i < ids->len; i++) {
        const SwEdge *loop =
            sw_map_find_edge(sw_document_get_map(self->document), g_array_index(ids, int, i));
        decided[loop->state] += loop->decided_by == SW_DECIDED_BY_PERSON;
        doubtful += loop->state == SW_EDGE_PROPOSED;
    }
    GtkWidget *widget = GTK_WIDGET(self);
    guint count = sw_document_is_editable(self->document) ? ids->len : 0;
    gtk_widget_action_set_enabled(widget, "loops.accept", count > decided[SW_EDGE_ACCEPTED]);
    gtk_widget_action_set_enabled(widget, "loops.reject", count > decided[SW_EDGE_REJECTED]);
    gtk_widget_action_set_enabled(widget, "loops.remove", count > 0);
    sw_widget_set_css_class(self->accept, "suggested-action", doubtful > 0);

    gtk_widget_set_visible(self->decision, ids->len > 0);
    if (ids->len == 1)
        sw_label_printf(self->subject, _("Loop %d"), g_array_index(ids, int, 0));
    else
        sw_label_printf(self->subject, ngettext("%u Loop", "%u Loops", ids->len), ids->len);
}

static void decide(GtkWidget *widget, SwEditKind kind)
{
    SwLoopPanel *self = SW_LOOP_PANEL(widget);
    g_autoptr(GArray) ids = sw_loop_list_get_selected(self->list);
    sw_document_edit(self->document, &(SwEdit){kind, (const int *)ids->data, ids->len});
    sw_loop_list_advance(self->list);
}

static void on_accept(GtkWidget *widget, const char *action, GVariant *parameter)
{
    decide(widget, SW_EDIT_ACCEPT);
}

static void on_reject(GtkWidget *widget, const char *action, GVariant *parameter)
{
    decide(widget, SW_EDIT_REJECT);
}

static void on_remove(GtkWidget *widget, const char *action, GVariant *parameter)
{
    decide(widget, SW_EDIT_REMOVE);
}

static void on_next(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_loop_list_step(SW_LOOP_PANEL(widget)->list, 1);
}

static void on_previous(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_loop_list_step(SW_LOOP_PANEL(widget)->list, -1);
}

static void on_flip(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwLoopPanel *self = SW_LOOP_PANEL(widget);
    gboolean is_before = gtk_toggle_button_get_active(self->before);
    gtk_toggle_button_set_active(is_before ? self->after : self->before, TRUE);
}

static void sw_loop_panel_class_init(SwLoopPanelClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    g_type_ensure(SW_TYPE_KEYFRAME_CARD);
    g_type_ensure(SW_TYPE_LOOP_LIST);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("review/loop-panel.ui"));
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, all_count);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, proposed_count);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, accepted_count);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, rejected_count);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, subject);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, all_filter);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, proposed_filter);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, accepted_filter);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, rejected_filter);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, before);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, after);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, list);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, keyframe_card);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, decision);
    gtk_widget_class_bind_template_child(widget, SwLoopPanel, accept);
    gtk_widget_class_bind_template_callback(widget, compare);
    gtk_widget_class_bind_template_callback(widget, on_filter_toggled);
    gtk_widget_class_bind_template_callback(widget, update_decision);
    gtk_widget_class_install_action(widget, "loops.accept", NULL, on_accept);
    gtk_widget_class_install_action(widget, "loops.reject", NULL, on_reject);
    gtk_widget_class_install_action(widget, "loops.remove", NULL, on_remove);
    gtk_widget_class_install_action(widget, "loops.next", NULL, on_next);
    gtk_widget_class_install_action(widget, "loops.previous", NULL, on_previous);
    gtk_widget_class_install_action(widget, "loops.flip", NULL, on_flip);
}

static void sw_loop_panel_init(SwLoopPanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

void sw_loop_panel_attach(SwLoopPanel *self, SwDocument *document, SwViewer *viewer)
{
    self->document = document;
    self->viewer = viewer;
    sw_loop_list_attach(self->list, document);
    sw_keyframe_card_attach(self->keyframe_card, document);
    sw_document_watch(document, "map-changed", G_CALLBACK(on_map_changed), self);
    sw_document_watch(document, "selected", G_CALLBACK(on_selected), self);
}
