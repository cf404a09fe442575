/* The sidebar of loops. The "selected" signal carries the id of a loop, or -1. */
#pragma once

#include "project/map.h"

#include <gtk/gtk.h>

#define SW_TYPE_LOOP_LIST (sw_loop_list_get_type())
G_DECLARE_FINAL_TYPE(SwLoopList, sw_loop_list, SW, LOOP_LIST, GtkBox)

/* Rows change in place, so that the selection, the focus and the scrolling stay. */
void sw_loop_list_set_map(SwLoopList *self, SwMap *map);
