/* Finding, opening and mending a problem in the window, inside the test's own process. */
#include "mapper/torn.h"
#include "tree.h"
#include "window.h"

#define BROKEN "The map is broken"

static SwDesktop *desktop;

typedef struct {
    SwMap *truth;
    SwDocument *document;
    SwViewer *viewer;
    GtkWidget *page;
} Review;

static const SwAssessment *assessment_of(const Review *review)
{
    return sw_document_get_assessment(review->document);
}

static void await_broken(const Review *review)
{
    sw_tree_await(sw_tree_find_text("Review Problems") && sw_tree_find_text("Map broken"));
    g_assert_nonnull(sw_tree_find_text(BROKEN));
    g_assert_null(sw_tree_find_text("Map complete"));
    g_assert_cmpfloat(torn_measure(sw_document_get_map(review->document), review->truth), >, 40);
}

static void await_sound(const Review *review)
{
    sw_tree_await(sw_tree_find_text("Map complete"));
    g_assert_null(sw_tree_find_text(BROKEN));
    g_assert_null(sw_document_get_problem(review->document));
    SwComparison shown = sw_viewer_get_comparison(review->viewer);
    g_assert_false(sw_comparison_is_on(&shown));
}

static void await_mended(const Review *review)
{
    await_sound(review);
    g_assert_cmpfloat(torn_measure(sw_document_get_map(review->document), review->truth), <, 0.1);
}

static void undo(const Review *review)
{
    g_assert_true(gtk_widget_activate_action(review->page, "map.undo", NULL));
    await_broken(review);
}

static void assert_shows_sides(const Review *review)
{
    SwComparison shown = sw_viewer_get_comparison(review->viewer);
    g_assert_cmpint(shown.second, ==, review->truth->n_keyframes / 2);
    g_assert_cmpint(shown.first, ==, shown.second - 1);
    g_assert_cmpfloat(sw_vec3_norm(shown.first_from_second.translation), >, 50);
}

static void open_problem(const Review *review)
{
    sw_tree_press("Review Problems");
    g_assert_nonnull(sw_document_get_problem(review->document));
    g_assert_nonnull(sw_tree_find_text("Align the two sides"));
    assert_shows_sides(review);
}

static void align_by_keys(const Review *review)
{
    sw_tree_await(sw_tree_find_text("Tracking Lost"));
    sw_desktop_do(desktop, "search --onlyvisible --name torn windowfocus --sync key n");
    sw_tree_await(sw_document_get_problem(review->document));
    assert_shows_sides(review);
    sw_desktop_do(desktop, "key a");
    await_mended(review);
    g_assert_nonnull(sw_tree_find_text("No Problems"));
    undo(review);
}

static void align_by_hand(const Review *review)
{
    open_problem(review);
    sw_tree_press("By Hand");
    assert_shows_sides(review);
    sw_tree_press("Align Automatically");
    sw_tree_press("Add Loop");
    await_mended(review);
    undo(review);
}

static void dismiss_and_restore(const Review *review)
{
    open_problem(review);
    sw_tree_press("Dismiss");
    await_sound(review);
    g_assert_nonnull(sw_tree_find_text("1 problem was dismissed"));
    sw_tree_press("Restore");
    await_broken(review);
}

static void warn_before_export(const Review *review)
{
    g_assert_true(gtk_widget_activate_action(review->page, "map.export", NULL));
    GtkWidget *warning = sw_tree_find_id("broken");
    sw_tree_await(gtk_widget_get_mapped(warning));
    gtk_window_close(GTK_WINDOW(gtk_widget_get_root(warning)));
}

/* The selection stays with its problem when another comes before it. */
static void disable_a_step(const Review *review)
{
    open_problem(review);
    int keyframe = 1;
    sw_document_edit(review->document, &(SwEdit){SW_EDIT_DISABLE_STEP, &keyframe, 1});
    sw_tree_press("Keep");
    g_assert_cmpuint(assessment_of(review)->problems->len, ==, 2);
    g_assert_cmpint(sw_document_get_selection(review->document).problem, ==, 2);
    sw_document_select(review->document, (SwSelection){SW_NO_KEYFRAME, SW_NO_LOOP, 1});
    sw_tree_press("Show the Step");
    sw_tree_press("Enable Step");
    sw_tree_await(assessment_of(review)->problems->len == 1);
}

static void test_review(void)
{
    g_autofree char *path = sw_test_path("torn.scanweave");
    g_autoptr(SwMap) truth = torn_write(path, 1);
    SwMapper *mapper = sw_mapper_open(path, NULL);
    SwWindow *window = sw_window_present_new(GTK_APPLICATION(g_application_get_default()));
    SwMapPage *page = sw_window_show_project(window, mapper);
    Review review = {truth, sw_map_page_get_document(page), sw_map_page_get_viewer(page),
                     GTK_WIDGET(page)};
    await_broken(&review);
    align_by_keys(&review);
    align_by_hand(&review);
    dismiss_and_restore(&review);
    warn_before_export(&review);
    disable_a_step(&review);

    g_object_add_weak_pointer(G_OBJECT(mapper), (gpointer *)&mapper);
    g_object_unref(mapper);
    gtk_window_close(GTK_WINDOW(window));
    sw_tree_await(!g_atomic_pointer_get(&mapper));
}

int main(int argc, char **argv)
{
    desktop = sw_tree_init(&argc, &argv);
    if (!desktop)
        return 0;
    g_test_add_func("/problems/review", test_review);
    return g_test_run();
}
