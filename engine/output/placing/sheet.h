/* A small table of text, as spreadsheets and survey instruments save it.
 *
 * The encoding, the delimiter and the decimal mark are told from the file itself. */
#pragma once

#include <glib.h>

typedef struct {
    guint line;       /* counted from 1 */
    GPtrArray *cells; /* UTF-8, unquoted and trimmed */
} SwSheetRow;

typedef struct {
    GArray *rows; /* SwSheetRow, without empty ones */
    char decimal_mark;
} SwSheet;

gboolean sw_sheet_read(SwSheet *sheet, const char *file, GError **error);
void sw_sheet_clear(SwSheet *sheet);

/* Empty beyond the row's ends. */
const char *sw_sheet_cell(const SwSheetRow *row, int column);

/* A finite number, whose digits may be grouped in thousands. */
gboolean sw_sheet_number(const SwSheet *sheet, const char *cell, double *number);

guint sw_sheet_count_numbers(const SwSheet *sheet, const SwSheetRow *row);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwSheet, sw_sheet_clear)
