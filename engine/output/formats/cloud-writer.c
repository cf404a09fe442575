#include "output/formats/cloud-writer.h"

#define BLOCK_POINTS 16384

typedef struct {
    SwStagedFile *file;
    const SwCloudFormat *format;
    SwCloudLayout layout;
    guint8 *block;
    guint64 count;
    SwBox box;
} Writer;

static gboolean write_header(const Writer *writer, GError **error)
{
    guint8 header[SW_CLOUD_MAX_HEADER];
    SwBox box = writer->count > 0 ? writer->box : (SwBox){0};
    gsize size = writer->format->encode_header(&writer->layout, writer->count, box, header);
    return sw_staged_file_write_at(writer->file, 0, header, size, error);
}

static gboolean write_points(const SwMapPoint *points, guint count, gpointer data, GError **error)
{
    Writer *writer = data;
    for (guint first = 0; first < count; first += BLOCK_POINTS) {
        guint size = MIN(BLOCK_POINTS, count - first);
        for (guint i = first; i < first + size; i++)
            sw_box_include(&writer->box, points[i].position);
        writer->format->encode_points(&writer->layout, points + first, size, writer->block);
        if (!sw_staged_file_append(writer->file, writer->block, size * writer->layout.record_size,
                                   error))
            return FALSE;
    }
    writer->count += count;
    return TRUE;
}

gboolean sw_cloud_write(SwStagedFile *file, const SwCloudFormat *format, SwPointStream *stream,
                        guint64 *count, GError **error)
{
    SwCloudLayout layout = format->choose_layout(sw_point_stream_get_summary(stream));
    g_autofree guint8 *block = g_malloc_n(BLOCK_POINTS, layout.record_size);
    Writer writer = {file, format, layout, block, 0, SW_BOX_EMPTY};

    /* The first header keeps the place of the second, which knows the count and the bounds. */
    if (!write_header(&writer, error) || !sw_point_stream_run(stream, write_points, &writer, error))
        return FALSE;
    *count = writer.count;
    return write_header(&writer, error);
}
