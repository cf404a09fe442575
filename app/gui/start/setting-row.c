#include "start/setting-row.h"

#include "base/i18n.h"
#include "common/rows.h"

#include <math.h>

static double number_in(GtkSpinButton *button)
{
    return round(1e6 * gtk_spin_button_get_value(button)) / 1e6;
}

static void store_choice(AdwComboRow *row, GParamSpec *property, int *value)
{
    *value = (int)adw_combo_row_get_selected(row);
}

static void store_integer(GtkSpinButton *button, int *value)
{
    *value = gtk_spin_button_get_value_as_int(button);
}

static void store_number(GtkSpinButton *button, double *value)
{
    *value = number_in(button);
}

static void store_text(GtkEditable *row, char *value)
{
    g_strlcpy(value, gtk_editable_get_text(row), SW_SETTING_TEXT_SIZE);
}

/* Without the zeros that a fixed number of decimals would add. */
static gboolean write_number(GtkSpinButton *button)
{
    g_autofree char *text = g_strdup_printf("%.10g", number_in(button));
    gtk_editable_set_text(GTK_EDITABLE(button), text);
    return TRUE;
}

static GtkWidget *new_choice_row(const SwSettingInfo *info, int *value)
{
    g_autoptr(GtkStringList) choices = gtk_string_list_new(info->choices);
    GtkWidget *row = g_object_new(ADW_TYPE_COMBO_ROW, "use-markup", FALSE, "model", choices, NULL);
    g_object_set(row, "title", _(info->title), "subtitle", _(info->help), "selected", *value, NULL);
    g_signal_connect(row, "notify::selected", G_CALLBACK(store_choice), value);
    return row;
}

static GtkWidget *new_text_row(const SwSettingInfo *info, char *value)
{
    GtkWidget *row = g_object_new(ADW_TYPE_ENTRY_ROW, "title", _(info->title), "tooltip-text",
                                  _(info->help), "text", value, "show-apply-button", TRUE, NULL);
    g_signal_connect(row, "changed", G_CALLBACK(store_text), value);
    return row;
}

static GtkWidget *new_number_row(const SwSettingInfo *info, gpointer value)
{
    gboolean is_integer = info->type == SW_SETTING_INTEGER;
    double step = is_integer ? 1 : fmin(1, pow(10, floor(log10(info->high - info->low)) - 2));
    GtkWidget *button = gtk_spin_button_new_with_range(info->low, info->high, step);
    g_object_set(button, "valign", GTK_ALIGN_CENTER, "width-chars", 6, "max-width-chars", 6,
                 "digits", is_integer ? 0 : 6, "value",
                 is_integer ? *(int *)value : *(double *)value, NULL);
    g_signal_connect(button, "output", G_CALLBACK(write_number), NULL);
    g_signal_connect(button, "value-changed",
                     is_integer ? G_CALLBACK(store_integer) : G_CALLBACK(store_number), value);
    write_number(GTK_SPIN_BUTTON(button));

    g_autofree char *title = info->unit ? g_strdup_printf("%s (%s)", _(info->title), info->unit)
                                        : g_strdup(_(info->title));
    AdwActionRow *row = sw_row_new(title, _(info->help));
    adw_action_row_add_suffix(row, button);
    adw_action_row_set_activatable_widget(row, button);
    return GTK_WIDGET(row);
}

GtkWidget *sw_setting_row_new(const SwSettingInfo *info, SwSettings *settings)
{
    gpointer value = G_STRUCT_MEMBER_P(settings, info->offset);
    if (info->type == SW_SETTING_CHOICE)
        return new_choice_row(info, value);
    return info->type == SW_SETTING_TEXT ? new_text_row(info, value) : new_number_row(info, value);
}
