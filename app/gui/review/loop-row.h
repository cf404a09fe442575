/* One loop in the list: its state, its figures and, in words, any doubt. */
#pragma once

#include "project/map.h"

#include <adwaita.h>

#define SW_TYPE_LOOP_ROW (sw_loop_row_get_type())
G_DECLARE_FINAL_TYPE(SwLoopRow, sw_loop_row, SW, LOOP_ROW, GtkBox)

void sw_loop_row_show(SwLoopRow *self, const SwMap *map, const SwEdge *loop);
