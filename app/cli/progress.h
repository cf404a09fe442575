/* Progress and warnings on standard error: one redrawn line on a terminal, else sparse lines. */
#pragma once

#include <glib.h>

typedef struct {
    const char *activity; /* translated: "Mapping" */
    gboolean is_terminal, is_drawn;
    gint64 next_time;
} SwProgress;

SwProgress sw_progress_start(const char *activity);

/* Removes the line from a terminal. */
void sw_progress_clear(SwProgress *progress);

/* May be called often. `detail` may be NULL. */
void sw_progress_show(SwProgress *progress, double share, const char *detail);

/* The same, in the shape of the engine's callbacks. */
void sw_progress_callback(double share, gpointer progress);

/* The same, and removes the line at the end. */
void sw_progress_until_done(double share, gpointer progress);

void sw_print_warning(const char *warning);
void sw_print_warning_or_note(const char *text, gboolean is_note);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwProgress, sw_progress_clear)
