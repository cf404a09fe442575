/* A map's points as an export's options choose them: stored or full, cropped and cleaned. */
#pragma once

#include "output/export.h"
#include "output/points/point-source.h"

typedef struct SwMapSource SwMapSource;

/* The arguments must outlive the source. `cancellable` may be NULL. */
SwMapSource *sw_map_source_new(SwProject *project, SwMap *map, const SwExportOptions *options,
                               GCancellable *cancellable, GError **error);
void sw_map_source_free(SwMapSource *source);

/* A piece is a keyframe, or in a full export a scan. Those that the crop excludes are left out. */
SwPointSource sw_map_source_get_points(SwMapSource *source);

/* Whether a scan at this elapsed time of the map is within the options' span of time. */
gboolean sw_map_time_is_chosen(const SwExportOptions *options, double elapsed);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwMapSource, sw_map_source_free)
