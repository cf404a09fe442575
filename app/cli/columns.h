/* Text in columns that line up on a terminal, in any script. */
#pragma once

#include <glib.h>

typedef struct SwColumns SwColumns;

/* `alignments` has a letter for each column, "l" or "r", and must outlive the columns. */
SwColumns *sw_columns_new(const char *alignments);
void sw_columns_free(SwColumns *columns);

/* Fills the next cell, row by row. */
void sw_columns_add(SwColumns *columns, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Fills as many cells as there are texts before the NULL. */
void sw_columns_add_texts(SwColumns *columns, const char *const *texts);

void sw_columns_print(const SwColumns *columns);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwColumns, sw_columns_free)
