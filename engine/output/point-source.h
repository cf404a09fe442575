/* The points of a map on their way out, in double precision and one piece at a time.
 *
 * An export is a source, then thinning (point-stream.h), then a writer (cloud-writer.h). A filter
 * is a source that wraps another. */
#pragma once

#include "base/vec3.h"

#include <glib.h>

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

typedef struct {
    SwVec3 low, high;
} SwBox;

#define SW_BOX_EMPTY ((SwBox){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})

static inline void sw_box_include(SwBox *box, SwVec3 point)
{
    box->low =
        sw_vec3(MIN(box->low.x, point.x), MIN(box->low.y, point.y), MIN(box->low.z, point.z));
    box->high =
        sw_vec3(MAX(box->high.x, point.x), MAX(box->high.y, point.y), MAX(box->high.z, point.z));
}

/* What a writer must know before the first point. All zero if there are no points. */
typedef struct {
    guint64 count;
    SwBox box;
    double first_time;
    float brightest;
} SwPointSummary;
