/* The lines of a text file of any length, in any encoding that text.h knows. */
#pragma once

#include "input/parsing/file.h"
#include "input/parsing/text.h"

/* Zero-filled is closed. Only `number` is public. */
typedef struct {
    guint number; /* of the last line that was given, from 1 */
    SwFile file;
    SwTextEncoding encoding;
    guint64 offset;
    GString *text; /* decoded, of which `used` bytes have been given */
    gsize used;
} SwLines;

/* Closes the previous file. `path` is borrowed. */
gboolean sw_lines_open(SwLines *lines, const char *path, GError **error);

/* Valid until the next call. FALSE at the end or on a failure. A line of over 16 KiB may come in
 * pieces. */
gboolean sw_lines_next(SwLines *lines, SwBytes *line, GError **error);

void sw_lines_clear(SwLines *lines);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwLines, sw_lines_clear)
