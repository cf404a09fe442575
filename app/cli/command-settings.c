#include "base/settings.h"
#include "command.h"
#include "result.h"

static gboolean has_range(const SwSettingInfo *info)
{
    return info->type == SW_SETTING_NUMBER || info->type == SW_SETTING_INTEGER;
}

static void print_json(void)
{
    static const char *const types[] = {
        [SW_SETTING_NUMBER] = "number",
        [SW_SETTING_INTEGER] = "integer",
        [SW_SETTING_CHOICE] = "choice",
        [SW_SETTING_TEXT] = "text",
    };
    g_autoptr(JsonBuilder) builder = json_builder_begin_array(json_builder_new());
    for (const SwSettingInfo *info = sw_setting_table; info->key; info++) {
        json_builder_begin_object(builder);
        sw_json_add_text(builder, "key", info->key);
        sw_json_add_text(builder, "type", types[info->type]);
        sw_json_add_text(builder, "default", info->initial);
        sw_json_add_text(builder, "unit", info->unit);
        if (has_range(info)) {
            sw_json_add_number(builder, "low", info->low);
            sw_json_add_number(builder, "high", info->high);
        }
        if (info->choices)
            sw_json_add_list(builder, "choices", info->choices);
        sw_json_add_text(builder, "help", info->help);
        json_builder_end_object(builder);
    }
    sw_print_json(json_builder_end_array(builder));
}

static char *describe_values(const SwSettingInfo *info)
{
    if (info->choices)
        return g_strjoinv(", ", (GStrv)info->choices);
    if (!has_range(info))
        return g_strdup(_("text"));
    /* As --set reads them, whatever the locale. */
    char low[G_ASCII_DTOSTR_BUF_SIZE], high[G_ASCII_DTOSTR_BUF_SIZE];
    return g_strchomp(g_strdup_printf(
        _("%s to %s %s"), g_ascii_formatd(low, sizeof low, "%.9g", info->low),
        g_ascii_formatd(high, sizeof high, "%.9g", info->high), info->unit ? info->unit : ""));
}

gboolean sw_command_settings(SwCall *call, GError **error)
{
    if (!sw_call_parse(call, NULL, 0, 0, error))
        return FALSE;
    if (call->json) {
        print_json();
        return TRUE;
    }
    for (const SwSettingInfo *info = sw_setting_table; info->key; info++) {
        g_autofree char *values = describe_values(info);
        g_print("%s=%s  (%s)\n    %s\n", info->key, info->initial, values, _(info->help));
    }
    return TRUE;
}
