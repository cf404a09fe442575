#include "input/parsing/file.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/limits.h"
#include "input/parsing/text.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define READ_AHEAD (64 << 10)

static void close_descriptor(SwFile *file)
{
    if (file->is_open)
        close(file->descriptor);
    file->is_open = FALSE;
}

gboolean sw_file_open(SwFile *file, const char *path, GError **error)
{
    struct stat status;
    close_descriptor(file);
    file->path = path;
    file->held = 0;
    file->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    file->is_open = file->descriptor >= 0;
    if (!file->is_open || fstat(file->descriptor, &status) != 0)
        return sw_fail_errno(error, path, _("cannot be opened"));
    if (!S_ISREG(status.st_mode))
        return sw_fail(error, SW_ERROR_UNSUPPORTED, path, _("is not a regular file"));
    file->size = (guint64)status.st_size;
    return TRUE;
}

gboolean sw_file_open_stream(SwFile *file, const char *location, const char *path, GError **error)
{
    gboolean is_open = sw_file_open(file, location, error);
    file->path = path;
    file->read_ahead = READ_AHEAD;
    return is_open;
}

void sw_file_clear(SwFile *file)
{
    close_descriptor(file);
    g_free(file->buffer);
    *file = (SwFile){0};
}

static gboolean fill_buffer(SwFile *file, guint64 offset, gsize size, GError **error)
{
    file->start = offset;
    file->held = 0;
    if (size > file->capacity) {
        g_free(file->buffer);
        file->buffer = g_try_malloc(size);
        file->capacity = file->buffer ? size : 0;
        if (!file->buffer)
            return sw_fail_errno(error, file->path, _("cannot be read"));
    }
    while (file->held < size) {
        gssize got = pread(file->descriptor, file->buffer + file->held, size - file->held,
                           (off_t)(offset + file->held));
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR)
            return sw_fail_errno(error, file->path, _("cannot be read"));
        file->held += (gsize)MAX(got, 0);
    }
    return TRUE;
}

gboolean sw_file_read(SwFile *file, guint64 offset, guint64 size, SwBytes *bytes, GError **error)
{
    *bytes = sw_bytes("", 0);
    if (offset >= file->size || size == 0)
        return TRUE;
    size = MIN(size, file->size - offset);
    if (size > SW_MAX_LOADED_BYTES)
        return sw_fail(error, SW_ERROR_UNSUPPORTED, file->path,
                       _("is too large to be one scan (the limit is %d MiB)"),
                       SW_MAX_LOADED_BYTES >> 20);
    gboolean is_held = offset >= file->start && offset + size <= file->start + file->held;
    if (!is_held && !fill_buffer(file, offset, MAX(size, file->read_ahead), error))
        return FALSE;
    SwBytes held = sw_bytes(file->buffer, file->held);
    sw_bytes_skip(&held, offset - file->start);
    *bytes = sw_bytes_head(held, size);
    return TRUE;
}

gboolean sw_file_decode_text(SwFile *file, GError **error)
{
    SwBytes bytes;
    if (!sw_file_read(file, 0, SW_MAX_HEADER_BYTES, &bytes, error))
        return FALSE;
    if (!sw_text_needs_decoding(bytes))
        return TRUE;
    if (!sw_file_read(file, 0, file->size, &bytes, error))
        return FALSE;

    /* With all of the new content held, no later read reaches the disk. */
    GString *text = sw_text_decode(bytes);
    g_free(file->buffer);
    file->size = file->capacity = file->held = text->len;
    file->buffer = (guint8 *)g_string_free(text, FALSE);
    return TRUE;
}

gboolean sw_file_read_text(SwFile *file, const char *path, guint64 limit, SwBytes *text,
                           GError **error)
{
    *text = sw_bytes("", 0);
    if (!sw_file_open(file, path, error))
        return FALSE;
    if (file->size > limit)
        return sw_fail(error, SW_ERROR_UNSUPPORTED, path,
                       _("is too large for a file of its kind (the limit is %d MiB)"),
                       (int)(limit >> 20));
    return sw_file_decode_text(file, error) && sw_file_read(file, 0, file->size, text, error);
}
