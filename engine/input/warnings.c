#include "input/warnings.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/limits.h"

void sw_warn_of_error(SwWarnings *warnings, const GError *error)
{
    if (!warnings || warnings->total > SW_MAX_WARNINGS)
        return;
    const char *text = warnings->total++ < SW_MAX_WARNINGS
                           ? error->message
                           : _("Further warnings about this recording are not shown");
    g_queue_push_tail(&warnings->pending, g_strdup(text));
}

void sw_warn(SwWarnings *warnings, const char *path, const char *format, ...)
{
    g_autoptr(GError) error = NULL;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    sw_fail(&error, SW_ERROR_DAMAGED, path, "%s", message);
    sw_warn_of_error(warnings, error);
}

void sw_warn_of_break(SwWarnings *warnings, const char *path, guint64 position, gboolean is_cut_off)
{
    if (is_cut_off)
        sw_warn(warnings, path, _("is cut off; using all that is whole"));
    else
        sw_warn(warnings, path, _("is damaged at byte %llu; using all that came before"),
                (unsigned long long)position);
}

void sw_warnings_clear(SwWarnings *warnings)
{
    g_queue_clear_full(&warnings->pending, g_free);
}
