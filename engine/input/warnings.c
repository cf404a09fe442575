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

typedef struct {
    char *cause, *first;
    guint count;
} Tally;

/* What is left of "PATH: message" without the path, the numbers and any quotation. */
static char *find_cause(const char *text)
{
    const char *colon = strstr(text, ": ");
    GString *cause = g_string_new(NULL);
    for (const char *at = colon ? colon : text; *at; at++) {
        if (g_str_has_prefix(at, "“") || g_str_has_prefix(at, "»"))
            break;
        if (!strchr("0123456789.,-", *at))
            g_string_append_c(cause, *at);
    }
    return g_string_free(cause, FALSE);
}

static void tally_free(gpointer data)
{
    Tally *tally = data;
    g_free(tally->cause);
    g_free(tally->first);
    g_free(tally);
}

static void count(SwWarnings *warnings, const char *text)
{
    g_autofree char *cause = find_cause(text);
    for (const GList *link = warnings->counted.head; link; link = link->next) {
        Tally *tally = link->data;
        if (g_str_equal(tally->cause, cause)) {
            tally->count++;
            return;
        }
    }
    if (warnings->counted.length > SW_MAX_WARNINGS)
        return;
    Tally tally = {g_steal_pointer(&cause), g_strdup(text), 1};
    g_queue_push_tail(&warnings->counted, g_memdup2(&tally, sizeof tally));
}

static void add(SwWarnings *warnings, gboolean is_note, const char *text)
{
    if (warnings && warnings->is_counting && !is_note)
        count(warnings, text);
    else
        enqueue(warnings, is_note, text);
}

void sw_warnings_stop_counting(SwWarnings *warnings)
{
    warnings->is_counting = FALSE;
    for (Tally *tally; (tally = g_queue_pop_head(&warnings->counted)); tally_free(tally)) {
        g_autofree char *text =
            tally->count == 1
                ? g_strdup(tally->first)
                : g_strdup_printf(ngettext("%s (the first of %u case)",
                                           "%s (the first of %u such cases)", tally->count),
                                  tally->first, tally->count);
        enqueue(warnings, FALSE, text);
    }
}

G_GNUC_PRINTF(4, 0)
static void enqueue_about(SwWarnings *warnings, gboolean is_note, const char *path,
                          const char *format, va_list arguments)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    sw_fail(&error, SW_ERROR_DAMAGED, path, "%s", message);
    add(warnings, is_note, error->message);
}

void sw_warn_of_error(SwWarnings *warnings, const GError *error)
{
    add(warnings, FALSE, error->message);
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

void sw_warn_of_rows(SwWarnings *warnings, const char *path, guint count, guint first_line)
{
    sw_warn(warnings, path,
            ngettext("%u row is left out, because it does not fit the columns: line %u",
                     "%u rows are left out, because they do not fit the columns; the first is "
                     "line %u",
                     count),
            count, first_line);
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
    g_queue_clear_full(&warnings->counted, tally_free);
}
