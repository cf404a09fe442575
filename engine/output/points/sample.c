#include "output/points/sample.h"

#include "base/voxel-table.h"

#define RUNS 3
#define RUN_LENGTH 16

/* Counts the points that open a new voxel, over a few runs of pieces. The first half of a run only
 * stands in for the map before it. A source that must fetch in order gives one run, at its start.
 */
gboolean sw_point_source_guess_count(SwPointSource source, double voxel, guint64 *count,
                                     GError **error)
{
    gboolean whole = source.n_pieces <= RUNS * RUN_LENGTH;
    guint runs = whole || source.fetch ? 1 : RUNS;
    guint length = whole ? source.n_pieces : RUN_LENGTH;
    g_auto(SwPointPiece) piece = sw_point_piece_init();
    g_auto(SwVoxelTable) seen = {0};
    double kept = 0, pieces = 0;
    for (guint step = 0; step < runs * length; step++) {
        guint run = step / length, offset = step % length, known = seen.count;
        guint start = source.fetch ? 0 : (source.n_pieces - length) * (2 * run + 1) / (2 * runs);
        piece.index = start + offset;
        if ((source.fetch && !source.fetch(source.data, &piece, error)) ||
            !source.read(source.data, &piece, error))
            return FALSE;
        for (guint i = 0; voxel > 0 && i < piece.points->len; i++) {
            SwVec3 at = g_array_index(piece.points, SwMapPoint, i).position;
            sw_voxel_table_insert(&seen, sw_voxel_key((gint32)llrint(at.x / voxel - 0.5),
                                                      (gint32)llrint(at.y / voxel - 0.5),
                                                      (gint32)llrint(at.z / voxel - 0.5)));
        }
        if (whole || offset >= length / 2) {
            kept += voxel > 0 ? seen.count - known : piece.points->len;
            pieces++;
        }
    }
    *count = pieces > 0 ? (guint64)round(kept * source.n_pieces / pieces) : 0;
    return TRUE;
}
