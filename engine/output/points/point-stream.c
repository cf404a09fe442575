/* Thinning goes tile by tile, and reads again the pieces that reach into each. Retiring voxels in
 * one pass would read less, but would hold a whole lap of a route that is driven twice. */
#include "output/points/point-stream.h"

#include "base/error.h"
#include "base/i18n.h"
#include "output/points/bundle.h"
#include "output/points/relay.h"
#include "output/points/tiles.h"

#define SAMPLES_PER_TILE 256
#define BUCKETS_PER_ITEM 4
#define SURVEY_SHARE 0.15 /* of the whole work */
#define GATHER_SHARE 0.75 /* of a tile's */

typedef struct {
    SwPointPiece piece;
    SwMill mill;
    SwBundle *bundle;
    float brightest;
} Lane;

struct SwPointStream {
    SwPointStreamDef def;
    SwPointSummary summary;
    SwBox *boxes;    /* of each piece */
    GArray *samples; /* SwVec3: the cells of evenly spaced points, to plan the tiles by */
    Lane lanes[SW_RELAY_MAX_LANES];
    SwPointSinkFunc sink;
    gpointer sink_data;

    /* The pass under way. */
    GArray *indices; /* guint: the pieces to read */
    SwBox region;
    gboolean is_survey;
    double share, share_per_item;

    /* The tile under way. */
    SwGridTile tile;
    GPtrArray *bundles;
    guint64 grains, most_grains;
};

static void advance(SwPointStream *stream)
{
    stream->share += stream->share_per_item;
    if (stream->def.progress)
        stream->def.progress(MIN(stream->share, 1), stream->def.progress_data);
}

static gboolean fetch_piece(guint item, guint lane, gpointer data, GError **error)
{
    SwPointStream *stream = data;
    const SwPointSource *source = &stream->def.source;
    SwPointPiece *piece = &stream->lanes[lane].piece;
    piece->index = g_array_index(stream->indices, guint, item);
    piece->region = stream->region;
    piece->is_survey = stream->is_survey;
    return !source->fetch || source->fetch(source->data, piece, error);
}

static gboolean read_piece(guint item, guint lane, gpointer data, GError **error)
{
    SwPointStream *stream = data;
    return stream->def.source.read(stream->def.source.data, &stream->lanes[lane].piece, error);
}

/* `share` is the part of the whole work that this is. */
static gboolean run_items(SwPointStream *stream, SwRelay relay, guint n_items, double share,
                          GError **error)
{
    relay.data = stream;
    relay.threads = stream->def.threads;
    relay.cancellable = stream->def.cancellable;
    stream->share_per_item = share / MAX(n_items, 1);
    return sw_relay_run(&relay, n_items, error);
}

/* Goes through the pieces that reach into `region`. */
static gboolean run_pass(SwPointStream *stream, SwBox region, SwRelayFunc work, SwRelayFunc end,
                         double share, GError **error)
{
    stream->region = region;
    g_array_set_size(stream->indices, 0);
    for (guint piece = 0; piece < stream->def.source.n_pieces; piece++) {
        SwBox box = stream->is_survey ? SW_BOX_ALL : stream->boxes[piece];
        if (box.low.x <= box.high.x && sw_boxes_meet(region, box))
            g_array_append_val(stream->indices, piece);
    }
    return run_items(stream, (SwRelay){fetch_piece, work, end}, stream->indices->len, share, error);
}

static gboolean measure_piece(guint item, guint lane, gpointer data, GError **error)
{
    SwPointStream *stream = data;
    if (!read_piece(item, lane, data, error))
        return FALSE;
    const GArray *points = stream->lanes[lane].piece.points;
    SwBox box = SW_BOX_EMPTY;
    float brightest = 0;
    for (guint i = 0; i < points->len; i++) {
        sw_box_include(&box, g_array_index(points, SwMapPoint, i).position);
        brightest = MAX(brightest, g_array_index(points, SwMapPoint, i).intensity);
    }
    stream->boxes[item] = box;
    stream->lanes[lane].brightest = brightest;
    return TRUE;
}

static gboolean summarize_piece(guint item, guint lane, gpointer data, GError **error)
{
    SwPointStream *stream = data;
    const SwMapPoint *points = (const SwMapPoint *)stream->lanes[lane].piece.points->data;
    guint count = stream->lanes[lane].piece.points->len;
    SwPointSummary *summary = &stream->summary;
    advance(stream);
    if (count == 0)
        return TRUE;

    if (stream->def.voxel > 0) {
        guint stride = MAX(1, stream->def.tile_points / SAMPLES_PER_TILE);
        for (guint i = (stride - summary->count % stride) % stride; i < count; i += stride) {
            SwVec3 cell = sw_cell_at(points[i].position, 1 / stream->def.voxel);
            g_array_append_val(stream->samples, cell);
        }
    }
    if (summary->count == 0)
        *summary = (SwPointSummary){.box = stream->boxes[item], .first_time = points[0].time};
    sw_box_include(&summary->box, stream->boxes[item].low);
    sw_box_include(&summary->box, stream->boxes[item].high);
    summary->brightest = MAX(summary->brightest, stream->lanes[lane].brightest);
    summary->count += count;
    return TRUE;
}

SwPointStream *sw_point_stream_new(const SwPointStreamDef *def, GError **error)
{
    g_autoptr(SwPointStream) stream = g_new0(SwPointStream, 1);
    stream->def = *def;
    stream->boxes = g_new(SwBox, def->source.n_pieces);
    stream->samples = g_array_new(FALSE, FALSE, sizeof(SwVec3));
    stream->indices = g_array_new(FALSE, FALSE, sizeof(guint));
    stream->bundles = g_ptr_array_new_with_free_func(g_free);
    for (int i = 0; i < SW_RELAY_MAX_LANES; i++)
        stream->lanes[i].piece = sw_point_piece_init();

    stream->is_survey = TRUE;
    if (!run_pass(stream, SW_BOX_ALL, measure_piece, summarize_piece, SURVEY_SHARE, error))
        return NULL;
    stream->is_survey = FALSE;
    return g_steal_pointer(&stream);
}

void sw_point_stream_free(SwPointStream *stream)
{
    if (!stream)
        return;
    for (int i = 0; i < SW_RELAY_MAX_LANES; i++) {
        sw_point_piece_clear(&stream->lanes[i].piece);
        sw_mill_clear(&stream->lanes[i].mill);
        g_free(stream->lanes[i].bundle);
    }
    g_free(stream->boxes);
    g_array_unref(stream->samples);
    g_array_unref(stream->indices);
    g_ptr_array_unref(stream->bundles);
    g_free(stream);
}

const SwPointSummary *sw_point_stream_get_summary(const SwPointStream *stream)
{
    return &stream->summary;
}

static gboolean pass_on(guint item, guint lane, gpointer data, GError **error)
{
    SwPointStream *stream = data;
    const GArray *points = stream->lanes[lane].piece.points;
    advance(stream);
    return stream->sink((const SwMapPoint *)points->data, points->len, stream->sink_data, error);
}

static gboolean bundle_piece(guint item, guint lane, gpointer data, GError **error)
{
    SwPointStream *stream = data;
    Lane *own = &stream->lanes[lane];
    if (!read_piece(item, lane, data, error))
        return FALSE;
    own->bundle = sw_bundle_new(&own->mill, &stream->tile, own->piece.points);
    return TRUE;
}

/* A tile overflows if its points crowd into a few voxels, and merging then shrinks it. Each bundle
 * counts for its table of buckets too, or many small ones would go unnoticed. */
static gboolean keep_bundle(guint item, guint lane, gpointer data, GError **error)
{
    SwPointStream *stream = data;
    g_autofree SwBundle *bundle = g_steal_pointer(&stream->lanes[lane].bundle);
    advance(stream);
    if (bundle->starts[SW_BUCKETS] == 0)
        return TRUE;
    stream->grains += bundle->starts[SW_BUCKETS] + sizeof(SwBundle) / sizeof(SwGrain);
    g_ptr_array_add(stream->bundles, g_steal_pointer(&bundle));
    if (stream->grains > stream->most_grains) {
        SwBundle *merged = sw_bundles_merge(&stream->lanes[lane].mill, stream->bundles);
        g_ptr_array_set_size(stream->bundles, 0);
        g_ptr_array_add(stream->bundles, merged);
        stream->grains = merged->starts[SW_BUCKETS];
        stream->most_grains = MAX(stream->most_grains, stream->grains + stream->grains / 2);
    }
    return TRUE;
}

static gboolean average_buckets(guint item, guint lane, gpointer data, GError **error)
{
    SwPointStream *stream = data;
    Lane *own = &stream->lanes[lane];
    g_array_set_size(own->piece.points, 0);
    for (guint i = 0; i < BUCKETS_PER_ITEM; i++)
        sw_bundles_average(&own->mill, &stream->tile, stream->bundles, item * BUCKETS_PER_ITEM + i,
                           own->piece.points);
    return TRUE;
}

static gboolean run_tile(SwPointStream *stream, SwBox cells, double share, GError **error)
{
    double edge = stream->def.voxel;
    stream->tile = (SwGridTile){cells, edge};
    stream->grains = 0;
    stream->most_grains = stream->def.tile_points + (guint64)stream->def.tile_points / 2;
    g_ptr_array_set_size(stream->bundles, 0);

    /* Wider than the cells, so that rounding loses no point at the border. */
    SwBox region = {sw_vec3_scale(sw_vec3_sub(cells.low, sw_vec3(0.1, 0.1, 0.1)), edge),
                    sw_vec3_scale(sw_vec3_add(cells.high, sw_vec3(1.1, 1.1, 1.1)), edge)};
    return run_pass(stream, region, bundle_piece, keep_bundle, share * GATHER_SHARE, error) &&
           run_items(stream, (SwRelay){NULL, average_buckets, pass_on},
                     stream->bundles->len > 0 ? SW_BUCKETS / BUCKETS_PER_ITEM : 0,
                     share * (1 - GATHER_SHARE), error);
}

gboolean sw_point_stream_run(SwPointStream *stream, SwPointSinkFunc sink, gpointer sink_data,
                             GError **error)
{
    stream->sink = sink;
    stream->sink_data = sink_data;
    if (stream->def.voxel == 0)
        return run_pass(stream, SW_BOX_ALL, read_piece, pass_on, 1 - SURVEY_SHARE, error);

    SwBox box = stream->summary.box;
    SwBox cells = {sw_cell_at(box.low, 1 / stream->def.voxel),
                   sw_cell_at(box.high, 1 / stream->def.voxel)};
    if (!sw_tiles_can_cover(cells)) {
        g_set_error(error, SW_ERROR, SW_ERROR_UNSUPPORTED,
                    _("The map is %.0f km across, too much for so fine a voxel; crop it, or choose "
                      "a larger one"),
                    sw_vec3_distance(box.low, box.high) / 1000);
        return FALSE;
    }
    g_autoptr(GArray) tiles = sw_tiles_plan(cells, (SwVec3 *)stream->samples->data,
                                            stream->samples->len, SAMPLES_PER_TILE);
    for (guint i = 0; i < tiles->len; i++)
        if (!run_tile(stream, g_array_index(tiles, SwBox, i), (1 - SURVEY_SHARE) / tiles->len,
                      error))
            return FALSE;
    return TRUE;
}
