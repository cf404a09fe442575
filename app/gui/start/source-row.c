#include "start/source-row.h"

#include "common/choosers.h"
#include "common/widget.h"

struct _SwSourceRow {
    AdwComboRow parent;

    GtkWidget *button;
    GtkStringList *titles;
    GPtrArray *values; /* one for each title; the first is "" */
    guint chosen;
};

G_DEFINE_FINAL_TYPE(SwSourceRow, sw_source_row, ADW_TYPE_COMBO_ROW)

static guint changed_signal;

/* Gives its place in the list. */
static guint add(SwSourceRow *self, const char *source)
{
    guint place = 0;
    if (g_ptr_array_find_with_equal_func(self->values, source, g_str_equal, &place))
        return place;
    g_autofree char *title = g_file_test(source, G_FILE_TEST_IS_REGULAR)
                                 ? g_filename_display_basename(source)
                                 : g_filename_display_name(source);
    g_ptr_array_add(self->values, g_strdup(source));
    gtk_string_list_append(self->titles, title);
    return self->values->len - 1;
}

void sw_source_row_offer(SwSourceRow *self, const char *const *candidates)
{
    for (; *candidates; candidates++)
        add(self, *candidates);
}

void sw_source_row_set_prompt(SwSourceRow *self, const char *prompt)
{
    gtk_widget_set_tooltip_text(self->button, prompt);
    gtk_accessible_update_property(GTK_ACCESSIBLE(self->button), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                   prompt, -1);
}

void sw_source_row_select(SwSourceRow *self, const char *source)
{
    self->chosen = add(self, source);
    adw_combo_row_set_selected(ADW_COMBO_ROW(self), self->chosen);
}

static void on_selected(SwSourceRow *self)
{
    guint selected = adw_combo_row_get_selected(ADW_COMBO_ROW(self));
    if (sw_widget_is_gone(self) || selected == self->chosen || selected >= self->values->len)
        return;
    self->chosen = selected;
    g_signal_emit(self, changed_signal, 0, self->values->pdata[selected]);
}

/* The same file is looked at again, since it may have been put right. */
static void on_file_chosen(GtkWidget *widget, const char *path)
{
    SwSourceRow *self = SW_SOURCE_ROW(widget);
    sw_source_row_select(self, path);
    g_signal_emit(self, changed_signal, 0, path);
}

static void on_choose(GtkWidget *widget, const char *action, GVariant *parameter)
{
    sw_choose_file(widget, gtk_widget_get_tooltip_text(SW_SOURCE_ROW(widget)->button), NULL,
                   on_file_chosen);
}

static void sw_source_row_finalize(GObject *object)
{
    g_ptr_array_unref(SW_SOURCE_ROW(object)->values);
    G_OBJECT_CLASS(sw_source_row_parent_class)->finalize(object);
}

static void sw_source_row_class_init(SwSourceRowClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    G_OBJECT_CLASS(klass)->finalize = sw_source_row_finalize;
    gtk_widget_class_set_template_from_resource(widget, SW_RESOURCE("start/source-row.ui"));
    gtk_widget_class_bind_template_child(widget, SwSourceRow, button);
    gtk_widget_class_bind_template_child(widget, SwSourceRow, titles);
    gtk_widget_class_install_action(widget, "source.choose", NULL, on_choose);
    changed_signal = g_signal_new("changed", SW_TYPE_SOURCE_ROW, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                  NULL, G_TYPE_NONE, 1, G_TYPE_STRING);
}

static void sw_source_row_init(SwSourceRow *self)
{
    self->values = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(self->values, g_strdup(""));
    gtk_widget_init_template(GTK_WIDGET(self));
    g_signal_connect(self, "notify::selected", G_CALLBACK(on_selected), NULL);
}
