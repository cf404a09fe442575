#include "review/loop-list.h"

#include "base/i18n.h"
#include "common/widget.h"
#include "review/queue.h"
#include "review/review-row.h"

struct _SwLoopList {
    AdwBin parent;

    GtkStack *pages;
    AdwStatusPage *empty_page;
    GtkWidget *view;
    GtkSelectionModel *selection;
    GtkStringList *rows; /* blank: a row shows the loop at its place in the queue */

    SwDocument *document;
    int filter;
    GArray *queue;
    GPtrArray *bound;     /* the GtkListItems that show a loop */
    gboolean is_updating; /* the rows' selection is being set by us, and not by the user */
};

G_DEFINE_FINAL_TYPE(SwLoopList, sw_loop_list, ADW_TYPE_BIN)

static guint changed_signal;

static void show_item(gpointer item, gpointer data)
{
    SwLoopList *self = data;
    const SwMap *map = sw_document_get_map(self->document);
    guint place = gtk_list_item_get_position(item);
    if (place < self->queue->len)
        sw_review_row_show_loop(SW_REVIEW_ROW(gtk_list_item_get_child(item)), map,
                                sw_map_find_edge(map, g_array_index(self->queue, int, place)));
}

static void on_setup(SwLoopList *self, GtkListItem *item)
{
    gtk_list_item_set_child(item, g_object_new(SW_TYPE_REVIEW_ROW, NULL));
}

static void on_bind(SwLoopList *self, GtkListItem *item)
{
    g_ptr_array_add(self->bound, item);
    show_item(item, self);
}

static void on_unbind(SwLoopList *self, GtkListItem *item)
{
    g_ptr_array_remove_fast(self->bound, item);
}

GArray *sw_loop_list_get_selected(SwLoopList *self)
{
    GArray *ids = g_array_new(FALSE, FALSE, sizeof(int));
    for (guint i = 0; i < self->queue->len; i++) {
        if (gtk_selection_model_is_selected(self->selection, i))
            g_array_append_val(ids, g_array_index(self->queue, int, i));
    }
    return ids;
}

/* -1 if it is not there. */
static int place_in(const GArray *ids, int id)
{
    for (int i = 0; i < (int)ids->len; i++) {
        if (g_array_index(ids, int, i) == id)
            return i;
    }
    return -1;
}

static void select_loop(SwLoopList *self, int id)
{
    sw_document_select(self->document, (SwSelection){SW_NO_KEYFRAME, id});
}

static void on_selection_changed(SwLoopList *self)
{
    if (self->is_updating)
        return;
    g_autoptr(GArray) ids = sw_loop_list_get_selected(self);
    int current = sw_document_get_selection(self->document).loop;
    if (ids->len > 0 && place_in(ids, current) < 0)
        select_loop(self, g_array_index(ids, int, 0));
    else if (ids->len == 0 && current != SW_NO_LOOP)
        select_loop(self, SW_NO_LOOP);
    g_signal_emit(self, changed_signal, 0);
}

static void select_rows(SwLoopList *self, const int *ids, guint count)
{
    g_autoptr(GtkBitset) all = gtk_bitset_new_range(0, self->queue->len);
    g_autoptr(GtkBitset) selected = gtk_bitset_new_empty();
    for (guint i = 0; i < count; i++) {
        int place = place_in(self->queue, ids[i]);
        if (place >= 0)
            gtk_bitset_add(selected, place);
    }
    self->is_updating = TRUE;
    gtk_selection_model_set_selection(self->selection, selected, all);
    self->is_updating = FALSE;
    g_signal_emit(self, changed_signal, 0);
}

static void update_rows(SwLoopList *self)
{
    const SwMap *map = sw_document_get_map(self->document);
    g_autoptr(GArray) selected = sw_loop_list_get_selected(self);
    g_autoptr(GArray) before = self->queue;
    self->queue = sw_queue_list(map, self->filter);

    self->is_updating = TRUE;
    for (guint i = before->len; i < self->queue->len; i++)
        gtk_string_list_append(self->rows, "");
    if (before->len > self->queue->len)
        gtk_string_list_splice(self->rows, self->queue->len, before->len - self->queue->len, NULL);
    g_ptr_array_foreach(self->bound, show_item, self);
    select_rows(self, (const int *)selected->data, selected->len);

    gtk_stack_set_visible_child_name(self->pages, self->queue->len ? "list" : "empty");
    adw_status_page_set_title(self->empty_page, map->n_loops ? _("No Such Loops") : _("No Loops"));
}

static void scroll_to(SwLoopList *self, guint place)
{
    gtk_widget_activate_action(self->view, "list.scroll-to-item", "u", place);
}

static void follow_document(SwLoopList *self)
{
    SwSelection selection = sw_document_get_selection(self->document);
    int place = place_in(self->queue, selection.loop);
    if (place < 0 || !gtk_selection_model_is_selected(self->selection, place))
        select_rows(self, &selection.loop, 1);
    if (place >= 0)
        scroll_to(self, place);
    else if (selection.keyframe != SW_NO_KEYFRAME && self->queue->len > 0)
        scroll_to(self, sw_queue_find_near(sw_document_get_map(self->document), self->queue,
                                           selection.keyframe));
}

void sw_loop_list_attach(SwLoopList *self, SwDocument *document)
{
    self->document = document;
    sw_document_watch(document, "map-changed", G_CALLBACK(update_rows), self);
    sw_document_watch(document, "selected", G_CALLBACK(follow_document), self);
}

void sw_loop_list_set_filter(SwLoopList *self, int filter)
{
    self->filter = filter;
    update_rows(self);
    follow_document(self);
}

void sw_loop_list_step(SwLoopList *self, int step)
{
    int place = place_in(self->queue, sw_document_get_selection(self->document).loop) + step;
    if (self->queue->len > 0)
        select_loop(self,
                    g_array_index(self->queue, int, CLAMP(place, 0, (int)self->queue->len - 1)));
}

void sw_loop_list_advance(SwLoopList *self)
{
    g_autoptr(GtkBitset) selected = gtk_selection_model_get_selection(self->selection);
    select_loop(self, sw_queue_next(sw_document_get_map(self->document), self->queue,
                                    gtk_bitset_get_maximum(selected)));
}

static void sw_loop_list_finalize(GObject *object)
{
    SwLoopList *self = SW_LOOP_LIST(object);
    g_array_unref(self->queue);
    g_ptr_array_unref(self->bound);
    G_OBJECT_CLASS(sw_loop_list_parent_class)->finalize(object);
}

static void sw_loop_list_class_init(SwLoopListClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    G_OBJECT_CLASS(klass)->finalize = sw_loop_list_finalize;
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("review/loop-list.ui"));
    gtk_widget_class_bind_template_child(widget, SwLoopList, pages);
    gtk_widget_class_bind_template_child(widget, SwLoopList, empty_page);
    gtk_widget_class_bind_template_child(widget, SwLoopList, view);
    gtk_widget_class_bind_template_child(widget, SwLoopList, selection);
    gtk_widget_class_bind_template_child(widget, SwLoopList, rows);
    gtk_widget_class_bind_template_callback(widget, on_setup);
    gtk_widget_class_bind_template_callback(widget, on_bind);
    gtk_widget_class_bind_template_callback(widget, on_unbind);
    gtk_widget_class_bind_template_callback(widget, on_selection_changed);
    changed_signal = g_signal_new("changed", SW_TYPE_LOOP_LIST, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 0);
}

static void sw_loop_list_init(SwLoopList *self)
{
    self->filter = SW_ANY_STATE;
    self->queue = g_array_new(FALSE, FALSE, sizeof(int));
    self->bound = g_ptr_array_new();
    gtk_widget_init_template(GTK_WIDGET(self));
}
