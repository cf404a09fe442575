/* The first scans of a piece, for which there is no map and no known speed. They are rehearsed from
 * each first step that seems possible, and then tracked in earnest from the one that went best. */
#pragma once

#include "odometry/tracker/piece.h"

#define SW_OPENING_SCANS 8

/* Zero-filled is empty. The first scan must be usable. */
typedef struct {
    SwPreparedScan scans[SW_OPENING_SCANS];
    int count;
} SwOpening;

void sw_opening_clear(SwOpening *opening);
void sw_opening_add(SwOpening *opening, const SwPreparedScan *scan);
void sw_opening_drop_first(SwOpening *opening);

/* Starts `piece` with the scans and empties the opening. If the second scan fits the first with a
 * score below `least_score`, it does neither and returns FALSE. */
gboolean sw_opening_perform(SwOpening *opening, SwPiece *piece, double least_score,
                            SwReleaseFunc release, gpointer data);
