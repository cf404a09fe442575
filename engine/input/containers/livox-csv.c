/* Livox Viewer's CSV: a row for each echo, with its packet's time. They become packets again. */
#include "input/containers/container.h"

#include "base/error.h"
#include "base/i18n.h"
#include "input/clock.h"
#include "input/parsing/file.h"
#include "input/parsing/table.h"
#include "input/parsing/text.h"
#include "input/sensors/livox-packets.h"

#define MAX_COLUMNS 64
#define TITLE_ROWS 8
#define LONGEST_ROW 4096
#define PULSE_TIME 4 /* the type of a clock that restarts every second */

typedef enum {
    X,
    Y,
    Z,
    TIME,
    DATA_TYPE, /* the last that must be there */
    TIME_TYPE,
    REFLECTIVITY,
    TAG,
    SLOT,
    LIDAR,
    VALUES
} Value;

static const char *const headings[VALUES] = {
    "X",   "Y",       "Z",          "Timestamp", "Data Type", "Timestamp Type", "Reflectivity",
    "Tag", "Slot ID", "LiDAR Index"};

typedef struct {
    char delimiter;
    guint count; /* up to the last that is used */
    gint8 values[MAX_COLUMNS];
} Columns;

typedef struct {
    SwReader reader;
    SwChannels *channels;
    SwWarnings *warnings;
    SwFile file;
    Columns columns;
    guint64 position;
    double row[VALUES]; /* read, and in no packet yet */
    gboolean has_row, has_warned;
    guint8 packet[SW_LIVOX1_LARGEST_PACKET];
} Csv;

static gboolean parse_heading(SwBytes row, Columns *columns)
{
    const guint required = (2U << DATA_TYPE) - 1;
    guint found = 0;
    *columns = (Columns){sw_table_find_delimiter(row)};
    memset(columns->values, -1, sizeof columns->values);
    for (guint i = 0; i < MAX_COLUMNS && row.size > 0; i++) {
        SwBytes cell = sw_table_next_cell(&row, columns->delimiter);
        for (int value = 0; value < VALUES; value++) {
            if (!sw_text_is(cell, headings[value]))
                continue;
            columns->values[i] = (gint8)value;
            columns->count = i + 1;
            found |= 1U << value;
        }
    }
    return (found & required) == required;
}

static gboolean find_heading(SwBytes *text, Columns *columns)
{
    SwBytes row;
    for (int i = 0; i < TITLE_ROWS && sw_table_next_row(text, &row); i++)
        if (parse_heading(row, columns))
            return TRUE;
    return FALSE;
}

static gboolean recognise(SwBytes head)
{
    g_autoptr(GString) decoded = sw_text_decode(sw_bytes_head(head, LONGEST_ROW));
    SwBytes text = sw_bytes(decoded->str, decoded->len);
    Columns columns;
    return find_heading(&text, &columns);
}

static gboolean parse_row(const Columns *columns, SwBytes row, double *values)
{
    for (guint i = 0; i < columns->count; i++) {
        SwBytes cell = sw_table_next_cell(&row, columns->delimiter);
        if (columns->values[i] >= 0 && !sw_text_to_number(cell, &values[columns->values[i]]))
            return FALSE;
    }
    for (int value = TIME; value < VALUES; value++)
        if (!(values[value] >= 0 && values[value] <= (value == TIME ? 0x1p64 - 0x1p11 : 255)))
            return FALSE;
    return sw_livox_data_type(1, (guint64)values[DATA_TYPE]) != NULL;
}

static gboolean advance(Csv *self, GError **error)
{
    self->has_row = FALSE;
    while (!self->has_row && self->position < self->file.size) {
        SwBytes text, row;
        if (!sw_file_read(&self->file, self->position, LONGEST_ROW, &text, error))
            return FALSE;
        gsize available = MAX(text.size, 1);
        gboolean is_row = sw_table_next_data_row(&text, &row);
        self->position += available - text.size;
        self->has_row = is_row && parse_row(&self->columns, row, self->row);
        if (is_row && !self->has_row && !self->has_warned) {
            self->has_warned = TRUE;
            sw_warn(self->warnings, self->file.path,
                    _("has rows that do not fit its heading and are left out, first “%.*s”"),
                    (int)MIN(row.size, 80), (const char *)row.data);
        }
    }
    return TRUE;
}

/* The data type with as many samples and echoes as `number`, in millimetres. */
static guint8 to_cartesian(guint number)
{
    static const guint8 numbers[] = {0, 0, 2, 2, 4, 4, 2, 7, 7};
    return numbers[number];
}

static gboolean csv_next(SwReader *reader, SwMessage *message, GError **error)
{
    Csv *self = (Csv *)reader;
    if (!self->has_row)
        return FALSE;
    double time = self->row[TIME], slot = self->row[SLOT], lidar = self->row[LIDAR];
    guint8 number = to_cartesian((guint)self->row[DATA_TYPE]);
    const SwLivoxDataType *type = sw_livox_data_type(1, number);
    gsize size = SW_LIVOX1_HEADER_SIZE + type->samples * type->sample_size;
    memset(self->packet, 0, sizeof self->packet);
    self->packet[0] = SW_LIVOX1_VERSION;
    self->packet[SW_LIVOX1_TIME_TYPE_AT] = self->row[TIME_TYPE] == PULSE_TIME ? PULSE_TIME : 0;
    self->packet[SW_LIVOX1_DATA_TYPE_AT] = number;
    sw_livox_put(self->packet + SW_LIVOX1_TIME_AT, (guint64)time, 8);
    for (gsize at = SW_LIVOX1_HEADER_SIZE; at < size && self->has_row && self->row[TIME] == time &&
                                           self->row[SLOT] == slot && self->row[LIDAR] == lidar;
         at += type->sample_size / type->echoes) {
        sw_livox_put_position(self->packet + at, self->row);
        self->packet[at + 12] = (guint8)self->row[REFLECTIVITY];
        if (number > 0)
            self->packet[at + 13] = (guint8)self->row[TAG];
        if (!advance(self, error))
            return FALSE;
    }
    *message = (SwMessage){sw_bytes(self->packet, size),
                           sw_channels_add_sender(self->channels, "%d-%d", (int)slot, (int)lidar),
                           sw_nanoseconds(0, (guint64)time)};
    return message->channel != NULL;
}

static double csv_get_progress(const SwReader *reader)
{
    const Csv *self = (const Csv *)reader;
    return (double)self->position / (double)MAX(self->file.size, 1);
}

static void csv_free(SwReader *reader)
{
    sw_file_clear(&((Csv *)reader)->file);
    g_free(reader);
}

static SwReader *csv_open(const SwReaderContext *context, GError **error)
{
    Csv *self = g_new0(Csv, 1);
    g_autoptr(SwReader) reader = &self->reader;
    SwBytes head;
    *reader = (SwReader){csv_next, csv_get_progress, csv_free, "Livox CSV"};
    self->channels = context->channels;
    self->warnings = context->warnings;
    if (!sw_file_open_stream(&self->file, context->location, context->path, error) ||
        !sw_file_decode_text(&self->file, error) ||
        !sw_file_read(&self->file, 0, SW_MAX_HEADER_BYTES, &head, error))
        return NULL;
    SwBytes rest = head;
    if (!find_heading(&rest, &self->columns)) {
        sw_fail(error, SW_ERROR_DAMAGED, context->path, _("has no heading that names its columns"));
        return NULL;
    }
    self->position = head.size - rest.size;
    return advance(self, error) ? g_steal_pointer(&reader) : NULL;
}

const SwContainer sw_livox_csv_container = {recognise, csv_open};
