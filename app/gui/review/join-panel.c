#include "review/join-panel.h"

#include "base/error.h"
#include "base/i18n.h"
#include "common/text.h"
#include "common/widget.h"
#include "mapper/mapper-async.h"

#define SCORE_DELAY 250    /* milliseconds after the last nudge */
#define LEAST_OVERLAP 0.05 /* below this, the other figures mean nothing */

struct _SwJoinPanel {
    GtkBox parent;

    AdwActionRow *first_row, *second_row;
    GtkAdjustment *first, *second; /* keyframes, or SW_NO_KEYFRAME */
    GtkWidget *tools, *add;
    GtkToggleButton *look, *move, *turn;
    GtkSpinner *spinner;
    GtkLabel *score, *doubt;

    SwDocument *document;
    SwViewer *viewer;
    gboolean has_begun;
    GCancellable *joining; /* NULL unless the engine is at work */
    guint score_source;
    SwEdge loop; /* what Add adds, while that is enabled */
};

G_DEFINE_FINAL_TYPE(SwJoinPanel, sw_join_panel, GTK_TYPE_BOX)

static guint done_signal;

static int keyframe_in(GtkAdjustment *end)
{
    return (int)gtk_adjustment_get_value(end);
}

static void stop_work(SwJoinPanel *self)
{
    g_cancellable_cancel(self->joining);
    g_clear_object(&self->joining);
    g_clear_handle_id(&self->score_source, g_source_remove);
}

/* The clouds no longer lie as they were scored. */
static void drop_score(SwJoinPanel *self, const char *status)
{
    stop_work(self);
    gtk_spinner_stop(self->spinner);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "join.add", FALSE);
    sw_label_offer(self->score, status);
    sw_label_offer(self->doubt, NULL);
}

static void show_loop(SwJoinPanel *self)
{
    const SwEdge *loop = &self->loop;
    SwComparison comparison = sw_viewer_get_comparison(self->viewer);
    comparison.first_from_second =
        loop->from == comparison.first ? loop->from_from_to : sw_pose_inverse(loop->from_from_to);
    sw_viewer_set_comparison(self->viewer, &comparison);

    g_autofree char *residual = sw_format_length(loop->residual);
    g_autofree char *shift = sw_format_length(loop->shift);
    sw_label_printf(self->score, _("Overlap %.0f%% · residual %s\nMoves the map %s"),
                    100 * loop->overlap, residual, shift);
    const char *doubt =
        loop->overlap < LEAST_OVERLAP
            ? _("The two clouds hardly touch. Align them, or choose other keyframes.")
            : sw_doubt_describe(loop->doubt);
    sw_label_offer(self->doubt, doubt);
    sw_widget_set_css_class(self->add, "suggested-action", !doubt);
    gtk_widget_action_set_enabled(GTK_WIDGET(self), "join.add", TRUE);
}

static void on_joined(GObject *mapper, GAsyncResult *result, gpointer data)
{
    g_autoptr(SwJoinPanel) self = data;
    g_autoptr(GError) error = NULL;
    sw_mapper_join_finish(SW_MAPPER(mapper), result, &self->loop, &error);
    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        return;
    drop_score(self, _("No match"));
    if (g_error_matches(error, SW_ERROR, SW_ERROR_FAILED))
        sw_label_offer(self->doubt,
                       _("Move and turn the orange cloud onto the blue, then refine."));
    else if (error)
        sw_label_offer(self->doubt, error->message);
    else
        show_loop(self);
}

static void join(SwJoinPanel *self, SwJoinMode mode)
{
    drop_score(self, mode == SW_JOIN_SCORE ? _("Scoring…") : _("Aligning…"));
    gtk_spinner_start(self->spinner);
    SwComparison shown = sw_viewer_get_comparison(self->viewer);
    self->joining = g_cancellable_new();
    sw_mapper_join_async(sw_document_get_mapper(self->document),
                         &(SwJoin){shown.first, shown.second, mode, shown.first_from_second},
                         self->joining, on_joined, g_object_ref(self));
}

static gboolean on_score_due(gpointer self)
{
    join(self, SW_JOIN_SCORE);
    return G_SOURCE_REMOVE;
}

static void score_soon(SwJoinPanel *self)
{
    drop_score(self, _("Scoring…"));
    self->score_source = g_timeout_add(SCORE_DELAY, on_score_due, self);
}

static void describe_end(const SwMap *map, AdwActionRow *row, int keyframe)
{
    g_autofree char *moment = keyframe == SW_NO_KEYFRAME ? NULL : sw_describe_moment(map, keyframe);
    adw_action_row_set_subtitle(row, moment ? moment : _("Not chosen"));
}

static void on_ends_changed(SwJoinPanel *self)
{
    if (!self->has_begun)
        return;
    const SwMap *map = sw_document_get_map(self->document);
    int first = keyframe_in(self->first), second = keyframe_in(self->second);
    describe_end(map, self->first_row, first);
    describe_end(map, self->second_row, second);
    gboolean is_pair = first != second && first != SW_NO_KEYFRAME && second != SW_NO_KEYFRAME;
    gtk_widget_set_sensitive(self->tools, is_pair);
    if (!is_pair) {
        drop_score(self, NULL);
        sw_viewer_set_comparison(self->viewer, NULL);
        return;
    }
    SwPose pose = sw_pose_between(map->keyframes[first].map_from_keyframe,
                                  map->keyframes[second].map_from_keyframe);
    sw_viewer_set_comparison(self->viewer, &(SwComparison){first, second, pose});
    sw_viewer_visit_keyframe(self->viewer, first);
    score_soon(self);
}

static void on_selected(SwJoinPanel *self)
{
    int keyframe = sw_document_get_selection(self->document).keyframe;
    if (!self->has_begun || keyframe == SW_NO_KEYFRAME)
        return;
    if (keyframe_in(self->first) == SW_NO_KEYFRAME) {
        gtk_adjustment_set_value(self->first, keyframe);
    } else {
        /* Its mark has the first's colour, and the comparison now shows both. */
        sw_document_select(self->document, SW_NO_SELECTION);
        gtk_adjustment_set_value(self->second, keyframe);
    }
}

static void on_map_changed(SwJoinPanel *self)
{
    double last = sw_document_get_map(self->document)->n_keyframes - 1.0;
    gtk_adjustment_set_upper(self->first, last);
    gtk_adjustment_set_upper(self->second, last);
}

/* An end that is not chosen is blank. */
static gboolean write_end(SwJoinPanel *self, GtkSpinButton *button)
{
    if (gtk_spin_button_get_value_as_int(button) != SW_NO_KEYFRAME)
        return FALSE;
    gtk_editable_set_text(GTK_EDITABLE(button), "");
    return TRUE;
}

static int read_end(SwJoinPanel *self, double *value, GtkEditable *button)
{
    if (!sw_parse_number(gtk_editable_get_text(button), value))
        *value = SW_NO_KEYFRAME;
    *value = round(*value);
    return TRUE;
}

static void on_drag_mode_toggled(SwJoinPanel *self)
{
    SwDragMode mode = gtk_toggle_button_get_active(self->move) ? SW_DRAG_MOVE : SW_DRAG_CAMERA;
    sw_viewer_set_drag_mode(self->viewer,
                            gtk_toggle_button_get_active(self->turn) ? SW_DRAG_TURN : mode);
}

void sw_join_panel_begin(SwJoinPanel *self)
{
    int keyframe = sw_document_get_selection(self->document).keyframe;
    const SwMapProblem *problem = sw_document_get_problem(self->document);
    gboolean has_sides = problem && sw_map_problem_has_sides(problem);
    int first = has_sides ? problem->first : keyframe;
    int second = has_sides ? problem->second : SW_NO_KEYFRAME;
    sw_document_select(self->document, (SwSelection){keyframe, SW_NO_LOOP});
    gtk_adjustment_set_value(self->second, second);
    gtk_adjustment_set_value(self->first, first);
    self->has_begun = TRUE;
    on_ends_changed(self);
}

gboolean sw_join_panel_end(SwJoinPanel *self)
{
    if (!self->has_begun)
        return FALSE;
    self->has_begun = FALSE;
    drop_score(self, NULL);
    gtk_toggle_button_set_active(self->look, TRUE);
    sw_viewer_set_comparison(self->viewer, NULL);
    sw_document_select(self->document, SW_NO_SELECTION);
    g_signal_emit(self, done_signal, 0);
    return TRUE;
}

static void on_align(GtkWidget *widget, const char *action, GVariant *parameter)
{
    join(SW_JOIN_PANEL(widget), SW_JOIN_SEARCH);
}

static void on_refine(GtkWidget *widget, const char *action, GVariant *parameter)
{
    join(SW_JOIN_PANEL(widget), SW_JOIN_REFINE);
}

static void on_add(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwJoinPanel *self = SW_JOIN_PANEL(widget);
    sw_document_edit(self->document, &(SwEdit){SW_EDIT_ADD, .loop = self->loop});
    sw_join_panel_end(self);
}

static void sw_join_panel_unroot(GtkWidget *widget)
{
    stop_work(SW_JOIN_PANEL(widget));
    GTK_WIDGET_CLASS(sw_join_panel_parent_class)->unroot(widget);
}

static void sw_join_panel_class_init(SwJoinPanelClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    widget->unroot = sw_join_panel_unroot;
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("review/join-panel.ui"));
    gtk_widget_class_bind_template_child(widget, SwJoinPanel, first_row);
    gtk_widget_class_bind_template_child(widget, SwJoinPanel, second_row);
    gtk_widget_class_bind_template_child(widget, SwJoinPanel, first);
    gtk_widget_class_bind_template_child(widget, SwJoinPanel, second);
    gtk_widget_class_bind_template_child(widget, SwJoinPanel, tools);
    gtk_widget_class_bind_template_child(widget, SwJoinPanel, add);
    gtk_widget_class_bind_template_child(widget, SwJoinPanel, look);
    gtk_widget_class_bind_template_child(widget, SwJoinPanel, move);
    gtk_widget_class_bind_template_child(widget, SwJoinPanel, turn);
    gtk_widget_class_bind_template_child(widget, SwJoinPanel, spinner);
    gtk_widget_class_bind_template_child(widget, SwJoinPanel, score);
    gtk_widget_class_bind_template_child(widget, SwJoinPanel, doubt);
    gtk_widget_class_bind_template_callback(widget, on_ends_changed);
    gtk_widget_class_bind_template_callback(widget, on_drag_mode_toggled);
    gtk_widget_class_bind_template_callback(widget, read_end);
    gtk_widget_class_bind_template_callback(widget, write_end);
    gtk_widget_class_bind_template_callback(widget, sw_join_panel_end);
    gtk_widget_class_install_action(widget, "join.align", NULL, on_align);
    gtk_widget_class_install_action(widget, "join.refine", NULL, on_refine);
    gtk_widget_class_install_action(widget, "join.add", NULL, on_add);
    done_signal = g_signal_new("done", SW_TYPE_JOIN_PANEL, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                               G_TYPE_NONE, 0);
}

static void sw_join_panel_init(SwJoinPanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

void sw_join_panel_attach(SwJoinPanel *self, SwDocument *document, SwViewer *viewer)
{
    self->document = document;
    self->viewer = viewer;
    g_signal_connect_object(viewer, "nudged", G_CALLBACK(score_soon), self, G_CONNECT_SWAPPED);
    sw_document_watch(document, "map-changed", G_CALLBACK(on_map_changed), self);
    sw_document_watch(document, "selected", G_CALLBACK(on_selected), self);
}
