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
    /* A narrow sensor that is swung about hardly sees a surface twice, but its placed clouds lie in
     * ever other directions. So do those of a sensor on a gimbal, so this counts only for a frame
     * that is suspect for its name. */
    gboolean is_suspect;

    SwFrameVerdict verdict;
    guint sensor_votes, world_votes;
    gboolean has_looked;
    double last_look;

    /* The scan with which later ones are compared. */
    SwVec3 centre;
    double size; /* 0 while there is none */
    SwVoxelTable voxels, directions;
    struct SwWatchedVoxel *sums;
    guint samples;
    double best_overlap;
} SwFrameWatch;

/* Looks at two scans a second, until there is a verdict. That then stands. */
SwFrameVerdict sw_frame_watch_add(SwFrameWatch *watch, const SwScan *scan);

void sw_frame_watch_clear(SwFrameWatch *watch);

/* Says that the clouds are placed, and what to do. `stream` is NULL for files. Gives FALSE. */
gboolean sw_frame_watch_fail(const char *path, const char *stream, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwFrameWatch, sw_frame_watch_clear)
