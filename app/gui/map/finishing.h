/* What the window does unasked when mapping ends: it refines the map, and places it by its GNSS.
 * Each is a step of undo. */
#pragma once

#include "map/job-bar.h"

/* Zero-filled has nothing to do. */
typedef enum {
    SW_FINISHING_NOTHING,
    SW_FINISHING_REFINE,
    SW_FINISHING_PLACE,
} SwFinishing;

/* Call it whenever the document or the bar has changed. Starts the step that is due, if it can. */
void sw_finishing_advance(SwFinishing *due, SwDocument *document, SwJobBar *bar);
