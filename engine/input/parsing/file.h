/* Windows onto a file, through one buffer that serves file after file. */
#pragma once

#include "input/parsing/bytes.h"

/* Zero-filled is closed. Only `path` and `size` are public. */
typedef struct {
    const char *path; /* borrowed from the caller of sw_file_open() */
    guint64 size;
    gboolean is_open;
    int descriptor;
    guint8 *buffer;
    gsize capacity, held; /* the buffer holds `held` bytes of the file, from `start` */
    guint64 start;
    gsize read_ahead;
} SwFile;

/* Closes the previous file. Refuses anything but a regular file, since a pipe would block. */
gboolean sw_file_open(SwFile *file, const char *path, GError **error);

/* The same, for a file at `location` that is read onwards in small steps, and is called `path`. */
gboolean sw_file_open_stream(SwFile *file, const char *location, const char *path, GError **error);

void sw_file_clear(SwFile *file);

/* If the file is text in another encoding, makes it read as UTF-8 from here on. */
gboolean sw_file_decode_text(SwFile *file, GError **error);

/* Up to `size` bytes from `offset`, fewer at the end of the file. Valid until the next call. */
gboolean sw_file_read(SwFile *file, guint64 offset, guint64 size, SwBytes *bytes, GError **error);

/* Opens a file of at most `limit` bytes, and gives all of it as sw_file_decode_text() makes it. */
gboolean sw_file_read_text(SwFile *file, const char *path, guint64 limit, SwBytes *text,
                           GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwFile, sw_file_clear)
