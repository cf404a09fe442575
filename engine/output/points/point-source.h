/* The points of a map on their way out, in double precision and one piece at a time.
 *
 * An export is a source, then thinning (point-stream.h), then a writer (cloud-writer.h). A filter
 * is a source that wraps another. */
#pragma once

#include "output/box.h"

typedef struct {
    SwVec3 position; /* metres, in the map's frame */
    double time;     /* the recording's own seconds */
    float intensity; /* on the recording's own scale */
} SwMapPoint;

/* Pieces are small, come in order of time, and may be read in any order and more than once. */
typedef struct {
    guint n_pieces;
    /* Replaces the content of `points`, an array of SwMapPoint. */
    gboolean (*read)(gpointer data, guint piece, GArray *points, GError **error);
    gpointer data;
} SwPointSource;

/* What a writer must know before the first point. All zero if there are no points. */
typedef struct {
    guint64 count;
    SwBox box;
    double first_time;
    float brightest;
} SwPointSummary;
