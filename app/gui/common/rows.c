#include "common/rows.h"

#include "common/paths.h"

AdwActionRow *sw_row_new(const char *title, const char *subtitle)
{
    AdwActionRow *row = g_object_new(ADW_TYPE_ACTION_ROW, "use-markup", FALSE, NULL);
    adw_preferences_row_set_title(ADW_PREFERENCES_ROW(row), title);
    adw_action_row_set_subtitle(row, subtitle ? subtitle : "");
    return row;
}

GtkActionable *sw_row_add_button(AdwActionRow *row, const char *icon, const char *tooltip)
{
    GtkWidget *button = g_object_new(GTK_TYPE_BUTTON, "icon-name", icon, "tooltip-text", tooltip,
                                     "valign", GTK_ALIGN_CENTER, "has-frame", FALSE, NULL);
    gtk_accessible_update_property(GTK_ACCESSIBLE(button), GTK_ACCESSIBLE_PROPERTY_LABEL, tooltip,
                                   -1);
    adw_action_row_add_suffix(row, button);
    return GTK_ACTIONABLE(button);
}

void sw_row_show_path(AdwActionRow *row, const char *path)
{
    g_autofree char *place = sw_path_place(path);
    g_autofree char *name = g_filename_display_basename(path);
    g_autofree char *text = g_build_filename(place, name, NULL);
    adw_action_row_set_subtitle(row, text);
}

void sw_list_box_truncate(GtkListBox *list, guint count)
{
    for (GtkListBoxRow *row; (row = gtk_list_box_get_row_at_index(list, count));)
        gtk_list_box_remove(list, GTK_WIDGET(row));
}
