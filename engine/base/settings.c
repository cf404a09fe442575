#include "base/settings.h"

#include "base/error.h"
#include "base/i18n.h"

#include <math.h>

#define POSE_NUMBERS 7

static gboolean parse_number(const SwSettingInfo *info, const char *value, gpointer field,
                             GError **error)
{
    char *end = NULL;
    double number = g_ascii_strtod(value, &end);
    gboolean whole = info->type == SW_SETTING_INTEGER;
    if (end == value || *end || !(number >= info->low && number <= info->high) ||
        (whole && number != floor(number)))
        return sw_fail(error, SW_ERROR_ARGUMENT, info->key,
                       whole ? _("“%s” is not a whole number from %g to %g")
                             : _("“%s” is not a number from %g to %g"),
                       value, info->low, info->high);
    if (whole)
        *(int *)field = (int)number;
    else
        *(double *)field = number;
    return TRUE;
}

static gboolean parse_choice(const SwSettingInfo *info, const char *value, int *field,
                             GError **error)
{
    for (int i = 0; info->choices[i]; i++) {
        if (g_str_equal(info->choices[i], value)) {
            *field = i;
            return TRUE;
        }
    }
    g_autofree char *choices = g_strjoinv(", ", (char **)info->choices);
    return sw_fail(error, SW_ERROR_ARGUMENT, info->key, _("“%s” is not one of: %s"), value,
                   choices);
}

gboolean sw_settings_get_numbers(const char *text, int count, double *numbers)
{
    for (int i = 0; i < count; i++) {
        char *end = NULL;
        numbers[i] = g_ascii_strtod(text, &end);
        if (end == text || *end != (i + 1 < count ? ',' : '\0'))
            return FALSE;
        text = end + 1;
    }
    return TRUE;
}

static gboolean check_numbers(const SwSettingInfo *info, const char *value, GError **error)
{
    g_autofree double *numbers = g_new0(double, info->numbers);
    gboolean is_valid = sw_settings_get_numbers(value, info->numbers, numbers);
    for (int i = 0; i < info->numbers; i++)
        is_valid &= numbers[i] >= info->low && numbers[i] <= info->high;
    if (is_valid && info->numbers == POSE_NUMBERS &&
        fabs(hypot(hypot(numbers[3], numbers[4]), hypot(numbers[5], numbers[6])) - 1) > 0.05)
        return sw_fail(error, SW_ERROR_ARGUMENT, info->key,
                       _("the last four numbers of “%s” are not a quaternion of length 1"), value);
    if (is_valid)
        return TRUE;
    if (info->numbers == 1)
        return sw_fail(error, SW_ERROR_ARGUMENT, info->key, _("“%s” is not a number from %g to %g"),
                       value, info->low, info->high);
    return sw_fail(error, SW_ERROR_ARGUMENT, info->key,
                   _("“%s” is not %d numbers from %g to %g with commas between them"), value,
                   info->numbers, info->low, info->high);
}

gboolean sw_settings_set(SwSettings *settings, const char *key, const char *value, GError **error)
{
    const SwSettingInfo *info = sw_setting_table;
    while (info->key && !g_str_equal(info->key, key))
        info++;
    if (!info->key)
        return sw_fail(error, SW_ERROR_ARGUMENT, key, _("there is no such setting"));

    gpointer field = G_STRUCT_MEMBER_P(settings, info->offset);
    if (info->type == SW_SETTING_CHOICE)
        return parse_choice(info, value, field, error);
    if (info->type != SW_SETTING_TEXT)
        return parse_number(info, value, field, error);
    if (strlen(value) >= SW_SETTING_TEXT_SIZE)
        return sw_fail(error, SW_ERROR_ARGUMENT, key, _("the value is too long"));
    if (info->numbers > 0 && *value && !check_numbers(info, value, error))
        return FALSE;
    g_strlcpy(field, value, SW_SETTING_TEXT_SIZE);
    return TRUE;
}

gboolean sw_settings_assign(SwSettings *settings, const char *assignment, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(assignment, "=", 2);
    if (g_strv_length(parts) != 2)
        return sw_fail(error, SW_ERROR_ARGUMENT, assignment, _("a setting is written KEY=VALUE"));
    return sw_settings_set(settings, parts[0], parts[1], error);
}

gboolean sw_settings_check(const SwSettings *settings, GError **error)
{
    SwSettings copy;
    for (const SwSettingInfo *info = sw_setting_table; info->key; info++) {
        g_autofree char *value = sw_settings_format(settings, info);
        if (!sw_settings_set(&copy, info->key, value, error))
            return FALSE;
    }
    return TRUE;
}

SwSettings sw_settings_default(void)
{
    SwSettings settings = {0};
    for (const SwSettingInfo *info = sw_setting_table; info->key; info++) {
        if (!sw_settings_set(&settings, info->key, info->initial, NULL))
            g_assert_not_reached();
    }
    return settings;
}

char *sw_settings_format(const SwSettings *settings, const SwSettingInfo *info)
{
    gconstpointer field = (const char *)settings + info->offset;
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    switch (info->type) {
    case SW_SETTING_NUMBER:
        return g_strdup(g_ascii_formatd(text, sizeof text, "%.15g", *(const double *)field));
    case SW_SETTING_INTEGER:
        return g_strdup_printf("%d", *(const int *)field);
    case SW_SETTING_CHOICE:
        return g_strdup(info->choices[*(const int *)field]);
    default:
        return g_strdup(field);
    }
}
