#include "loop-row.h"

#include "base/i18n.h"
#include "dialogs.h"

struct _SwLoopRow {
    GtkBox parent;

    GtkWidget *dot, *accept, *reject;
    GtkLabel *title, *state, *figures, *doubt;
};

G_DEFINE_FINAL_TYPE(SwLoopRow, sw_loop_row, GTK_TYPE_BOX)

static const char *describe_state(const SwEdge *loop)
{
    gboolean by_person = loop->decided_by == SW_DECIDED_BY_PERSON;
    if (loop->state == SW_EDGE_ACCEPTED)
        return by_person ? _("Accepted by you") : _("Accepted");
    if (loop->state == SW_EDGE_REJECTED)
        return by_person ? _("Rejected by you") : _("Rejected");
    return _("To review");
}

static int seconds_in(const SwMap *map, int keyframe)
{
    return (int)(map->keyframes[keyframe].keyframe->time - map->keyframes[0].keyframe->time);
}

static void aim_button(GtkWidget *button, const char *action, int id, gboolean is_current)
{
    gtk_actionable_set_action_target(GTK_ACTIONABLE(button), "i", id);
    gtk_actionable_set_action_name(GTK_ACTIONABLE(button), action);
    if (is_current)
        gtk_widget_add_css_class(button, "current");
    else
        gtk_widget_remove_css_class(button, "current");
}

void sw_loop_row_show(SwLoopRow *self, const SwMap *map, const SwEdge *loop)
{
    g_autofree char *title = g_strdup_printf(_("Loop %d"), loop->id);
    gtk_label_set_text(self->title, title);
    gtk_label_set_text(self->state, describe_state(loop));
    gtk_widget_set_css_classes(self->dot,
                               (const char *[]){"loop-dot", sw_edge_state_name(loop->state), NULL});

    int from = seconds_in(map, loop->from), to = seconds_in(map, loop->to);
    g_autofree char *figures = g_strdup_printf(
        /* Translators: the first two figures are minutes and seconds into the recording. */
        _("Joins %d:%02d and %d:%02d · shift %.2f m\nOverlap %.0f%% · residual %.1f cm"), from / 60,
        from % 60, to / 60, to % 60, loop->shift, 100 * loop->overlap, 100 * loop->residual);
    gtk_label_set_text(self->figures, figures);

    const char *doubt =
        loop->state == SW_EDGE_PROPOSED ? sw_doubt_describe(loop->doubt) : sw_edge_warning(loop);
    gtk_label_set_text(self->doubt, doubt ? doubt : "");
    gtk_widget_set_visible(GTK_WIDGET(self->doubt), doubt != NULL);

    aim_button(self->accept, "map.accept", loop->id, loop->state == SW_EDGE_ACCEPTED);
    aim_button(self->reject, "map.reject", loop->id, loop->state == SW_EDGE_REJECTED);
}

static void sw_loop_row_class_init(SwLoopRowClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("loop-row.ui"));
    gtk_widget_class_bind_template_child(widget, SwLoopRow, dot);
    gtk_widget_class_bind_template_child(widget, SwLoopRow, accept);
    gtk_widget_class_bind_template_child(widget, SwLoopRow, reject);
    gtk_widget_class_bind_template_child(widget, SwLoopRow, title);
    gtk_widget_class_bind_template_child(widget, SwLoopRow, state);
    gtk_widget_class_bind_template_child(widget, SwLoopRow, figures);
    gtk_widget_class_bind_template_child(widget, SwLoopRow, doubt);
}

static void sw_loop_row_init(SwLoopRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
