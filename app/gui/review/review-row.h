/* A loop or a problem in its list: its state, its figures and, in words, any doubt. */
#pragma once

#include "project/map.h"

#include <adwaita.h>

#define SW_TYPE_REVIEW_ROW (sw_review_row_get_type())
G_DECLARE_FINAL_TYPE(SwReviewRow, sw_review_row, SW, REVIEW_ROW, GtkBox)

void sw_review_row_show_loop(SwReviewRow *self, const SwMap *map, const SwEdge *loop);
void sw_review_row_show_problem(SwReviewRow *self, const SwMapProblem *problem);
