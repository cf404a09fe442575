/* The first scans of a piece, for which there is no map and no known speed. They are tested from
 * each first step that seems possible, and then tracked in earnest from the one that went best. */
#pragma once

#include "odometry/tracker/piece.h"

#define SW_INITIAL_SCANS 8

/* Zero-filled is empty. The first scan must be usable. */
typedef struct {
    SwPreparedScan scans[SW_INITIAL_SCANS];
    int count;
} SwInitialisation;

void sw_initialisation_clear(SwInitialisation *initialisation);
void sw_initialisation_add(SwInitialisation *initialisation, const SwPreparedScan *scan);
void sw_initialisation_drop_first(SwInitialisation *initialisation);

/* Starts `piece` with the scans and empties the initialisation. If the second scan fits the first
 * with a score below `least_score`, it does neither and returns FALSE. */
gboolean sw_initialisation_perform(SwInitialisation *initialisation, SwPiece *piece,
                                   double least_score, SwReleaseFunc release, gpointer data);
