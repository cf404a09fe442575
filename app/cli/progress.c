#include "progress.h"

#include "base/i18n.h"

#include <unistd.h>

#define TERMINAL_INTERVAL (G_USEC_PER_SEC / 10)
#define LOG_INTERVAL (5 * G_USEC_PER_SEC)
#define ERASE_LINE "\r\033[K"

SwProgress sw_progress_start(const char *activity)
{
    gboolean is_terminal = isatty(STDERR_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
    return (SwProgress){.activity = activity, .is_terminal = is_terminal};
}

void sw_progress_clear(SwProgress *progress)
{
    if (progress->is_drawn)
        g_printerr(ERASE_LINE);
    progress->is_drawn = FALSE;
}

void sw_progress_show(SwProgress *progress, double share, const char *detail)
{
    gint64 now = g_get_monotonic_time();
    if (now < progress->next_time)
        return;
    progress->next_time = now + (progress->is_terminal ? TERMINAL_INTERVAL : LOG_INTERVAL);
    progress->is_drawn = progress->is_terminal;
    g_printerr("%s%s %3d%%%s%s%s", progress->is_terminal ? ERASE_LINE : "", progress->activity,
               (int)(100 * share), detail ? "  " : "", detail ? detail : "",
               progress->is_terminal ? "" : "\n");
}

void sw_progress_callback(double share, gpointer progress)
{
    sw_progress_show(progress, share, NULL);
}

void sw_progress_until_done(double share, gpointer progress)
{
    if (share < 1)
        sw_progress_show(progress, share, NULL);
    else
        sw_progress_clear(progress);
}

void sw_print_warning_or_note(const char *text, gboolean is_note)
{
    g_printerr("%s %s\n", is_note ? _("Note:") : _("Warning:"), text);
}

void sw_print_warning(const char *warning)
{
    sw_print_warning_or_note(warning, FALSE);
}
