/* The points of a map on their way out, in double precision and one piece at a time.
 *
 * An export is a source, then thinning (point-stream.h), then a writer (cloud-writer.h). */
#pragma once

#include "base/cloud.h"
#include "output/box.h"

typedef struct {
    SwVec3 position; /* on the map's grid; for a report, in the world's frame */
    double time;     /* the recording's own seconds */
    float intensity; /* on the recording's own scale */
} SwMapPoint;

/* One thread's request for a piece, and the memory that it reuses from piece to piece. */
typedef struct {
    guint index;
    SwBox region;       /* points outside it may be left out */
    gboolean is_survey; /* so may any costly filter */

    GArray *points; /* SwMapPoint: the result */

    /* For the source's own use. */
    SwCloud raw, chosen;
    GByteArray *flags;
} SwPointPiece;

/* Pieces are small, come in order of time, and may be read more than once. */
typedef struct {
    guint n_pieces;

    /* Replaces the piece's points. Several threads call it at once. */
    gboolean (*read)(gpointer data, SwPointPiece *piece, GError **error);
    gpointer data;

    /* NULL, or what must come before `read`, for one piece at a time and mostly in their order. */
    gboolean (*fetch)(gpointer data, SwPointPiece *piece, GError **error);
} SwPointSource;

static inline SwPointPiece sw_point_piece_init(void)
{
    return (SwPointPiece){.region = SW_BOX_ALL,
                          .points = g_array_new(FALSE, FALSE, sizeof(SwMapPoint)),
                          .flags = g_byte_array_new()};
}

static inline void sw_point_piece_clear(SwPointPiece *piece)
{
    g_array_unref(piece->points);
    g_byte_array_unref(piece->flags);
    sw_cloud_clear(&piece->raw);
    sw_cloud_clear(&piece->chosen);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwPointPiece, sw_point_piece_clear)

/* What a writer must know before the first point. All zero if there are no points. */
typedef struct {
    guint64 count;
    SwBox box;
    double first_time;
    float brightest;
} SwPointSummary;
