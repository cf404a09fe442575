#include "common/preferences.h"

#include "config.h"

#define MAX_RECENT 5

/* A program that is not installed has its schema beside it. */
static GSettingsSchema *find_schema(void)
{
    GSettingsSchemaSource *installed = g_settings_schema_source_get_default();
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *folder = g_path_get_dirname(program ? program : "/");
    g_autoptr(GSettingsSchemaSource) beside =
        g_settings_schema_source_new_from_directory(folder, installed, FALSE, NULL);
    GSettingsSchemaSource *source = beside ? beside : installed;
    return source ? g_settings_schema_source_lookup(source, SW_APP_ID, TRUE) : NULL;
}

GSettings *sw_preferences(void)
{
    static GSettings *settings;
    if (!settings) {
        g_autoptr(GSettingsSchema) schema = find_schema();
        if (!schema)
            g_error("the settings schema %s is not installed", SW_APP_ID);
        settings = g_settings_new_full(schema, NULL, NULL);
    }
    return settings;
}

void sw_remember_project(const char *path, gboolean is_recent)
{
    g_autoptr(GFile) file = g_file_new_for_path(path);
    g_autofree char *uri = g_file_get_uri(file);
    g_auto(GStrv) before = g_settings_get_strv(sw_preferences(), "recent-projects");
    const char *uris[MAX_RECENT + 1] = {0};
    int count = 0;
    if (is_recent)
        uris[count++] = uri;
    for (char **other = before; *other && count < MAX_RECENT; other++) {
        if (!g_str_equal(*other, uri))
            uris[count++] = *other;
    }
    g_settings_set_strv(sw_preferences(), "recent-projects", uris);
}
