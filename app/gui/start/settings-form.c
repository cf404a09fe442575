#include "start/settings-form.h"

#include "base/i18n.h"
#include "common/rows.h"
#include "start/choice-row.h"

#include <math.h>

/* The method and these are not folded away. */
static const char *const main_keys[] = {"input.from", "input.to", NULL};

static const char *const foreign_keys[] = {SW_STREAM_KEY,     SW_CALIBRATION_KEY, SW_POSES_KEY,
                                           SW_IMU_STREAM_KEY, "imu.mode",         NULL};

static double number_in(GtkSpinButton *button)
{
    return round(1e6 * gtk_spin_button_get_value(button)) / 1e6;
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

static GtkWidget *new_text_row(const SwSettingInfo *info, char *value)
{
    GtkWidget *row = g_object_new(ADW_TYPE_ENTRY_ROW, "title", _(info->title), "tooltip-text",
                                  _(info->help), "text", value, NULL);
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
    gtk_accessible_update_property(GTK_ACCESSIBLE(button), GTK_ACCESSIBLE_PROPERTY_LABEL, title,
                                   -1);
    adw_action_row_add_suffix(row, button);
    adw_action_row_set_activatable_widget(row, button);
    return GTK_WIDGET(row);
}

static GtkWidget *new_row(const SwSettingInfo *info, SwSettings *settings)
{
    gpointer value = G_STRUCT_MEMBER_P(settings, info->offset);
    if (info->type == SW_SETTING_CHOICE)
        return sw_choice_row_new(info, value);
    return info->type == SW_SETTING_TEXT ? new_text_row(info, value) : new_number_row(info, value);
}

static gboolean is_chosen(GBinding *binding, const GValue *selected, GValue *visible,
                          gpointer method)
{
    g_value_set_boolean(visible, g_value_get_uint(selected) == GPOINTER_TO_UINT(method));
    return TRUE;
}

/* The keys of a method's own settings are "METHOD.NAME", and only the default takes an IMU. */
static void show_with_method(GtkWidget *row, const char *key, GtkWidget *method_row,
                             const char *const *methods)
{
    for (guint i = 0; methods[i]; i++) {
        const char *owner = i == SW_METHOD_AUTO ? "imu" : methods[i];
        if (g_str_has_prefix(key, owner) && key[strlen(owner)] == '.')
            g_object_bind_property_full(method_row, "selected", row, "visible",
                                        G_BINDING_SYNC_CREATE, is_chosen, NULL, GUINT_TO_POINTER(i),
                                        NULL);
    }
}

void sw_settings_form_fill(AdwPreferencesGroup *main_rows, AdwExpanderRow *other_rows,
                           GtkWidget *imu_row, SwSettings *settings)
{
    const SwSettingInfo *method = sw_setting_table;
    g_assert(g_str_equal(method->key, "method"));
    GtkWidget *method_row = new_row(method, settings);
    adw_preferences_group_add(main_rows, method_row);
    show_with_method(imu_row, SW_IMU_STREAM_KEY, method_row, method->choices);
    for (const SwSettingInfo *info = method + 1; info->key; info++) {
        if (g_strv_contains(foreign_keys, info->key))
            continue;
        GtkWidget *row = new_row(info, settings);
        show_with_method(row, info->key, method_row, method->choices);
        if (g_strv_contains(main_keys, info->key))
            adw_preferences_group_add(main_rows, row);
        else
            adw_expander_row_add_row(other_rows, row);
    }
}
