/* Tells from the points whether clouds are in a frame that moves with the sensor, or have been
 * placed in the world already.
 *
 * In a frame that moves with the sensor its rays stand still, so wherever two scans hold the same
 * surface they sample it alike. In the world's frame the surfaces stand still, and the dense part
 * of the cloud travels over them. A sensor that stands still shows neither. */
#pragma once

#include "base/voxel-table.h"
#include "input/scan.h"

typedef enum {
    SW_FRAME_UNDECIDED,
    SW_FRAME_OF_SENSOR,
    SW_FRAME_OF_WORLD,
} SwFrameVerdict;

/* Zero-filled is ready. Only `is_suspect` is public. */
typedef struct {
    /* The frame is named like a world's, so that a weaker sign counts too: clouds that leave the
     * directions of the first. Placed ones do, but so do those of a sensor on a gimbal. */
    gboolean is_suspect;

    SwFrameVerdict verdict;
    guint sensor_votes, world_votes;
    double last_look, interval; /* seconds */
    SwVoxelTable directions;    /* of the first scan, from the origin */

    /* The scan with which later ones are compared. */
    SwVec3 centre;
    double size; /* 0 while there is none */
    SwVoxelTable voxels;
    struct SwWatchedVoxel *sums;
    guint samples;
    double best_overlap;
} SwFrameWatch;

/* Looks at up to two scans a second, until there is a verdict. That then stands. */
SwFrameVerdict sw_frame_watch_add(SwFrameWatch *watch, const SwScan *scan);

void sw_frame_watch_clear(SwFrameWatch *watch);

/* Says that the clouds are placed, and what to do. `stream` is NULL for files. Gives FALSE. */
gboolean sw_frame_watch_fail(const char *path, const char *stream, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwFrameWatch, sw_frame_watch_clear)
