/* XYZ and CSV text: a row for each point, under a heading that names the columns or under none. */
#include "input/clouds/cloud-format.h"

#include "input/parsing/table.h"
#include "input/parsing/text.h"

#define TITLE_ROWS 32
#define COLOURED_COLUMNS 6 /* x, y, z and a colour or a normal, but no intensity */
#define MOST_UNNAMED_COLUMNS 11

static const SwScalar text_number = {'F', sizeof(double)};

static const struct {
    const char *name;
    double metres;
} units[] = {{"mm", 0.001}, {"cm", 0.01}, {"ft", 0.3048}};

/* Only coordinates have one that matters. */
static void take_unit(SwLayout *layout, guint column, SwBytes text)
{
    for (int role = SW_ROLE_X; role <= SW_ROLE_Z; role++)
        for (gsize i = 0; i < G_N_ELEMENTS(units); i++)
            if (sw_layout_has(layout, role) && layout->fields[role].column == column &&
                sw_bytes_contain(text, units[i].name))
                layout->fields[role].scale = units[i].metres;
}

/* Adds a column such as "x", "//X", "X (mm)", "Points_m_XYZ:0" as ParaView has it, or "Point:0"
 * and "Raw Timestamp" as Ouster Studio has them. */
static gboolean add_column(SwLayout *layout, SwBytes cell)
{
    while (cell.size > 0 && strchr("/# ", cell.data[0]))
        sw_bytes_skip(&cell, 1);
    if (sw_text_is(sw_bytes_head(cell, strlen("raw ")), "raw "))
        sw_bytes_skip(&cell, strlen("raw "));
    gsize length = 0;
    while (length < cell.size && !strchr(" ([:", cell.data[length]))
        length++;
    SwBytes name = sw_bytes_take(&cell, length);
    guint64 axis = sw_bytes_at(cell, 1, 1) - '0';
    if (sw_text_is(sw_bytes_head(name, strlen("point")), "point") &&
        sw_bytes_start_with(cell, ":") && axis < 3)
        name = sw_bytes(&"xyz"[axis], 1);
    if (!sw_layout_add(layout, name, text_number, 1))
        return FALSE;
    take_unit(layout, layout->columns - 1, cell);
    return TRUE;
}

static gboolean parse_heading(SwBytes row, SwLayout *layout)
{
    *layout = (SwLayout){0};
    while (sw_bytes_start_with(row, "#") || sw_bytes_start_with(row, "/"))
        sw_bytes_skip(&row, 1);
    char delimiter = sw_table_find_delimiter(row);
    for (SwBytes cell; !(cell = sw_table_next_cell(&row, delimiter)).overrun;) {
        if (sw_bytes_start_with(cell, "(") || sw_bytes_start_with(cell, "["))
            take_unit(layout, layout->columns - 1, cell);
        else if (!add_column(layout, cell))
            return FALSE;
    }
    return sw_layout_has(layout, SW_ROLE_X) && sw_layout_has(layout, SW_ROLE_Y) &&
           sw_layout_has(layout, SW_ROLE_Z);
}

/* A heading with as many cells as the rows says that they hold something else. */
static gboolean is_foreign_heading(SwBytes heading, char delimiter, guint columns)
{
    guint cells = 0;
    while (!sw_table_next_cell(&heading, delimiter).overrun)
        cells++;
    return delimiter != ' ' && cells == columns;
}

static gboolean assume_columns(SwBytes row, SwBytes previous, SwLayout *layout)
{
    static const char *const names[] = {"x", "y", "z", "intensity"};
    guint columns = sw_table_read_numbers(row, NULL, 0);
    if (columns < 3 || columns > MOST_UNNAMED_COLUMNS ||
        is_foreign_heading(previous, sw_table_find_delimiter(row), columns))
        return FALSE;
    *layout = (SwLayout){0};
    for (guint i = 0; i < (columns == COLOURED_COLUMNS ? 3 : MIN(columns, 4)); i++)
        sw_layout_add(layout, sw_bytes_of_text(names[i]), text_number, 1);
    return TRUE;
}

/* `rest` follows the heading, and may start with a row of units, or with the number of points. */
static void find_first_row(SwBytes head, SwBytes rest, SwCloudHeader *header)
{
    SwBytes row = sw_bytes("", 0);
    header->offset = head.size - rest.size;
    if (sw_table_next_data_row(&rest, &row) &&
        (sw_table_has_only_words(row) || sw_table_read_numbers(row, NULL, 0) == 1)) {
        char delimiter = sw_table_find_delimiter(row);
        for (guint column = 0; row.size > 0; column++)
            take_unit(&header->layout, column, sw_table_next_cell(&row, delimiter));
        header->offset = head.size - rest.size;
        sw_table_next_data_row(&rest, &row);
    }
    header->delimiter = sw_table_find_delimiter(row);
}

/* Finds the first row of points, past any title, and what its columns mean. */
static gboolean find_table(SwBytes head, SwCloudHeader *header)
{
    SwBytes rest = head, previous = sw_bytes("", 0), row;
    for (int i = 0; i < TITLE_ROWS && sw_table_next_row(&rest, &row); i++, previous = row) {
        if (memchr(row.data, 0, row.size))
            return FALSE;
        if (sw_table_read_numbers(row, NULL, 0) >= 3) {
            header->offset = (guint64)(row.data - head.data);
            header->delimiter = sw_table_find_delimiter(row);
            return assume_columns(row, previous, &header->layout);
        }
        if (parse_heading(row, &header->layout)) {
            find_first_row(head, rest, header);
            return TRUE;
        }
    }
    return FALSE;
}

static gboolean recognise(SwBytes head)
{
    SwCloudHeader header = {0};
    return find_table(head, &header);
}

static gboolean read_header(SwFile *file, SwBytes head, SwCloudHeader *header, GError **error)
{
    SwBytes text, row;
    find_table(head, header);
    header->encoding = SW_ENCODING_TEXT;
    if (!sw_file_read(file, header->offset, file->size, &text, error))
        return FALSE;
    while (sw_table_next_data_row(&text, &row))
        header->points++;
    /* Columns after the last that is used may be empty, or missing. */
    header->layout.columns = 0;
    for (int role = 0; role < SW_ROLE_COUNT; role++)
        header->layout.columns =
            MAX(header->layout.columns, header->layout.fields[role].column + 1);
    return TRUE;
}

const SwCloudFormat sw_text_formats[SW_TEXT_FORMATS] = {
    {"text", ".xyz", recognise, read_header, TRUE}, {"text", ".csv", recognise, read_header, TRUE},
    {"text", ".txt", recognise, read_header, TRUE}, {"text", ".pts", recognise, read_header, TRUE},
    {"text", ".asc", recognise, read_header, TRUE},
};
