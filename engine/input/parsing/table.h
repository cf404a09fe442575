/* Text in rows and cells, as programs and spreadsheets write it. */
#pragma once

#include "input/parsing/bytes.h"

/* Consumes up to the next row that has anything in a cell. Any line ending will do. */
gboolean sw_table_next_row(SwBytes *text, SwBytes *row);

/* The same, passing over comments. */
gboolean sw_table_next_data_row(SwBytes *text, SwBytes *row);

/* What parts the cells of `row`: a semicolon, tab, bar or comma, or ' ' for runs of white space. */
char sw_table_find_delimiter(SwBytes row);

/* Consumes a cell, and gives it without its quotes and padding. Overruns if there is none. */
SwBytes sw_table_next_cell(SwBytes *row, char delimiter);

/* Reads a row that has only numbers, keeping the first `room`. Gives their count, or else 0. */
guint sw_table_read_numbers(SwBytes row, double *numbers, guint room);

/* As a row of units has. */
gboolean sw_table_has_only_words(SwBytes row);
