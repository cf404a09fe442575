#include "input/source.h"

#include "base/error.h"
#include "base/i18n.h"

gboolean sw_source_stream_matches(const char *name, const char *wanted)
{
    g_auto(GStrv) parts = g_strsplit(name, ":", 2);
    return g_str_equal(name, wanted) || (*name == '/' && g_str_equal(name + 1, wanted)) ||
           g_strv_contains((const char *const *)parts, wanted);
}

const char *sw_source_choose_stream(const SwSourceContext *context, const char *preferred,
                                    GError **error)
{
    g_autofree char *choices = g_strjoinv(", ", (char **)context->streams->pdata);
    if (!*context->stream) {
        if (context->streams->len > 1)
            sw_warn(context->warnings, context->path,
                    _("holds several streams (%s); reading only %s. Choose a stream to read "
                      "another"),
                    choices, preferred);
        return preferred;
    }
    for (guint i = 0; i < context->streams->len; i++)
        if (sw_source_stream_matches(context->streams->pdata[i], context->stream))
            return context->streams->pdata[i];
    sw_fail(error, SW_ERROR_ARGUMENT, context->path, _("has no stream “%s”; it holds %s"),
            context->stream, choices);
    return NULL;
}

void sw_source_add_to_fingerprint(const SwSourceContext *context, SwBytes head, guint64 extent)
{
    guint64 portable = GUINT64_TO_LE(extent);
    g_checksum_update(context->fingerprint, head.data,
                      (gssize)MIN(head.size, SW_FINGERPRINT_BYTES));
    g_checksum_update(context->fingerprint, (const guchar *)&portable, sizeof portable);
}
