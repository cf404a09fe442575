/* What the user should hear about a recording that can still be read. */
#pragma once

#include <glib.h>

/* One allocation, which g_free() frees. */
typedef struct {
    gboolean is_note; /* it needs no action */
    char text[];
} SwWarning;

SwWarning *sw_warning_new(gboolean is_note, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Zero-filled is empty. */
typedef struct {
    GQueue pending; /* of owned SwWarning, oldest first */
    guint total;

    /* While this is set, warnings are not queued but counted by their cause. Notes are queued. */
    gboolean is_counting;
    GQueue counted;
} SwWarnings;

/* Queues "PATH: message". `warnings` may be NULL, to keep quiet. */
void sw_warn(SwWarnings *warnings, const char *path, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* The same for what needs no action. */
void sw_note(SwWarnings *warnings, const char *path, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Queues a failure that the reader has got past. */
void sw_warn_of_error(SwWarnings *warnings, const GError *error);

/* Queues that a file can be read only up to `position`, in bytes. */
void sw_warn_of_break(SwWarnings *warnings, const char *path, guint64 position,
                      gboolean is_cut_off);

/* Queues that rows of a table were left out. */
void sw_warn_of_rows(SwWarnings *warnings, const char *path, guint count, guint first_line);

/* Queues one warning for each cause that was counted. */
void sw_warnings_stop_counting(SwWarnings *warnings);

void sw_warnings_clear(SwWarnings *warnings);
