/* A small table of text, as spreadsheets and survey instruments save it.
 *
 * The encoding, the delimiter and the decimal mark are told from the file itself. */
#pragma once

#include <glib.h>

typedef struct {
    guint line;       /* counted from 1 */
    GPtrArray *cells; /* UTF-8, unquoted and trimmed */
} SwTableRow;

typedef struct {
    GArray *rows; /* SwTableRow, without empty ones */
    char decimal_mark;
} SwTable;

gboolean sw_table_read(SwTable *table, const char *file, GError **error);
void sw_table_clear(SwTable *table);

/* Empty beyond the row's ends. */
const char *sw_table_cell(const SwTableRow *row, int column);

/* A finite number, whose digits may be grouped in thousands. */
gboolean sw_table_number(const SwTable *table, const char *cell, double *number);

guint sw_table_count_numbers(const SwTable *table, const SwTableRow *row);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwTable, sw_table_clear)
