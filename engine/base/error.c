#include "base/error.h"

#include <errno.h>

GQuark sw_error_quark(void)
{
    return g_quark_from_static_string("sw-error-quark");
}

gboolean sw_fail(GError **error, SwErrorCode code, const char *path, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    /* A cause may quote bytes of a damaged file, and a label accepts only UTF-8. */
    g_autofree char *valid_cause = g_utf8_make_valid(cause, -1);
    g_autofree char *name = g_filename_display_name(path);
    g_set_error(error, SW_ERROR, (int)code, "%s: %s", name, valid_cause);
    return FALSE;
}

gboolean sw_fail_errno(GError **error, const char *path, const char *action)
{
    return sw_fail(error, SW_ERROR_IO, path, "%s: %s", action, g_strerror(errno));
}
