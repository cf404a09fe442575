/* The header of the Stanford polygon format, and the way past the elements before the vertices. */
#include "input/clouds/cloud-format.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/limits.h"
#include "input/parsing/text.h"

/* Of the elements that come before the vertices. */
#define MAX_ELEMENTS 16
#define MAX_PROPERTIES 32

typedef struct {
    guint64 count;
    guint properties;
    guint8 item_size[MAX_PROPERTIES];
    guint8 length_size[MAX_PROPERTIES]; /* 0 unless the property is a list */
} Element;

typedef struct {
    SwCloudHeader *header;
    Element leading[MAX_ELEMENTS];
    guint leading_count;
    enum {
        BEFORE_VERTICES,
        IN_VERTICES,
        AFTER_VERTICES
    } place;
} Parser;

static const struct {
    const char *name, *sized_name;
    SwScalar type;
} types[] = {
    {"float", "float32", {'F', 4}}, {"double", "float64", {'F', 8}}, {"char", "int8", {'I', 1}},
    {"uchar", "uint8", {'U', 1}},   {"short", "int16", {'I', 2}},    {"ushort", "uint16", {'U', 2}},
    {"int", "int32", {'I', 4}},     {"uint", "uint32", {'U', 4}},    {"long", "int64", {'I', 8}},
    {"ulong", "uint64", {'U', 8}},
};

static gboolean recognise(SwBytes head)
{
    return sw_text_is(sw_text_next_word(&head), "ply");
}

static gboolean parse_type(SwBytes word, SwScalar *type)
{
    for (gsize i = 0; i < G_N_ELEMENTS(types); i++) {
        *type = types[i].type;
        if (sw_text_is(word, types[i].name) || sw_text_is(word, types[i].sized_name))
            return TRUE;
    }
    return FALSE;
}

static gboolean parse_format(SwCloudHeader *header, SwBytes line)
{
    SwBytes word = sw_text_next_word(&line);
    header->encoding = sw_text_is(word, "ascii") ? SW_ENCODING_TEXT : SW_ENCODING_BINARY;
    header->layout.big_endian = sw_text_is(word, "binary_big_endian");
    return header->encoding == SW_ENCODING_TEXT || header->layout.big_endian ||
           sw_text_is(word, "binary_little_endian");
}

static gboolean parse_element(Parser *parser, SwBytes line)
{
    SwBytes name = sw_text_next_word(&line);
    SwBytes count = sw_text_next_word(&line);
    if (parser->place != BEFORE_VERTICES) {
        parser->place = AFTER_VERTICES;
        return TRUE;
    }
    if (sw_text_is(name, "vertex")) {
        parser->place = IN_VERTICES;
        return sw_text_to_count(count, &parser->header->points);
    }
    return parser->leading_count < MAX_ELEMENTS &&
           sw_text_to_count(count, &parser->leading[parser->leading_count++].count);
}

static gboolean parse_property(Parser *parser, SwBytes line)
{
    SwScalar type = {0}, length = {0};
    SwBytes word = sw_text_next_word(&line);
    if (parser->place == AFTER_VERTICES)
        return TRUE;
    if (parser->place == IN_VERTICES)
        return parse_type(word, &type) &&
               sw_layout_add(&parser->header->layout, sw_text_next_word(&line), type, 1);

    if (sw_text_is(word, "list")) {
        if (!parse_type(sw_text_next_word(&line), &length))
            return FALSE;
        word = sw_text_next_word(&line);
    }
    if (parser->leading_count == 0 || !parse_type(word, &type))
        return FALSE;
    Element *element = &parser->leading[parser->leading_count - 1];
    if (element->properties == MAX_PROPERTIES)
        return FALSE;
    element->item_size[element->properties] = type.size;
    element->length_size[element->properties++] = length.size;
    return TRUE;
}

static void skip_item(const SwCloudHeader *header, const Element *element, SwBytes *data)
{
    SwBytes line;
    if (header->encoding == SW_ENCODING_TEXT) {
        data->overrun = !sw_text_next_line(data, &line);
        return;
    }
    for (guint i = 0; i < element->properties; i++) {
        gsize size = element->length_size[i];
        guint64 length = size ? sw_bytes_uint(data, size, header->layout.big_endian) : 1;
        sw_bytes_skip(data, MIN(length, SW_MAX_LOADED_BYTES + 1) * element->item_size[i]);
    }
}

static gboolean skip_leading_elements(const Parser *parser, SwFile *file, GError **error)
{
    SwBytes data;
    if (!sw_file_read(file, parser->header->offset, file->size, &data, error))
        return FALSE;
    gsize size = data.size;
    for (guint i = 0; i < parser->leading_count; i++) {
        const Element *element = &parser->leading[i];
        for (guint64 k = 0; k < element->count && element->properties > 0 && !data.overrun; k++)
            skip_item(parser->header, element, &data);
    }
    parser->header->offset += size - data.size;
    return !data.overrun ||
           sw_fail(error, SW_ERROR_DAMAGED, file->path, _("is cut off before its first point"));
}

static gboolean read_header(SwFile *file, SwBytes head, SwCloudHeader *header, GError **error)
{
    Parser parser = {.header = header};
    SwBytes rest = head, line;
    while (sw_text_next_line(&rest, &line)) {
        SwBytes values = line;
        SwBytes keyword = sw_text_next_word(&values);
        if (sw_text_is(keyword, "end_header")) {
            header->offset = head.size - rest.size;
            return parser.leading_count == 0 || skip_leading_elements(&parser, file, error);
        }
        if ((sw_text_is(keyword, "format") && !parse_format(header, values)) ||
            (sw_text_is(keyword, "element") && !parse_element(&parser, values)) ||
            (sw_text_is(keyword, "property") && !parse_property(&parser, values)))
            return sw_fail(error, SW_ERROR_DAMAGED, file->path,
                           _("the PLY header has a line that cannot be used: “%.*s”"),
                           (int)MIN(line.size, 80), (const char *)line.data);
    }
    return sw_fail(error, SW_ERROR_DAMAGED, file->path, _("the PLY header has no end"));
}

const SwCloudFormat sw_ply_format = {"PLY", ".ply", recognise, read_header};
