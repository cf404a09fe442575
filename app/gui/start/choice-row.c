#include "start/choice-row.h"

#include "base/i18n.h"
#include "start/choice-names.h"

#define ADVICE_WIDTH 44 /* characters */

static SwChoiceName name_in(AdwComboRow *row, guint choice)
{
    const SwSettingInfo *info = g_object_get_data(G_OBJECT(row), "setting");
    SwChoiceName name = sw_choice_name(info, choice);
    return (SwChoiceName){name.title ? name.title : info->choices[choice], name.advice};
}

static void on_selected(AdwComboRow *row, GParamSpec *property, int *value)
{
    *value = (int)adw_combo_row_get_selected(row);
    const char *advice = name_in(row, *value).advice;
    if (advice)
        adw_action_row_set_subtitle(ADW_ACTION_ROW(row), advice);
}

static gboolean opacity_of_check(GBinding *binding, const GValue *selected, GValue *opacity,
                                 gpointer choice)
{
    g_value_set_double(opacity, g_value_get_uint(selected) == GPOINTER_TO_UINT(choice));
    return TRUE;
}

static GtkWidget *new_advice(const char *advice)
{
    GtkWidget *label =
        g_object_new(GTK_TYPE_LABEL, "label", advice, "xalign", 0.0, "wrap", TRUE, "width-chars",
                     ADVICE_WIDTH, "max-width-chars", ADVICE_WIDTH, NULL);
    gtk_widget_set_css_classes(label, (const char *[]){"caption", "dim-label", NULL});
    return label;
}

/* The list is short and never changes, so an item is simply built when it is bound. */
static void on_bind(AdwComboRow *row, GtkListItem *item)
{
    guint choice = gtk_list_item_get_position(item);
    SwChoiceName name = name_in(row, choice);
    GtkWidget *check = g_object_new(GTK_TYPE_IMAGE, "icon-name", "object-select-symbolic",
                                    "accessible-role", GTK_ACCESSIBLE_ROLE_PRESENTATION, NULL);
    g_object_bind_property_full(row, "selected", check, "opacity", G_BINDING_SYNC_CREATE,
                                opacity_of_check, NULL, GUINT_TO_POINTER(choice), NULL);
    GtkGrid *grid = g_object_new(GTK_TYPE_GRID, "column-spacing", 12, "row-spacing", 2, NULL);
    gtk_grid_attach(
        grid,
        g_object_new(GTK_TYPE_LABEL, "label", name.title, "xalign", 0.0, "hexpand", TRUE, NULL), 0,
        0, 1, 1);
    if (name.advice)
        gtk_grid_attach(grid, new_advice(name.advice), 0, 1, 1, 1);
    gtk_grid_attach(grid, check, 1, 0, 1, name.advice ? 2 : 1);
    gtk_list_item_set_child(item, GTK_WIDGET(grid));
}

GtkWidget *sw_choice_row_new(const SwSettingInfo *info, int *value)
{
    AdwComboRow *row = g_object_new(ADW_TYPE_COMBO_ROW, "use-markup", FALSE, NULL);
    g_object_set_data(G_OBJECT(row), "setting", (gpointer)info);
    g_autoptr(GtkStringList) titles = gtk_string_list_new(NULL);
    for (guint i = 0; info->choices[i]; i++)
        gtk_string_list_append(titles, name_in(row, i).title);
    g_autoptr(GtkListItemFactory) items = gtk_signal_list_item_factory_new();
    g_signal_connect_swapped(items, "bind", G_CALLBACK(on_bind), row);
    g_object_set(row, "title", _(info->title), "subtitle", _(info->help), "model", titles,
                 "list-factory", items, "selected", *value, NULL);
    g_signal_connect(row, "notify::selected", G_CALLBACK(on_selected), value);
    on_selected(row, NULL, value);
    return GTK_WIDGET(row);
}
