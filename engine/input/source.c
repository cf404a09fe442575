#include "input/source.h"

#include "base/error.h"
#include "base/i18n.h"

static gboolean is_named(const char *name, const char *wanted)
{
    return g_str_equal(name, wanted) || (*name == '/' && g_str_equal(name + 1, wanted));
}

gboolean sw_source_stream_matches(const char *name, const char *wanted)
{
    g_auto(GStrv) parts = g_strsplit(name, ":", 2);
    return is_named(name, wanted) || (parts[0] && is_named(parts[0], wanted)) ||
           g_strv_contains((const char *const *)parts, wanted);
}

static const char *warn_of_choice(const SwSourceContext *context, const GPtrArray *names,
                                  const char *chosen)
{
    g_autofree char *choices = g_strjoinv(", ", (char **)names->pdata);
    if (names->len > 1)
        sw_warn(context->warnings, context->path,
                _("holds several streams (%s); reading only %s. Choose a stream to read another"),
                choices, chosen);
    return chosen;
}

const char *sw_source_choose_stream(const SwSourceContext *context, const char *preferred,
                                    GError **error)
{
    if (!*context->stream)
        return warn_of_choice(context, context->streams, preferred);
    g_autoptr(GPtrArray) matches = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    for (guint i = 0; i < context->streams->len; i++) {
        char *name = context->streams->pdata[i];
        if (is_named(name, context->stream))
            return name;
        if (sw_source_stream_matches(name, context->stream))
            g_ptr_array_add(matches, name);
    }
    if (matches->len > 0)
        return warn_of_choice(context, matches, matches->pdata[0]);
    g_autofree char *choices = g_strjoinv(", ", (char **)context->streams->pdata);
    sw_fail(error, SW_ERROR_ARGUMENT, context->path, _("has no stream “%s”; it holds %s"),
            context->stream, choices);
    return NULL;
}

/* Takes over `folder`. */
static void add_place(GPtrArray *places, char *folder)
{
    if (g_ptr_array_find_with_equal_func(places, folder, g_str_equal, NULL))
        g_free(folder);
    else
        g_ptr_array_add(places, folder);
}

GPtrArray *sw_source_list_places(const SwSource *scans, const SwSourceContext *context)
{
    GPtrArray *places = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *opened = g_canonicalize_filename(context->path, NULL);
    if (scans->folder) {
        add_place(places, g_strdup(scans->folder));
        add_place(places, g_path_get_dirname(scans->folder));
    }
    if (g_file_test(opened, G_FILE_TEST_IS_DIR))
        add_place(places, g_steal_pointer(&opened));
    else if (scans->parts)
        add_place(places, g_path_get_dirname(opened));
    return places;
}

void sw_source_add_to_fingerprint(const SwSourceContext *context, SwBytes head, guint64 extent)
{
    guint64 portable = GUINT64_TO_LE(extent);
    g_checksum_update(context->fingerprint, head.data,
                      (gssize)MIN(head.size, SW_FINGERPRINT_BYTES));
    g_checksum_update(context->fingerprint, (const guchar *)&portable, sizeof portable);
}
