#include "input/sensors/calibration.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/limits.h"
#include "input/parsing/table.h"
#include "input/parsing/text.h"

#include <math.h>
#include <yaml.h>

#define RADIAN (180 / G_PI)
#define CENTIMETRE 0.01
#define LARGEST_OFFSET 10.0 /* metres */

typedef enum {
    XML,
    YAML
} Syntax;

/* Both files give the azimuth anticlockwise. */
static const struct {
    const char *name[2];
    double unit[2];
    gsize offset;
} quantities[] = {
    {{"vertCorrection_", "vert_correction"}, {1, RADIAN}, offsetof(SwLaser, elevation)},
    {{"rotCorrection_", "rot_correction"}, {-1, -RADIAN}, offsetof(SwLaser, azimuth)},
    {{"distCorrection_", "dist_correction"}, {CENTIMETRE, 1}, offsetof(SwLaser, range_offset)},
    {{"distCorrectionX_", "dist_correction_x"}, {CENTIMETRE, 1}, offsetof(SwLaser, near_x)},
    {{"distCorrectionY_", "dist_correction_y"}, {CENTIMETRE, 1}, offsetof(SwLaser, near_y)},
    {{"vertOffsetCorrection_", "vert_offset_correction"},
     {CENTIMETRE, 1},
     offsetof(SwLaser, height)},
    {{"horizOffsetCorrection_", "horiz_offset_correction"},
     {CENTIMETRE, 1},
     offsetof(SwLaser, sideways)},
};

typedef struct {
    SwCalibration *calibration;
    guint8 is_seen[SW_MAX_BEAMS];
    int depth;
    SwLaser laser;    /* being read */
    double number;    /* of that laser, or NAN */
    guint line;       /* being read */
    const char *flaw; /* the first, translated */
    guint flawed_line;
} Parser;

static void refuse(Parser *self, const char *flaw)
{
    if (self->flaw)
        return;
    self->flaw = flaw;
    self->flawed_line = self->line;
}

static void keep_laser(Parser *self)
{
    const SwLaser *laser = &self->laser;
    double offsets = fabs(laser->range_offset) + fabs(laser->near_x) + fabs(laser->near_y) +
                     fabs(laser->height) + fabs(laser->sideways);
    if (!(self->number >= 0 && self->number < SW_MAX_BEAMS) || self->is_seen[(guint)self->number]) {
        refuse(self, _("the laser’s number is out of range, or was used before"));
    } else if (!(fabs(laser->elevation) <= 90 && fabs(laser->azimuth) <= 360 &&
                 offsets < LARGEST_OFFSET)) {
        refuse(self, _("an angle or an offset of the laser is missing or too large"));
    } else {
        self->is_seen[(guint)self->number] = TRUE;
        self->calibration->lasers[(guint)self->number] = *laser;
        self->calibration->count++;
    }
}

static void finish_laser(Parser *self)
{
    if (!isnan(self->number))
        keep_laser(self);
    self->laser = (SwLaser){0};
    self->number = NAN;
}

static double read_number(Parser *self, SwBytes text)
{
    double value = 0;
    if (sw_text_to_number(text, &value) && isfinite(value))
        return value;
    refuse(self, _("a number is missing or is not finite"));
    return 0;
}

static void take_value(Parser *self, Syntax syntax, const char *name, SwBytes text)
{
    SwBytes word = sw_text_next_word(&text);
    if (g_str_equal(name, syntax == XML ? "id_" : "laser_id"))
        self->number = read_number(self, word);
    if (g_str_equal(name, syntax == XML ? "distLSB_" : "distance_resolution")) {
        double unit = read_number(self, word) * (syntax == XML ? CENTIMETRE : 1);
        if (unit < 0 || unit >= 1)
            refuse(self, _("the unit of ranges must be less than a metre"));
        self->calibration->range_unit = unit;
    }
    for (gsize i = 0; i < G_N_ELEMENTS(quantities); i++)
        if (g_str_equal(name, quantities[i].name[syntax]))
            G_STRUCT_MEMBER(double, &self->laser, quantities[i].offset) =
                read_number(self, word) * quantities[i].unit[syntax];
}

static void note_xml_line(Parser *self, GMarkupParseContext *context)
{
    int line = 0;
    g_markup_parse_context_get_position(context, &line, NULL);
    self->line = (guint)line;
}

static void on_xml_start(GMarkupParseContext *context, const char *element, const char **names,
                         const char **values, gpointer data, GError **error)
{
    if (++((Parser *)data)->depth > SW_MAX_NESTING)
        g_set_error_literal(error, G_MARKUP_ERROR, G_MARKUP_ERROR_INVALID_CONTENT, element);
}

static void on_xml_end(GMarkupParseContext *context, const char *element, gpointer data,
                       GError **error)
{
    ((Parser *)data)->depth--;
    note_xml_line(data, context);
    if (g_str_equal(element, "px"))
        finish_laser(data);
}

static void on_xml_text(GMarkupParseContext *context, const char *text, gsize size, gpointer data,
                        GError **error)
{
    const char *element = g_markup_parse_context_get_element(context);
    note_xml_line(data, context);
    if (element)
        take_value(data, XML, element, sw_bytes(text, size));
}

static void parse_xml(Parser *self, SwBytes text)
{
    static const GMarkupParser callbacks = {on_xml_start, on_xml_end, on_xml_text};
    g_autoptr(GMarkupParseContext) context = g_markup_parse_context_new(&callbacks, 0, self, NULL);
    if (g_markup_parse_context_parse(context, (const char *)text.data, (gssize)text.size, NULL) &&
        g_markup_parse_context_end_parse(context, NULL))
        return;
    note_xml_line(self, context);
    refuse(self, _("it is not valid XML"));
}

/* Events rather than a document, so that aliases are never expanded. */
static void take_yaml_event(Parser *self, const yaml_event_t *event, char **key)
{
    if (event->type == YAML_SCALAR_EVENT && !*key) {
        *key = g_strdup((const char *)event->data.scalar.value);
        return;
    }
    if (event->type == YAML_SCALAR_EVENT)
        take_value(self, YAML, *key, sw_bytes(event->data.scalar.value, event->data.scalar.length));
    if (event->type == YAML_MAPPING_END_EVENT)
        finish_laser(self);
    self->depth +=
        event->type == YAML_MAPPING_START_EVENT || event->type == YAML_SEQUENCE_START_EVENT;
    self->depth -= event->type == YAML_MAPPING_END_EVENT || event->type == YAML_SEQUENCE_END_EVENT;
    g_clear_pointer(key, g_free);
}

/* libyaml looks ahead through all open brackets, in a time that grows with their square. */
static gboolean has_deep_brackets(SwBytes text)
{
    int depth = 0;
    while (text.size > 0 && depth <= SW_MAX_NESTING) {
        guint8 c = sw_bytes_u8(&text);
        depth = MAX(depth + (c == '[' || c == '{') - (c == ']' || c == '}'), 0);
    }
    return depth > SW_MAX_NESTING;
}

static void parse_yaml(Parser *self, SwBytes text)
{
    g_autofree char *key = NULL;
    gboolean has_ended = FALSE;
    yaml_parser_t parser;
    yaml_event_t event;
    if (has_deep_brackets(text) || !yaml_parser_initialize(&parser))
        return;
    yaml_parser_set_input_string(&parser, text.data, text.size);
    while (!has_ended && self->depth <= SW_MAX_NESTING && yaml_parser_parse(&parser, &event)) {
        has_ended = event.type == YAML_STREAM_END_EVENT;
        self->line = (guint)event.start_mark.line + 1;
        take_yaml_event(self, &event, &key);
        yaml_event_delete(&event);
    }
    self->line = MAX(self->line, (guint)parser.problem_mark.line + 1);
    if (!has_ended)
        refuse(self, _("it is not valid YAML"));
    yaml_parser_delete(&parser);
}

typedef enum {
    CHANNEL,
    ELEVATION,
    AZIMUTH,
    CSV_VALUES
} CsvValue;

/* Gives the column of each value, or -1. FALSE if the row is no such heading. */
static gboolean parse_csv_heading(SwBytes row, int *columns)
{
    static const char *const names[CSV_VALUES][2] = {
        {"channel", "laser"}, {"elevation", "vertical"}, {"azimuth", "horizontal"}};
    char delimiter = sw_table_find_delimiter(row);
    columns[CHANNEL] = columns[ELEVATION] = columns[AZIMUTH] = -1;
    for (int column = 0; row.size > 0; column++) {
        SwBytes cell = sw_table_next_cell(&row, delimiter);
        for (int value = 0; value < CSV_VALUES; value++)
            for (int i = 0; i < 2 && columns[value] < 0; i++)
                if (sw_text_is(sw_bytes_head(cell, strlen(names[value][i])), names[value][i]))
                    columns[value] = column;
    }
    return columns[ELEVATION] >= 0;
}

static void read_csv_row(Parser *self, SwBytes row, const int *columns)
{
    double values[CSV_VALUES] = {columns[CHANNEL] < 0 ? self->calibration->count + 1.0 : NAN, NAN,
                                 NAN};
    char delimiter = sw_table_find_delimiter(row);
    for (int column = 0; row.size > 0; column++) {
        SwBytes cell = sw_table_next_cell(&row, delimiter);
        for (int value = 0; value < CSV_VALUES; value++)
            if (columns[value] == column)
                values[value] = read_number(self, cell);
    }
    self->number = values[CHANNEL] - 1;
    self->laser = (SwLaser){values[ELEVATION], values[AZIMUTH]};
    keep_laser(self);
}

/* Some of Hesai's files end with their SHA-256. */
static gboolean is_digest(SwBytes row)
{
    SwBytes word = sw_text_next_word(&row);
    gsize digits = 0;
    while (word.size > 0 && g_ascii_isxdigit(sw_bytes_u8(&word)))
        digits++;
    return digits == 64;
}

/* Hesai has a heading, and channels from 1. RoboSense has only the two angles. */
static void parse_csv(Parser *self, SwBytes text)
{
    int columns[CSV_VALUES] = {-1, -1, -1};
    for (SwBytes rest = text, row; !self->flaw && sw_table_next_data_row(&rest, &row);) {
        if (columns[ELEVATION] < 0) {
            int count = (int)sw_table_read_numbers(row, NULL, 0);
            if (parse_csv_heading(row, columns) || count < 2 || count > 3)
                continue;
            for (int value = 0; value < CSV_VALUES; value++)
                columns[value] = value + count - CSV_VALUES;
        }
        if (sw_table_has_only_words(row) || is_digest(row))
            continue;
        self->line = sw_text_number_line(text, row);
        read_csv_row(self, row, columns);
    }
}

gboolean sw_calibration_parse(SwBytes text, const char *path, SwCalibration *calibration,
                              GError **error)
{
    Parser parser = {calibration, .number = NAN};
    /* Only comments can be in another code page, and the parsers would refuse them. */
    g_autofree char *valid = g_utf8_make_valid((const char *)text.data, (gssize)text.size);
    text = sw_bytes_of_text(valid);
    *calibration = (SwCalibration){.is_own = TRUE};
    if (sw_bytes_contain(text, quantities[0].name[XML]))
        parse_xml(&parser, text);
    else if (sw_bytes_contain(text, quantities[0].name[YAML]))
        parse_yaml(&parser, text);
    else
        parse_csv(&parser, text);

    if (parser.flaw)
        return sw_fail(error, SW_ERROR_DAMAGED, path, _("line %u: %s"), parser.flawed_line,
                       parser.flaw);
    if (calibration->count == 0)
        return sw_fail(
            error, SW_ERROR_DAMAGED, path,
            _("is no calibration that can be read: Velodyne's XML or YAML, or a CSV with "
              "the elevation and azimuth of every laser"));
    const guint8 *gap = memchr(parser.is_seen, FALSE, calibration->count);
    return !gap ||
           sw_fail(error, SW_ERROR_DAMAGED, path, _("lacks the laser that follows its first %d"),
                   (int)(gap - parser.is_seen));
}
