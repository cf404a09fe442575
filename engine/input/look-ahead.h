/* A source's first scans, read before their turn so that a decision about the whole recording can
 * be made before mapping, and then handed on as if nobody had looked. */
#pragma once

#include "input/source.h"

/* Zero-filled is ready, once `source` is set. Only `progress` is public. */
typedef struct {
    SwSource *source; /* borrowed */
    double progress;  /* the source's, as of the last scan that was handed on */
    GQueue held;
    SwCloud spare; /* whose memory the next scan gets */
    gsize held_points;
    gboolean has_ended;
    GError *failure; /* waits for its turn, like a scan */
} SwLookAhead;

/* The scan that is `place` scans ahead, from 0; it has no index yet, and lasts until it is read or
 * skipped. NULL if the source ends or fails before it, or if too many points are held already. */
const SwScan *sw_look_ahead_peek(SwLookAhead *ahead, guint place);

/* As the source's own, but any source may be asked to skip. */
gboolean sw_look_ahead_read(SwLookAhead *ahead, SwScan *scan, GError **error);
gint64 sw_look_ahead_skip(SwLookAhead *ahead, double time);

void sw_look_ahead_clear(SwLookAhead *ahead);
