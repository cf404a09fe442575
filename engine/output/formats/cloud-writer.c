#include "output/formats/cloud-writer.h"

#include "base/error.h"
#include "base/i18n.h"

#define BLOCK_POINTS 8192

typedef struct {
    SwStagedFile *file;
    const SwCloudEncoder *format;
    SwCloudLayout layout;
    guint8 *block;
    guint64 count;
    SwBox box;
} Writer;

static gboolean write_header(const Writer *writer, GError **error)
{
    SwBox box = writer->count > 0 ? writer->box : (SwBox){0};
    g_autoptr(GBytes) header = writer->format->encode_header(&writer->layout, writer->count, box);
    return sw_staged_file_write_at(writer->file, 0, g_bytes_get_data(header, NULL),
                                   g_bytes_get_size(header), error);
}

static gboolean write_points(const SwMapPoint *points, guint count, gpointer data, GError **error)
{
    Writer *writer = data;
    writer->count += count;
    if (writer->format->max_count > 0 && writer->count > writer->format->max_count) {
        g_set_error_literal(error, SW_ERROR, SW_ERROR_UNSUPPORTED,
                            _("The format cannot hold so many points; thin them, or use LAS 1.4"));
        return FALSE;
    }
    for (guint first = 0; first < count; first += BLOCK_POINTS) {
        guint size = MIN(BLOCK_POINTS, count - first);
        SwBox box = writer->box;
        for (guint i = first; i < first + size; i++)
            sw_box_include(&box, points[i].position);
        writer->box = box;
        const guint8 *end =
            writer->format->encode_points(&writer->layout, points + first, size, writer->block);
        if (!sw_staged_file_append(writer->file, writer->block, end - writer->block, error))
            return FALSE;
    }
    return TRUE;
}

gboolean sw_cloud_write(SwStagedFile *file, const SwCloudEncoder *format, const SwCrs *crs,
                        SwPointStream *stream, guint64 *count, GError **error)
{
    SwCloudLayout layout = format->choose_layout(sw_point_stream_get_summary(stream));
    layout.crs = crs;
    g_autofree guint8 *block = g_malloc_n(BLOCK_POINTS, SW_CLOUD_MAX_RECORD);
    Writer writer = {file, format, layout, block, 0, SW_BOX_EMPTY};

    /* The first header keeps the place of the second, which knows the count and the bounds. */
    if (!write_header(&writer, error) || !sw_point_stream_run(stream, write_points, &writer, error))
        return FALSE;
    *count = writer.count;
    return write_header(&writer, error);
}
