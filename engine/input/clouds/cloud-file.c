#include "input/clouds/cloud-file.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clouds/bare.h"
#include "input/limits.h"
#include "input/parsing/lzf.h"
#include "input/parsing/table.h"
#include "input/parsing/text.h"

#include <math.h>

/* Small enough to be unpacked from the processor's cache, large enough for few system calls. */
#define BLOCK_BYTES (128 << 10)

static const SwCloudFormat *const formats[] = {&sw_ply_format, &sw_pcd_format, &sw_las_format,
                                               &sw_laz_format, &sw_bare_format};

const SwCloudFormat *sw_cloud_format_from_name(const char *name)
{
    const char *extension = strrchr(name, '.');
    for (gsize i = 0; extension && i < G_N_ELEMENTS(formats); i++)
        if (g_ascii_strcasecmp(extension, formats[i]->extension) == 0)
            return formats[i];
    for (gsize i = 0; extension && i < SW_TEXT_FORMATS; i++)
        if (g_ascii_strcasecmp(extension, sw_text_formats[i].extension) == 0)
            return &sw_text_formats[i];
    return NULL;
}

const SwCloudFormat *sw_cloud_format_from_signature(SwBytes head)
{
    for (gsize i = 0; i < G_N_ELEMENTS(formats); i++)
        if (formats[i]->recognise && formats[i]->recognise(head))
            return formats[i];
    return NULL;
}

static const SwCloudFormat *find_format(const char *path, SwBytes head)
{
    const SwCloudFormat *marked = sw_cloud_format_from_signature(head);
    const SwCloudFormat *named = sw_cloud_format_from_name(path);
    if (marked)
        return marked;
    if (named && !named->recognise)
        return named;
    return sw_text_formats->recognise(head) ? sw_text_formats : NULL;
}

gboolean sw_cloud_file_recognise(const char *path, SwBytes head)
{
    g_autoptr(GString) text = sw_text_decode(head);
    return find_format(path, sw_bytes(text->str, text->len)) != NULL;
}

static gboolean reserve_scratch(SwCloudReader *reader, gsize size, GError **error)
{
    if (size <= reader->scratch_size)
        return TRUE;
    g_free(reader->scratch);
    reader->scratch = g_try_malloc(size);
    reader->scratch_size = reader->scratch ? size : 0;
    return reader->scratch || sw_fail_errno(error, reader->file.path, _("cannot be read"));
}

static gboolean read_binary(SwCloudReader *reader, const SwCloudHeader *header, SwRecords *records,
                            GError **error)
{
    gsize record_size = header->layout.record_size;
    gsize block = BLOCK_BYTES / record_size / 16 * 16;
    guint64 points = MIN(header->points, reader->file.size / record_size);
    sw_cloud_reserve(&records->scan->cloud, (guint)points);
    for (guint64 first = 0; first < points; first += block) {
        SwBytes bytes;
        if (!sw_file_read(&reader->file, header->offset + first * record_size,
                          MIN(block, points - first) * record_size, &bytes, error))
            return FALSE;
        sw_records_append(records, &header->layout, bytes, bytes.size / record_size);
    }
    return TRUE;
}

static gboolean read_compressed(SwCloudReader *reader, const SwCloudHeader *header,
                                SwRecords *records, GError **error)
{
    const char *path = reader->file.path;
    SwBytes bytes;
    if (!sw_file_read(&reader->file, header->offset, reader->file.size, &bytes, error))
        return FALSE;
    guint64 packed_size = sw_bytes_u32(&bytes);
    guint64 size = sw_bytes_u32(&bytes);
    SwBytes packed = sw_bytes_take(&bytes, packed_size);
    if (packed.overrun)
        return sw_fail(error, SW_ERROR_DAMAGED, path, _("is cut off within its compressed data"));
    if (size != header->points * header->layout.record_size || size > SW_MAX_LOADED_BYTES ||
        size > packed_size * SW_LZF_MAX_RATIO)
        return sw_fail(error, SW_ERROR_DAMAGED, path,
                       _("the size of the compressed data does not fit the header"));
    if (!reserve_scratch(reader, size, error))
        return FALSE;
    if (!sw_lzf_expand(packed, reader->scratch, size))
        return sw_fail(error, SW_ERROR_DAMAGED, path, _("the compressed data is damaged"));

    SwLayout layout = header->layout;
    sw_layout_arrange_by_field(&layout, header->points);
    sw_records_append(records, &layout, sw_bytes(reader->scratch, size), header->points);
    return TRUE;
}

static gboolean is_missing(SwBytes word)
{
    return word.size == 0 || sw_text_is(word, "NA") || sw_text_is(word, "N/A") ||
           sw_text_is(word, "#N/A");
}

/* Parses the columns that have a role into one double for each role. */
static gboolean parse_line(SwBytes line, const SwCloudHeader *header, const gint8 *roles,
                           double *record)
{
    gboolean ends_empty =
        header->delimiter && (char)sw_bytes_at(line, line.size - 1, 1) == header->delimiter;
    for (guint column = 0; column < header->layout.columns; column++) {
        SwBytes word = header->delimiter ? sw_table_next_cell(&line, header->delimiter)
                                         : sw_text_next_word(&line);
        if (header->delimiter ? word.overrun && !ends_empty : word.size == 0)
            return FALSE;
        if (roles[column] < 0)
            continue;
        double *value = &record[roles[column]];
        if (sw_text_to_number(word, value))
            continue;
        if (!is_missing(word))
            return FALSE;
        *value = NAN;
    }
    return TRUE;
}

/* Lines become records of doubles, which then go the same way as a binary file's. */
static gboolean read_text(SwCloudReader *reader, const SwCloudHeader *header, SwRecords *records,
                          GError **error)
{
    const gsize record_size = SW_ROLE_COUNT * sizeof(double);
    SwLayout parsed = {.big_endian = G_BYTE_ORDER == G_BIG_ENDIAN};
    gint8 roles[SW_MAX_FIELDS];
    memset(roles, -1, sizeof roles);
    for (int role = 0; role < SW_ROLE_COUNT; role++) {
        if (!sw_layout_has(&header->layout, role))
            continue;
        roles[header->layout.fields[role].column] = (gint8)role;
        parsed.fields[role] = (SwField){{'F', sizeof(double)},
                                        role * sizeof(double),
                                        record_size,
                                        .scale = header->layout.fields[role].scale};
    }

    SwBytes whole, line;
    if (!sw_file_read(&reader->file, 0, reader->file.size, &whole, error) ||
        !reserve_scratch(reader, SW_RECORDS_PER_BLOCK * record_size, error))
        return FALSE;
    SwBytes text = sw_bytes_from(whole, header->offset);
    SwBytes block = sw_bytes(reader->scratch, reader->scratch_size);
    gboolean (*next_line)(SwBytes *, SwBytes *) =
        header->delimiter ? sw_table_next_data_row : sw_text_next_line;
    gsize held = 0;
    for (guint point = 0; point < header->points && next_line(&text, &line); point++) {
        double *record = (double *)reader->scratch + held * SW_ROLE_COUNT;
        if (parse_line(line, header, roles, record))
            held++;
        else if (text.size > 0) /* a broken last line only means that the file is cut off */
            return sw_fail(error, SW_ERROR_DAMAGED, reader->file.path,
                           _("line %u does not fit the header: “%.*s”"),
                           sw_text_number_line(whole, line), (int)MIN(line.size, 80),
                           (const char *)line.data);
        if (held == SW_RECORDS_PER_BLOCK) {
            sw_records_append(records, &parsed, block, held);
            held = 0;
        }
    }
    sw_records_append(records, &parsed, block, held);
    return TRUE;
}

/* The first file that shows a layout settles it for the rest. Until then, one that is too small to
 * show any is taken to have the commonest. */
static gboolean find_bare_layout(SwCloudReader *reader, SwLayout *layout, GError **error)
{
    SwFile *file = &reader->file;
    SwBytes content;
    if (!reader->bare_text && file->size < SW_TELLING_BYTES)
        return sw_bare_layout_parse(SW_KITTI_LAYOUT, layout, error);
    if (!reader->bare_text) {
        if (!sw_file_read(file, 0, file->size, &content, error))
            return FALSE;
        g_autofree char *guess = sw_bare_layout_guess(content, reader->is_only_file);
        if (!guess)
            return sw_fail(error, SW_ERROR_UNSUPPORTED, file->path,
                           _("has no header, and its numbers do not show how its points are laid "
                             "out. List a point’s values in the setting input.layout, such as "
                             "“x,y,z,intensity,ring:u2” or “x:i2*0.01,y:i2*0.01,z:i2*0.01”"));
        if (!sw_cloud_reader_set_bare_layout(reader, guess, error))
            return FALSE;
    }
    *layout = reader->bare_layout;
    return TRUE;
}

static gboolean read_header(SwCloudReader *reader, const char *path, SwCloudHeader *header,
                            GError **error)
{
    SwFile *file = &reader->file;
    const SwCloudFormat *named = sw_cloud_format_from_name(path);
    gboolean may_be_text = !named || named->recognise;
    SwBytes head;
    if (!sw_file_open(file, path, error) || (may_be_text && !sw_file_decode_text(file, error)) ||
        !sw_file_read(file, 0, SW_MAX_HEADER_BYTES, &head, error))
        return FALSE;
    reader->format = find_format(path, head);
    if (!reader->format)
        return sw_fail(error, SW_ERROR_DAMAGED, path,
                       head.size ? _("has no PCD, PLY or LAS header, and is no table of points")
                                 : _("is empty"));
    if ((reader->format == &sw_bare_format && !find_bare_layout(reader, &header->layout, error)) ||
        !reader->format->read_header(file, head, header, error))
        return FALSE;
    if (header->points > SW_MAX_SCAN_POINTS)
        return sw_fail(error, SW_ERROR_UNSUPPORTED, path,
                       _("claims %llu points, and a scan may have at most %d"),
                       (unsigned long long)header->points, SW_MAX_SCAN_POINTS);
    for (int role = SW_ROLE_X; role <= SW_ROLE_Z; role++)
        if (!sw_layout_has(&header->layout, role))
            return sw_fail(error, SW_ERROR_UNSUPPORTED, path, _("its points have no %c coordinate"),
                           "xyz"[role]);
    return TRUE;
}

gboolean sw_cloud_reader_read(SwCloudReader *reader, const char *path, SwScan *scan,
                              SwWarnings *warnings, GError **error)
{
    static gboolean (*const read_points[])(SwCloudReader *, const SwCloudHeader *, SwRecords *,
                                           GError **) = {
        [SW_ENCODING_BINARY] = read_binary,
        [SW_ENCODING_TEXT] = read_text,
        [SW_ENCODING_LZF] = read_compressed,
    };
    SwCloudHeader header = {0};
    SwRecords records = {.scan = scan};
    if (!read_header(reader, path, &header, error) ||
        (header.points > 0 && !read_points[header.encoding](reader, &header, &records, error)))
        return FALSE;

    guint found = scan->cloud.count + scan->dropped_points;
    if (found == 0 && header.points > 0)
        return sw_fail(error, SW_ERROR_DAMAGED, path, _("is cut off before its first point"));
    if (found < header.points)
        sw_warn(warnings, path, _("is cut off; using %u of its %u points"), found,
                (guint)header.points);
    sw_point_times_resolve(&reader->clock, &records, &header.layout);
    return TRUE;
}

gboolean sw_cloud_reader_set_bare_layout(SwCloudReader *reader, const char *text, GError **error)
{
    if (!sw_bare_layout_parse(text, &reader->bare_layout, error))
        return FALSE;
    reader->bare_text = g_strdup(text);
    return TRUE;
}

void sw_cloud_reader_clear(SwCloudReader *reader)
{
    g_free(reader->bare_text);
    sw_file_clear(&reader->file);
    g_free(reader->scratch);
}
