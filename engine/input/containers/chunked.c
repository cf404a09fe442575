#include "input/containers/chunked.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/parsing/expand.h"

#include <zlib.h>

#define USUAL_HEADER_BYTES 512

typedef struct {
    SwReader reader;
    const SwChunkedFormat *format;
    SwWarnings *warnings;
    SwFile file;
    SwDeclarations declarations;
    guint64 position, end; /* of the next record outside a chunk, and of the last */
    gboolean is_incomplete;

    GArray *order; /* of SwChunkSpan; empty if the file's own order is followed */
    guint next_span;

    SwExpansionBuffer buffer;
    SwBytes inner; /* what is left of the current chunk */
    guint64 chunk_position, chunk_stored_size, chunk_size;
} Chunked;

static double chunked_get_progress(const SwReader *reader)
{
    const Chunked *self = (const Chunked *)reader;
    double unread = (double)self->inner.size / (double)MAX(self->chunk_size, 1);
    if (self->order->len > 0)
        return (self->next_span - unread) / self->order->len;
    return ((double)self->position - unread * (double)self->chunk_stored_size) /
           (double)MAX(self->end, self->position);
}

/* Reads the record at `position` and moves past it. Of one that is cut off, only a chunk counts. */
static gboolean read_record(Chunked *self, guint64 *position, SwRecord *record, GError **error)
{
    guint64 left = self->file.size - *position, size = 0;
    SwBytes bytes;
    for (gsize wanted = USUAL_HEADER_BYTES; size == 0 && wanted <= SW_MAX_HEADER_BYTES;
         wanted *= 2) {
        if (!sw_file_read(&self->file, *position, wanted, &bytes, error))
            return FALSE;
        size = self->format->measure(bytes);
    }
    *record = (SwRecord){SW_RECORD_DAMAGED};
    gboolean is_cut_off = size > left || (size == 0 && left < SW_MAX_HEADER_BYTES);
    if (size > 0 && MIN(size, left) <= SW_MAX_RECORD_BYTES) {
        if (!sw_file_read(&self->file, *position, size, &bytes, error))
            return FALSE;
        *record = self->format->parse(bytes, &self->declarations);
    }
    if (is_cut_off && record->kind != SW_RECORD_CHUNK)
        record->kind = self->is_incomplete ? SW_RECORD_END : SW_RECORD_DAMAGED;
    *position += MIN(size, left);
    return TRUE;
}

static void warn_of_chunk(Chunked *self, const char *cause)
{
    sw_warn(self->warnings, self->file.path, _("the chunk at byte %llu %s"),
            (unsigned long long)self->chunk_position, cause);
    self->inner.size = 0;
}

static gboolean enter_chunk(Chunked *self, const SwChunk *chunk, GError **error)
{
    const SwCodec *codec = sw_codec_find(chunk->compression);
    SwExpansion status = SW_EXPANSION_WHOLE;
    if (!codec && chunk->compression.size > 0)
        return sw_fail(error, SW_ERROR_UNSUPPORTED, self->file.path,
                       _("is compressed with “%.*s”, and only bz2, lz4 and zstd can be read"),
                       (int)MIN(chunk->compression.size, 20),
                       (const char *)chunk->compression.data);
    self->inner = chunk->data;
    if (codec && chunk->size > SW_MAX_RECORD_BYTES)
        status = SW_EXPANSION_TOO_LARGE;
    else if (codec)
        status = sw_expand(codec, chunk->data, chunk->size ? chunk->size : SW_MAX_RECORD_BYTES,
                           &self->buffer, &self->inner);
    self->chunk_size = self->inner.size;
    self->chunk_stored_size = chunk->data.size;

    if (status == SW_EXPANSION_TOO_LARGE)
        warn_of_chunk(self, _("expands to more than it may, and is left out"));
    else if (status == SW_EXPANSION_DAMAGED ||
             (chunk->checksum && self->inner.size == chunk->size &&
              crc32_z(0, self->inner.data, self->inner.size) != chunk->checksum) ||
             (self->inner.size < chunk->size && !self->is_incomplete))
        warn_of_chunk(self, _("is damaged, and is left out"));
    return TRUE;
}

static gboolean next_in_chunk(Chunked *self, SwMessage *message)
{
    while (self->inner.size > 0) {
        SwBytes bytes = sw_bytes_take(&self->inner, MAX(self->format->measure(self->inner), 1));
        SwRecord record = {SW_RECORD_DAMAGED};
        if (!bytes.overrun)
            record = self->format->parse(bytes, &self->declarations);
        if (record.kind == SW_RECORD_MESSAGE && record.message.channel) {
            *message = record.message;
            return TRUE;
        }
        if (record.kind != SW_RECORD_DAMAGED)
            continue;
        if (!self->is_incomplete || self->position < self->end)
            warn_of_chunk(self, _("is damaged; using only its start"));
        self->inner.size = 0;
    }
    return FALSE;
}

static gboolean finish(Chunked *self)
{
    if (self->is_incomplete)
        sw_warn(self->warnings, self->file.path,
                _("is cut off, or was never closed and has no index; using all that is whole"));
    self->is_incomplete = FALSE;
    self->position = self->end;
    self->next_span = self->order->len;
    return FALSE;
}

static gboolean chunked_next(SwReader *reader, SwMessage *message, GError **error)
{
    Chunked *self = (Chunked *)reader;
    while (!next_in_chunk(self, message)) {
        SwRecord record;
        if (self->order->len > 0)
            self->position =
                self->next_span < self->order->len
                    ? g_array_index(self->order, SwChunkSpan, self->next_span++).position
                    : self->end;
        if (self->position >= self->end)
            return finish(self);
        self->chunk_position = self->position;
        if (!read_record(self, &self->position, &record, error) ||
            (record.kind == SW_RECORD_CHUNK && !enter_chunk(self, &record.chunk, error)))
            return FALSE;
        if (record.kind == SW_RECORD_MESSAGE && record.message.channel) {
            *message = record.message;
            return TRUE;
        }
        if (record.kind == SW_RECORD_DAMAGED)
            sw_warn_of_break(self->warnings, self->file.path, self->chunk_position, FALSE);
        if (record.kind == SW_RECORD_DAMAGED || record.kind == SW_RECORD_END)
            return finish(self);
    }
    return TRUE;
}

static int compare_spans(const void *a, const void *b)
{
    const SwChunkSpan *first = a, *second = b;
    return (first->start > second->start) - (first->start < second->start);
}

/* Chunks that overlap in time hold topics that were written one after another, each in its own
 * order, which sorting would break. */
static gboolean sort_if_needed(GArray *order)
{
    gboolean has_moved = FALSE;
    g_array_sort(order, compare_spans);
    for (guint i = 1; i < order->len; i++) {
        const SwChunkSpan *span = &g_array_index(order, SwChunkSpan, i), *previous = span - 1;
        if (span->start < previous->end || span->position == previous->position)
            return FALSE;
        has_moved |= span->position < previous->position;
    }
    return has_moved;
}

static gboolean goes_back(const GArray *order)
{
    for (guint i = 1; i < order->len; i++) {
        const SwChunkSpan *span = &g_array_index(order, SwChunkSpan, i);
        if ((double)span->start < (double)span[-1].end - SW_SECOND)
            return TRUE;
    }
    return FALSE;
}

/* The index declares every channel again, so that a damaged chunk costs only its own messages. */
static gboolean read_index(Chunked *self, guint64 position, GError **error)
{
    SwRecord record = {SW_RECORD_OTHER};
    while (position < self->file.size && record.kind < SW_RECORD_END &&
           self->order->len < SW_MAX_INDEXED_CHUNKS) {
        if (!read_record(self, &position, &record, error))
            return FALSE;
        if (record.kind == SW_RECORD_SPAN)
            g_array_append_val(self->order, record.span);
    }
    gboolean is_unsorted = goes_back(self->order);
    if (record.kind == SW_RECORD_DAMAGED || self->order->len == SW_MAX_INDEXED_CHUNKS ||
        !sort_if_needed(self->order)) {
        g_array_set_size(self->order, 0);
        self->reader.is_unsorted = is_unsorted;
    }
    return TRUE;
}

static gboolean prepare(Chunked *self, GError **error)
{
    SwFile *file = &self->file;
    guint8 head[USUAL_HEADER_BYTES] = {0};
    guint64 index = 0;
    SwBytes bytes;
    if (!sw_file_read(file, 0, sizeof head, &bytes, error))
        return FALSE;
    memcpy(head, bytes.data, bytes.size);
    if (!sw_file_read(file, file->size - MIN(file->size, SW_CHUNKED_TAIL_BYTES),
                      SW_CHUNKED_TAIL_BYTES, &bytes, error))
        return FALSE;
    self->is_incomplete =
        !self->format->find_index(sw_bytes(head, sizeof head), bytes, &index) || index > file->size;
    self->position = self->format->first_record;
    self->end = self->is_incomplete || index < self->position ? file->size : index;
    return read_index(self, self->end, error);
}

static void chunked_free(SwReader *reader)
{
    Chunked *self = (Chunked *)reader;
    sw_file_clear(&self->file);
    g_hash_table_unref(self->declarations.channel_by_number);
    g_hash_table_unref(self->declarations.type_by_number);
    g_array_unref(self->order);
    g_free(self->buffer.data);
    g_free(self);
}

SwReader *sw_chunked_open(const SwChunkedFormat *format, const SwReaderContext *context,
                          GError **error)
{
    Chunked *self = g_new0(Chunked, 1);
    g_autoptr(SwReader) reader = &self->reader;
    *reader = (SwReader){chunked_next, chunked_get_progress, chunked_free, format->name};
    self->format = format;
    self->warnings = context->warnings;
    self->order = g_array_new(FALSE, FALSE, sizeof(SwChunkSpan));
    self->declarations = (SwDeclarations){context->channels, g_hash_table_new(NULL, NULL),
                                          g_hash_table_new_full(NULL, NULL, NULL, g_free)};
    if (!sw_file_open_stream(&self->file, context->location, context->path, error) ||
        !prepare(self, error))
        return NULL;
    return g_steal_pointer(&reader);
}
