/* LOAM's edge and plane points, and the intensity points that its heirs add. On the reader's
 * thread.
 */
#pragma once

#include "odometry/prepared-scan.h"
#include "odometry/published/scan-lines.h"
#include "registration/voxel-filter.h"

/* The clouds of SwPreparedScan.features. */
typedef enum {
    SW_EDGES,     /* the roughest points of each sector */
    SW_PLANES,    /* the other usable points, one to a voxel */
    SW_FLATS,     /* the smoothest few of each sector */
    SW_CONTRASTS, /* where the intensity changes most in each sector */
} SwFeatureKind;

/* What a point may become. */
typedef enum {
    SW_STRUCK_OUT,
    SW_PLANE_ONLY, /* its neighbours along the line say nothing of its own surface */
    SW_ANY_FEATURE,
} SwPointUse;

/* Zero-filled is ready for use. */
typedef struct {
    SwScanLines lines;
    guint8 *uses; /* SwPointUse for each of lines.points; a method may strike out more */
    float *ranges, *scores, *filtered;
    guint capacity;
    SwCloud smooth;
    SwVoxelFilter filter;
} SwExtractor;

void sw_extractor_clear(SwExtractor *extractor);

/* Traces the lines, and strikes out points that are met at a grazing angle or that lie beside
 * something nearer, which would look like edges. Fails as sw_scan_lines_trace() does. */
gboolean sw_extractor_begin(SwExtractor *extractor, const SwSettings *settings, const SwScan *scan,
                            GError **error);

/* Fills SW_EDGES, SW_PLANES and SW_FLATS. */
void sw_extractor_find_shapes(SwExtractor *extractor, SwPreparedScan *prepared);

/* Appends the intensity points to a cloud. */
void sw_extractor_find_contrasts(SwExtractor *extractor, SwCloud *found);
