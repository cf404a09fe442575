/* Offers what came with a recording beside its points, such as poses or an IMU, and a chooser for
 * any other file. At first none is chosen.
 *
 * Signal "changed" (const char *source): the user chose a file or a topic, or "" for none. */
#pragma once

#include <adwaita.h>

#define SW_TYPE_SOURCE_ROW (sw_source_row_get_type())
G_DECLARE_FINAL_TYPE(SwSourceRow, sw_source_row, SW, SOURCE_ROW, AdwComboRow)

/* For its button, and the chooser's title. */
void sw_source_row_set_prompt(SwSourceRow *self, const char *prompt);

/* Adds those that it does not offer yet. Ends with NULL. */
void sw_source_row_offer(SwSourceRow *self, const char *const *candidates);

/* Shows one as chosen, with no signal. */
void sw_source_row_select(SwSourceRow *self, const char *source);
