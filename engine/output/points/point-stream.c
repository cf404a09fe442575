/* Thinning goes tile by tile, and reads again the pieces that reach into each. Retiring voxels in
 * one pass would read less, but would hold a whole lap of a route that is driven twice. */
#include "output/points/point-stream.h"

#include "base/voxel-table.h"
#include "output/points/tiles.h"

#define SAMPLES_PER_TILE 256
#define SURVEY_SHARE 0.2 /* of the whole work */

struct SwPointStream {
    SwPointStreamDef def;
    SwPointSummary summary;
    SwBox *boxes;    /* of each piece */
    GArray *samples; /* SwVec3: the cells of evenly spaced points, to plan the tiles by */
    GArray *points;  /* SwMapPoint: the piece read last */
};

/* The sums of the voxels of one tile, in the order in which they were first seen. */
typedef struct {
    SwVoxelTable table;
    SwMapPoint *sums;
    guint *counts;
    guint capacity;
} Voxels;

static void voxels_clear(Voxels *voxels)
{
    sw_voxel_table_clear(&voxels->table);
    g_free(voxels->sums);
    g_free(voxels->counts);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Voxels, voxels_clear)

static gboolean read_piece(SwPointStream *stream, guint piece, double share, GError **error)
{
    const SwPointStreamDef *def = &stream->def;
    if (def->progress)
        def->progress(share, def->progress_data);
    return !g_cancellable_set_error_if_cancelled(def->cancellable, error) &&
           def->source.read(def->source.data, piece, stream->points, error);
}

static void survey_piece(SwPointStream *stream, guint piece)
{
    const SwMapPoint *points = (const SwMapPoint *)stream->points->data;
    guint count = stream->points->len;
    SwPointSummary *summary = &stream->summary;
    SwBox box = SW_BOX_EMPTY;
    for (guint i = 0; i < count; i++) {
        sw_box_include(&box, points[i].position);
        summary->brightest = MAX(summary->brightest, points[i].intensity);
    }
    stream->boxes[piece] = box;
    if (count == 0)
        return;

    if (stream->def.voxel > 0) {
        guint stride = MAX(1, stream->def.tile_points / SAMPLES_PER_TILE);
        for (guint i = (stride - summary->count % stride) % stride; i < count; i += stride) {
            SwVec3 cell = sw_cell_at(points[i].position, 1 / stream->def.voxel);
            g_array_append_val(stream->samples, cell);
        }
    }
    if (summary->count == 0) {
        summary->box = box;
        summary->first_time = points[0].time;
    }
    sw_box_include(&summary->box, box.low);
    sw_box_include(&summary->box, box.high);
    summary->count += count;
}

SwPointStream *sw_point_stream_new(const SwPointStreamDef *def, GError **error)
{
    guint n_pieces = def->source.n_pieces;
    g_autoptr(SwPointStream) stream = g_new0(SwPointStream, 1);
    stream->def = *def;
    stream->boxes = g_new(SwBox, n_pieces);
    stream->samples = g_array_new(FALSE, FALSE, sizeof(SwVec3));
    stream->points = g_array_new(FALSE, FALSE, sizeof(SwMapPoint));
    for (guint piece = 0; piece < n_pieces; piece++) {
        if (!read_piece(stream, piece, SURVEY_SHARE * piece / n_pieces, error))
            return NULL;
        survey_piece(stream, piece);
    }
    return g_steal_pointer(&stream);
}

void sw_point_stream_free(SwPointStream *stream)
{
    if (!stream)
        return;
    g_free(stream->boxes);
    g_array_unref(stream->samples);
    g_array_unref(stream->points);
    g_free(stream);
}

const SwPointSummary *sw_point_stream_get_summary(const SwPointStream *stream)
{
    return &stream->summary;
}

static double share_at(const SwPointStream *stream, guint piece, guint tile, guint n_tiles)
{
    double tiles_done = tile + (double)piece / stream->def.source.n_pieces;
    return SURVEY_SHARE + (1 - SURVEY_SHARE) * tiles_done / n_tiles;
}

static SwBox cells_of(SwBox box, double inverse_edge)
{
    return (SwBox){sw_cell_at(box.low, inverse_edge), sw_cell_at(box.high, inverse_edge)};
}

static inline gboolean boxes_meet(SwBox a, SwBox b)
{
    return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y &&
           b.low.y <= a.high.y && a.low.z <= b.high.z && b.low.z <= a.high.z;
}

/* Adds those of the points that lie in the tile. */
static void voxels_add(Voxels *voxels, const GArray *points, SwBox tile, double inverse_edge)
{
    guint needed = voxels->table.count + points->len;
    if (needed > voxels->capacity) {
        voxels->capacity = needed + needed / 2;
        voxels->sums = g_renew(SwMapPoint, voxels->sums, voxels->capacity);
        voxels->counts = g_renew(guint, voxels->counts, voxels->capacity);
    }
    for (guint i = 0; i < points->len; i++) {
        const SwMapPoint *point = &g_array_index(points, SwMapPoint, i);
        SwVec3 cell = sw_cell_at(point->position, inverse_edge);
        if (!boxes_meet(tile, (SwBox){cell, cell}))
            continue;
        cell = sw_vec3_sub(cell, tile.low);
        guint known = voxels->table.count;
        guint at = sw_voxel_table_insert(
            &voxels->table, sw_voxel_key((gint32)cell.x, (gint32)cell.y, (gint32)cell.z));
        SwMapPoint *sum = &voxels->sums[at];
        if (at == known) {
            *sum = *point;
            voxels->counts[at] = 1;
        } else {
            sum->position = sw_vec3_add(sum->position, point->position);
            /* A running mean, since a float's sum would stop growing. */
            sum->intensity += (point->intensity - sum->intensity) / (float)++voxels->counts[at];
        }
    }
}

static gboolean voxels_flush(Voxels *voxels, SwPointSinkFunc sink, gpointer data, GError **error)
{
    guint count = voxels->table.count;
    for (guint i = 0; i < count; i++)
        voxels->sums[i].position = sw_vec3_scale(voxels->sums[i].position, 1.0 / voxels->counts[i]);
    sw_voxel_table_reset(&voxels->table);
    return sink(voxels->sums, count, data, error);
}

static gboolean run_thinned(SwPointStream *stream, SwPointSinkFunc sink, gpointer data,
                            GError **error)
{
    double inverse_edge = 1 / stream->def.voxel;
    g_autoptr(GArray) tiles =
        sw_tiles_plan(cells_of(stream->summary.box, inverse_edge), (SwVec3 *)stream->samples->data,
                      stream->samples->len, SAMPLES_PER_TILE);
    g_auto(Voxels) voxels = {0};
    for (guint i = 0; i < tiles->len; i++) {
        SwBox tile = g_array_index(tiles, SwBox, i);
        for (guint piece = 0; piece < stream->def.source.n_pieces; piece++) {
            if (!boxes_meet(tile, cells_of(stream->boxes[piece], inverse_edge)))
                continue;
            if (!read_piece(stream, piece, share_at(stream, piece, i, tiles->len), error))
                return FALSE;
            voxels_add(&voxels, stream->points, tile, inverse_edge);
        }
        if (!voxels_flush(&voxels, sink, data, error))
            return FALSE;
    }
    return TRUE;
}

gboolean sw_point_stream_run(SwPointStream *stream, SwPointSinkFunc sink, gpointer sink_data,
                             GError **error)
{
    if (stream->def.voxel > 0)
        return run_thinned(stream, sink, sink_data, error);
    for (guint piece = 0; piece < stream->def.source.n_pieces; piece++)
        if (!read_piece(stream, piece, share_at(stream, piece, 0, 1), error) ||
            !sink((const SwMapPoint *)stream->points->data, stream->points->len, sink_data, error))
            return FALSE;
    return TRUE;
}
