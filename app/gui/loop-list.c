#include "loop-list.h"

#include "base/i18n.h"
#include "dialogs.h"
#include "loop-row.h"

struct _SwLoopList {
    GtkBox parent;

    GtkLabel *counts;
    GtkStack *pages;
    GtkStringList *ids; /* of the loops, in decimal; all else is looked up in the map */

    SwMap *map;
    GPtrArray *bound; /* the GtkListItems that show a loop */
};

G_DEFINE_FINAL_TYPE(SwLoopList, sw_loop_list, GTK_TYPE_BOX)

static guint selected_signal;

static int parse_id(const char *text)
{
    return (int)g_ascii_strtoll(text, NULL, 10);
}

static void show_item(gpointer item, gpointer data)
{
    SwLoopList *self = data;
    int id = parse_id(gtk_string_object_get_string(gtk_list_item_get_item(item)));
    const SwEdge *loop = sw_map_find_edge(self->map, id);
    if (loop)
        sw_loop_row_show(SW_LOOP_ROW(gtk_list_item_get_child(item)), self->map, loop);
}

static void on_setup(SwLoopList *self, GtkListItem *item)
{
    gtk_list_item_set_child(item, g_object_new(SW_TYPE_LOOP_ROW, NULL));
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

static void on_selected(SwLoopList *self, GParamSpec *property, GtkSingleSelection *selection)
{
    GtkStringObject *id = gtk_single_selection_get_selected_item(selection);
    g_signal_emit(self, selected_signal, 0, id ? parse_id(gtk_string_object_get_string(id)) : -1);
}

/* Keeps the rows that are still right, and replaces those after them. */
static void update_ids(SwLoopList *self)
{
    guint listed = g_list_model_get_n_items(G_LIST_MODEL(self->ids)), kept = 0;
    g_autoptr(GPtrArray) added = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    for (guint i = 0; i < self->map->n_edges; i++) {
        const SwEdge *edge = &self->map->edges[i];
        if (edge->kind != SW_EDGE_LOOP)
            continue;
        if (added->len == 0 && kept < listed &&
            parse_id(gtk_string_list_get_string(self->ids, kept)) == edge->id)
            kept++;
        else
            g_ptr_array_add(added, g_strdup_printf("%d", edge->id));
    }
    gtk_string_list_splice(self->ids, kept, listed - kept, (const char *const *)added->pdata);
    gtk_stack_set_visible_child_name(self->pages, kept + added->len > 0 ? "list" : "empty");
}

static void update_counts(SwLoopList *self)
{
    guint counts[SW_EDGE_REJECTED + 1] = {0};
    for (guint i = 0; i < self->map->n_edges; i++)
        counts[self->map->edges[i].state] += self->map->edges[i].kind == SW_EDGE_LOOP;
    g_autofree char *text =
        g_strdup_printf(_("%u accepted · %u to review · %u rejected"), counts[SW_EDGE_ACCEPTED],
                        counts[SW_EDGE_PROPOSED], counts[SW_EDGE_REJECTED]);
    gtk_label_set_text(self->counts, text);
}

void sw_loop_list_set_map(SwLoopList *self, SwMap *map)
{
    g_clear_pointer(&self->map, sw_map_unref);
    self->map = sw_map_ref(map);
    update_ids(self);
    update_counts(self);
    g_ptr_array_foreach(self->bound, show_item, self);
}

static void sw_loop_list_finalize(GObject *object)
{
    SwLoopList *self = SW_LOOP_LIST(object);
    g_clear_pointer(&self->map, sw_map_unref);
    g_ptr_array_unref(self->bound);
    G_OBJECT_CLASS(sw_loop_list_parent_class)->finalize(object);
}

static void sw_loop_list_class_init(SwLoopListClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    G_OBJECT_CLASS(klass)->finalize = sw_loop_list_finalize;
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("loop-list.ui"));
    gtk_widget_class_bind_template_child(widget, SwLoopList, counts);
    gtk_widget_class_bind_template_child(widget, SwLoopList, pages);
    gtk_widget_class_bind_template_child(widget, SwLoopList, ids);
    gtk_widget_class_bind_template_callback(widget, on_setup);
    gtk_widget_class_bind_template_callback(widget, on_bind);
    gtk_widget_class_bind_template_callback(widget, on_unbind);
    gtk_widget_class_bind_template_callback(widget, on_selected);
    selected_signal = g_signal_new("selected", SW_TYPE_LOOP_LIST, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                   NULL, G_TYPE_NONE, 1, G_TYPE_INT);
}

static void sw_loop_list_init(SwLoopList *self)
{
    self->bound = g_ptr_array_new();
    gtk_widget_init_template(GTK_WIDGET(self));
}
