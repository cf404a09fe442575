/* The loops of a document in the order of review, of which several may be selected. The
 * document's selected loop is the first of those. "changed" says that the rows or the selection
 * have. */
#pragma once

#include "map/document.h"

#include <adwaita.h>

#define SW_TYPE_LOOP_LIST (sw_loop_list_get_type())
G_DECLARE_FINAL_TYPE(SwLoopList, sw_loop_list, SW, LOOP_LIST, AdwBin)

void sw_loop_list_attach(SwLoopList *self, SwDocument *document);

/* As for sw_queue_list(). */
void sw_loop_list_set_filter(SwLoopList *self, int filter);

/* The ids of the selected loops. The caller unrefs it. */
GArray *sw_loop_list_get_selected(SwLoopList *self);

/* Selects the row below or above, for 1 or -1. */
void sw_loop_list_step(SwLoopList *self, int step);

/* Selects what comes up once the selected loops are decided. */
void sw_loop_list_advance(SwLoopList *self);
