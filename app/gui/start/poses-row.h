/* Offers the poses that came with a recording, and a chooser for any others. At first none are
 * chosen.
 *
 * Signal "changed" (const char *poses): the user chose a file or a topic, or "" for none. */
#pragma once

#include <adwaita.h>

#define SW_TYPE_POSES_ROW (sw_poses_row_get_type())
G_DECLARE_FINAL_TYPE(SwPosesRow, sw_poses_row, SW, POSES_ROW, AdwComboRow)

/* Adds those that it does not offer yet. Ends with NULL. */
void sw_poses_row_offer(SwPosesRow *self, const char *const *candidates);

/* Why the chosen poses cannot be used, or NULL. */
void sw_poses_row_set_misfit(SwPosesRow *self, const char *message);
