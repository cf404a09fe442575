#include "input/warnings.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/limits.h"

SwWarning *sw_warning_new(gboolean is_note, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    gsize size = strlen(text) + 1;
    SwWarning *warning = g_malloc(sizeof *warning + size);
    warning->is_note = is_note;
    memcpy(warning->text, text, size);
    return warning;
}

static void enqueue(SwWarnings *warnings, gboolean is_note, const char *text)
{
    if (!warnings || warnings->total > SW_MAX_WARNINGS)
        return;
    if (warnings->total++ == SW_MAX_WARNINGS) {
        is_note = FALSE;
        text = _("Further warnings about this recording are not shown");
    }
    g_queue_push_tail(&warnings->pending, sw_warning_new(is_note, "%s", text));
}

G_GNUC_PRINTF(4, 0)
static void enqueue_about(SwWarnings *warnings, gboolean is_note, const char *path,
                          const char *format, va_list arguments)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    sw_fail(&error, SW_ERROR_DAMAGED, path, "%s", message);
    enqueue(warnings, is_note, error->message);
}

void sw_warn_of_error(SwWarnings *warnings, const GError *error)
{
    enqueue(warnings, FALSE, error->message);
}

void sw_warn(SwWarnings *warnings, const char *path, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    enqueue_about(warnings, FALSE, path, format, arguments);
    va_end(arguments);
}

void sw_note(SwWarnings *warnings, const char *path, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    enqueue_about(warnings, TRUE, path, format, arguments);
    va_end(arguments);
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
