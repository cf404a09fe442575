#include "review/review-row.h"

#include "base/i18n.h"
#include "common/text.h"
#include "common/widget.h"
#include "map/document.h"

struct _SwReviewRow {
    GtkBox parent;

    GtkWidget *dot;
    GtkLabel *title, *state, *figures, *doubt;
};

G_DEFINE_FINAL_TYPE(SwReviewRow, sw_review_row, GTK_TYPE_BOX)

static const char *describe_state(const SwEdge *loop)
{
    gboolean by_person = loop->decided_by == SW_DECIDED_BY_PERSON;
    if (loop->state == SW_EDGE_ACCEPTED && loop->origin == SW_EDGE_MANUAL)
        return _("Added by you");
    if (loop->state == SW_EDGE_ACCEPTED)
        return by_person ? _("Accepted by you") : _("Accepted");
    if (loop->state == SW_EDGE_REJECTED)
        return by_person ? _("Rejected by you") : _("Rejected");
    return _("To review");
}

void sw_review_row_show_loop(SwReviewRow *self, const SwMap *map, const SwEdge *loop)
{
    sw_label_printf(self->title, _("Loop %d"), loop->id);
    sw_label_offer(self->state, describe_state(loop));
    gtk_widget_set_css_classes(self->dot,
                               (const char *[]){"dot", sw_edge_state_name(loop->state), NULL});

    g_autofree char *from = sw_describe_moment(map, loop->from);
    g_autofree char *to = sw_describe_moment(map, loop->to);
    g_autofree char *shift = sw_format_length(loop->shift);
    g_autofree char *residual = sw_format_length(loop->residual);
    /* Translators: the first two are moments in the recording, such as 0:32. */
    sw_label_printf(self->figures,
                    _("Joins %s and %s · moves the map %s\nOverlap %.0f%% · residual %s"), from, to,
                    shift, 100 * loop->overlap, residual);
    sw_label_offer(self->doubt, loop->state == SW_EDGE_PROPOSED ? sw_doubt_describe(loop->doubt)
                                                                : sw_edge_warning(loop));
}

void sw_review_row_show_problem(SwReviewRow *self, const SwMapProblem *problem)
{
    sw_label_offer(self->title, sw_map_problem_title(problem));
    gtk_widget_set_css_classes(
        self->dot, (const char *[]){"dot", problem->is_fatal ? "broken" : "doubtful", NULL});

    g_autofree char *from = sw_format_clock(problem->from_elapsed);
    g_autofree char *to = sw_format_clock(problem->to_elapsed);
    g_autofree char *span = g_strjoin("–", from, g_str_equal(from, to) ? NULL : to, NULL);
    sw_label_offer(self->state, span);
    g_autofree char *fault = sw_map_problem_describe(problem);
    sw_label_offer(self->figures, fault);
    sw_label_offer(self->doubt, NULL);
}

static void sw_review_row_class_init(SwReviewRowClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("review/review-row.ui"));
    gtk_widget_class_bind_template_child(widget, SwReviewRow, dot);
    gtk_widget_class_bind_template_child(widget, SwReviewRow, title);
    gtk_widget_class_bind_template_child(widget, SwReviewRow, state);
    gtk_widget_class_bind_template_child(widget, SwReviewRow, figures);
    gtk_widget_class_bind_template_child(widget, SwReviewRow, doubt);
}

static void sw_review_row_init(SwReviewRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
