/* The header of the Point Cloud Library's format. */
#include "input/clouds/cloud-format.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/parsing/text.h"

typedef enum {
    FIELDS,
    COLUMNS,
    SIZE,
    TYPE,
    COUNT,
    WIDTH,
    HEIGHT,
    POINTS,
    DATA,
    KEYWORDS
} Keyword;

static const char *const keywords[KEYWORDS] = {"FIELDS", "COLUMNS", "SIZE",   "TYPE", "COUNT",
                                               "WIDTH",  "HEIGHT",  "POINTS", "DATA"};

/* Consumes the header, keeping what follows each keyword. */
static void split_header(SwBytes *text, SwBytes *values)
{
    SwBytes line;
    for (int i = 0; i < KEYWORDS; i++)
        values[i] = sw_bytes("", 0);
    while (values[DATA].size == 0 && sw_text_next_line(text, &line)) {
        SwBytes word = sw_text_next_word(&line);
        for (int i = 0; i < KEYWORDS; i++)
            if (sw_text_is(word, keywords[i]))
                values[i == COLUMNS ? FIELDS : i] = line;
    }
}

static gboolean recognise(SwBytes head)
{
    SwBytes values[KEYWORDS];
    if (sw_bytes_start_with(head, "# .PCD") || sw_bytes_start_with(head, "VERSION "))
        return TRUE;
    head = sw_bytes_head(head, 1024);
    split_header(&head, values);
    return values[FIELDS].size > 0;
}

/* The oldest files leave out lines, which `fallback` stands in for. */
static gboolean next_count(SwBytes *line, guint64 fallback, guint64 *count)
{
    SwBytes word = sw_text_next_word(line);
    *count = fallback;
    return word.size == 0 || sw_text_to_count(word, count);
}

static gboolean parse_fields(const SwBytes *lines, gboolean with_filler, SwLayout *layout)
{
    SwBytes values[KEYWORDS];
    memcpy(values, lines, sizeof values);
    *layout = (SwLayout){0};
    while (values[FIELDS].size > 0) {
        SwBytes name = sw_text_next_word(&values[FIELDS]);
        SwBytes kind = sw_text_next_word(&values[TYPE]);
        guint64 size = 0, count = 0;
        if (!next_count(&values[SIZE], 4, &size) || !next_count(&values[COUNT], 1, &count))
            return FALSE;
        SwScalar type = {kind.size ? g_ascii_toupper((char)sw_bytes_u8(&kind)) : 'F',
                         (guint8)MIN(size, G_MAXUINT8)};
        if (!with_filler && sw_text_is(name, "_"))
            continue;
        if (!sw_scalar_is_valid(type) || !sw_layout_add(layout, name, type, count))
            return FALSE;
    }
    return TRUE;
}

static gboolean parse_point_count(SwBytes *values, guint64 *points)
{
    guint64 width = 0, height = 0, cells = 0;
    return next_count(&values[WIDTH], 0, &width) && next_count(&values[HEIGHT], 1, &height) &&
           g_uint64_checked_mul(&cells, width, height) &&
           next_count(&values[POINTS], cells, points);
}

static gboolean read_header(SwFile *file, SwBytes head, SwCloudHeader *header, GError **error)
{
    SwBytes values[KEYWORDS], rest = head;
    split_header(&rest, values);
    header->offset = head.size - rest.size;

    SwBytes encoding = sw_text_next_word(&values[DATA]);
    if (sw_text_is(encoding, "ascii"))
        header->encoding = SW_ENCODING_TEXT;
    else if (sw_text_is(encoding, "binary_compressed"))
        header->encoding = SW_ENCODING_LZF;
    else if (!sw_text_is(encoding, "binary"))
        return sw_fail(error, SW_ERROR_DAMAGED, file->path,
                       _("the PCD header has no DATA line that says ascii, binary or "
                         "binary_compressed"));
    if (!parse_fields(values, TRUE, &header->layout))
        return sw_fail(error, SW_ERROR_DAMAGED, file->path,
                       _("the PCD header has an invalid SIZE, TYPE or COUNT"));
    if (!parse_point_count(values, &header->points))
        return sw_fail(error, SW_ERROR_DAMAGED, file->path,
                       _("the PCD header has an invalid WIDTH, HEIGHT or POINTS"));
    /* PCL leaves filler out before it compresses, and other writers do not. */
    if (header->encoding == SW_ENCODING_LZF &&
        sw_bytes_at(rest, 4, 4) != header->points * header->layout.record_size)
        parse_fields(values, FALSE, &header->layout);
    return TRUE;
}

const SwCloudFormat sw_pcd_format = {"PCD", ".pcd", recognise, read_header};
