/* Passes a source's points on, thinned, in memory that does not grow with the map.
 *
 * It works on several threads. Callbacks come from any of them, but one at a time. */
#pragma once

#include "output/export.h"
#include "output/points/point-source.h"

typedef struct SwPointStream SwPointStream;

typedef gboolean (*SwPointSinkFunc)(const SwMapPoint *points, guint count, gpointer data,
                                    GError **error);

typedef struct {
    SwPointSource source;
    double voxel;                  /* metres; 0 passes every point on */
    guint tile_points;             /* about how many of the source's points are thinned at once */
    SwExportProgressFunc progress; /* or NULL */
    gpointer progress_data;
    GCancellable *cancellable; /* or NULL; must outlive the stream */
    int threads;               /* 0 for one per processor */
} SwPointStreamDef;

/* Reads the whole source once, to learn where its points lie. */
SwPointStream *sw_point_stream_new(const SwPointStreamDef *def, GError **error);
void sw_point_stream_free(SwPointStream *stream);

/* Of the points before thinning and cleaning. */
const SwPointSummary *sw_point_stream_get_summary(const SwPointStream *stream);

/* A voxel gives the mean position and intensity of its points, and the time of the first. */
gboolean sw_point_stream_run(SwPointStream *stream, SwPointSinkFunc sink, gpointer sink_data,
                             GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwPointStream, sw_point_stream_free)
