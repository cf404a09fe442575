#include "review/problem-panel.h"

#include "base/i18n.h"
#include "common/rows.h"
#include "common/text.h"
#include "common/widget.h"
#include "review/review-row.h"

struct _SwProblemPanel {
    GtkBox parent;

    GtkStack *pages;
    AdwStatusPage *empty_page;
    GtkScrolledWindow *scroller;
    GtkListBox *rows;
    GtkLabel *verdict, *subject, *advice, *dismissed;
    GtkWidget *actions, *align, *by_hand, *restore, *align_all;
    GtkButton *show_edge;

    SwDocument *document;
    SwViewer *viewer;
    SwJobBar *bar;
    gboolean is_updating; /* the rows' selection is being set by us, and not by the user */
    gboolean is_comparing;
};

G_DEFINE_FINAL_TYPE(SwProblemPanel, sw_problem_panel, GTK_TYPE_BOX)

static int count_problems(SwProblemPanel *self)
{
    return (int)sw_document_get_assessment(self->document)->problems->len;
}

static int selected_number(SwProblemPanel *self)
{
    return sw_document_get_selection(self->document).problem;
}

static void select_number(SwProblemPanel *self, int number)
{
    sw_document_select(self->document, (SwSelection){SW_NO_KEYFRAME, SW_NO_LOOP, number});
}

static void on_row_selected(SwProblemPanel *self, GtkListBoxRow *row)
{
    if (row && !self->is_updating)
        select_number(self, gtk_list_box_row_get_index(row) + 1);
}

/* The two sides lie as the map has them. */
static void compare(SwProblemPanel *self)
{
    const SwMapProblem *problem = sw_document_get_problem(self->document);
    gboolean was_comparing = self->is_comparing;
    self->is_comparing = problem && sw_map_problem_has_sides(problem);
    if (self->is_comparing) {
        const SwMapKeyframe *keyframes = sw_document_get_map(self->document)->keyframes;
        SwPose pose = sw_pose_between(keyframes[problem->first].map_from_keyframe,
                                      keyframes[problem->second].map_from_keyframe);
        sw_viewer_set_comparison(self->viewer,
                                 &(SwComparison){problem->first, problem->second, pose, TRUE});
    } else if (was_comparing && sw_viewer_get_comparison(self->viewer).is_of_problem) {
        sw_viewer_set_comparison(self->viewer, NULL);
    }
}

/* Both sides come into view, however far apart they lie. */
static void visit(SwProblemPanel *self, const SwMapProblem *problem)
{
    const SwMap *map = sw_document_get_map(self->document);
    if (map->n_points == 0)
        return;
    const SwMapKeyframe *first = &map->keyframes[problem->first];
    SwVec3 a = first->map_from_keyframe.translation;
    SwVec3 b = map->keyframes[problem->second].map_from_keyframe.translation;
    sw_viewer_visit(self->viewer,
                    (SwSphere){sw_pose_apply(map->world_from_map, sw_vec3_lerp(a, b, 0.5)),
                               first->keyframe->scene_size + sw_vec3_distance(a, b) / 2});
}

static void update_actions(SwProblemPanel *self)
{
    GtkWidget *widget = GTK_WIDGET(self);
    const SwAssessment *assessment = sw_document_get_assessment(self->document);
    const SwMapProblem *problem = sw_document_get_problem(self->document);
    gboolean is_editable = sw_document_is_editable(self->document);
    gboolean can_align = is_editable && !sw_job_bar_is_busy(self->bar), any_sides = FALSE;
    gboolean has_sides = problem && sw_map_problem_has_sides(problem);
    for (guint place = 0; place < assessment->problems->len; place++)
        any_sides |= sw_map_problem_has_sides(sw_assessment_problem(assessment, place));
    gtk_widget_action_set_enabled(widget, "problems.align", can_align && has_sides);
    gtk_widget_action_set_enabled(widget, "problems.align-all", can_align && any_sides);
    gtk_widget_action_set_enabled(widget, "problems.by-hand", is_editable && has_sides);
    gtk_widget_action_set_enabled(widget, "problems.show-edge", problem && problem->edge != 0);
    gtk_widget_action_set_enabled(widget, "problems.dismiss",
                                  is_editable && problem && sw_map_problem_is_dismissible(problem));
    gtk_widget_action_set_enabled(widget, "problems.restore", is_editable);
}

static void show_selection(SwProblemPanel *self)
{
    const SwMapProblem *problem = sw_document_get_problem(self->document);
    self->is_updating = TRUE;
    gtk_list_box_select_row(self->rows,
                            gtk_list_box_get_row_at_index(self->rows, selected_number(self) - 1));
    self->is_updating = FALSE;
    update_actions(self);
    compare(self);
    gtk_widget_set_visible(self->actions, problem != NULL);
    if (!problem)
        return;
    sw_label_offer(self->subject, sw_map_problem_title(problem));
    sw_label_offer(self->advice, sw_map_problem_advise(problem));
    gtk_widget_set_visible(self->align, sw_map_problem_has_sides(problem));
    gtk_widget_set_visible(self->by_hand, sw_map_problem_has_sides(problem));
    gtk_widget_set_visible(GTK_WIDGET(self->show_edge), problem->edge != 0);
    gtk_button_set_label(self->show_edge,
                         problem->edge > 0 ? _("Show the Loop") : _("Show the Step"));
}

static void on_selected(SwProblemPanel *self)
{
    show_selection(self);
    GtkListBoxRow *row = gtk_list_box_get_selected_row(self->rows);
    graphene_rect_t box;
    if (!row)
        return;
    visit(self, sw_document_get_problem(self->document));
    if (gtk_widget_compute_bounds(GTK_WIDGET(row), GTK_WIDGET(self->rows), &box))
        gtk_adjustment_clamp_page(gtk_scrolled_window_get_vadjustment(self->scroller), box.origin.y,
                                  box.origin.y + box.size.height);
}

static void show_rows(SwProblemPanel *self, const SwAssessment *assessment)
{
    self->is_updating = TRUE;
    sw_list_box_truncate(self->rows, assessment->problems->len);
    for (int place = 0; place < count_problems(self); place++) {
        if (!gtk_list_box_get_row_at_index(self->rows, place))
            gtk_list_box_append(self->rows, g_object_new(SW_TYPE_REVIEW_ROW, NULL));
        GtkWidget *row =
            gtk_list_box_row_get_child(gtk_list_box_get_row_at_index(self->rows, place));
        sw_review_row_show_problem(SW_REVIEW_ROW(row), sw_assessment_problem(assessment, place));
    }
    self->is_updating = FALSE;
}

static void on_map_changed(SwProblemPanel *self)
{
    const SwAssessment *assessment = sw_document_get_assessment(self->document);
    show_rows(self, assessment);
    gtk_stack_set_visible_child_name(self->pages, count_problems(self) > 0 ? "list" : "empty");
    /* The page has a banner for a broken map. */
    sw_label_offer(self->verdict,
                   assessment->verdict == SW_MAP_CHECK ? sw_assessment_describe(assessment) : NULL);
    g_autofree char *markup = g_markup_escape_text(sw_assessment_describe(assessment), -1);
    adw_status_page_set_description(self->empty_page, markup);

    guint count = assessment->dismissed->len;
    sw_label_printf(self->dismissed,
                    ngettext("%u problem was dismissed", "%u problems were dismissed", count),
                    count);
    gtk_widget_set_visible(self->restore, count > 0);
    gtk_widget_set_visible(self->align_all, count_problems(self) > 1);
    show_selection(self);
}

static void on_align(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwProblemPanel *self = SW_PROBLEM_PANEL(widget);
    sw_job_bar_align(self->bar, self->document, sw_document_get_problem(self->document), 1);
}

static void on_align_all(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwProblemPanel *self = SW_PROBLEM_PANEL(widget);
    const GArray *problems = sw_document_get_assessment(self->document)->problems;
    sw_job_bar_align(self->bar, self->document, (const SwMapProblem *)problems->data,
                     problems->len);
}

static void on_by_hand(GtkWidget *widget, const char *action, GVariant *parameter)
{
    gtk_widget_activate_action(widget, "map.join", NULL);
}

static void on_show_edge(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwDocument *document = SW_PROBLEM_PANEL(widget)->document;
    int edge = sw_document_get_problem(document)->edge;
    sw_document_select(document, edge > 0 ? (SwSelection){SW_NO_KEYFRAME, edge}
                                          : (SwSelection){-edge, SW_NO_LOOP});
}

static void on_dismiss(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwProblemPanel *self = SW_PROBLEM_PANEL(widget);
    sw_document_edit(self->document, &(SwEdit){SW_EDIT_DISMISS_PROBLEMS,
                                               .problems = sw_document_get_problem(self->document),
                                               .n_problems = 1});
    int number = selected_number(self);
    select_number(self, number < count_problems(self) ? number + 1 : SW_NO_PROBLEM);
}

static void on_restore(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_document_edit(SW_PROBLEM_PANEL(widget)->document, &(SwEdit){SW_EDIT_RESTORE_PROBLEMS});
}

static void on_step(GtkWidget *widget, const char *action, GVariant *parameter)
{
    SwProblemPanel *self = SW_PROBLEM_PANEL(widget);
    int number = selected_number(self) + (g_str_equal(action, "problems.next") ? 1 : -1);
    if (count_problems(self) > 0)
        select_number(self, CLAMP(number, 1, count_problems(self)));
}

static void sw_problem_panel_class_init(SwProblemPanelClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("review/problem-panel.ui"));
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, pages);
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, empty_page);
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, scroller);
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, rows);
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, verdict);
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, subject);
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, advice);
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, dismissed);
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, actions);
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, align);
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, by_hand);
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, restore);
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, align_all);
    gtk_widget_class_bind_template_child(widget, SwProblemPanel, show_edge);
    gtk_widget_class_bind_template_callback(widget, on_row_selected);
    gtk_widget_class_install_action(widget, "problems.align", NULL, on_align);
    gtk_widget_class_install_action(widget, "problems.align-all", NULL, on_align_all);
    gtk_widget_class_install_action(widget, "problems.by-hand", NULL, on_by_hand);
    gtk_widget_class_install_action(widget, "problems.show-edge", NULL, on_show_edge);
    gtk_widget_class_install_action(widget, "problems.dismiss", NULL, on_dismiss);
    gtk_widget_class_install_action(widget, "problems.restore", NULL, on_restore);
    gtk_widget_class_install_action(widget, "problems.next", NULL, on_step);
    gtk_widget_class_install_action(widget, "problems.previous", NULL, on_step);
}

static void sw_problem_panel_init(SwProblemPanel *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}

void sw_problem_panel_attach(SwProblemPanel *self, SwDocument *document, SwViewer *viewer,
                             SwJobBar *bar)
{
    self->document = document;
    self->viewer = viewer;
    self->bar = bar;
    g_signal_connect_object(bar, "notify::visible", G_CALLBACK(update_actions), self,
                            G_CONNECT_SWAPPED);
    sw_document_watch(document, "map-changed", G_CALLBACK(on_map_changed), self);
    sw_document_watch(document, "selected", G_CALLBACK(on_selected), self);
}
