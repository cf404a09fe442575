/* A keyframe's cloud as the bytes that a project stores; docs/project-file.md gives the layout.
 *
 * Each run of points with one time, which is a scan, comes back in its place but in another order.
 * Of a ring only the top four bits are kept, and within a scan the points come grouped by those.
 * Positions are rounded to a sixteenth of its voxel or finer, and each stays within its voxel. */
#pragma once

#include "base/cloud.h"

/* More than any keyframe holds, and a bound on the memory that a damaged file can ask for. */
#define SW_PACKED_MAX_POINTS (1 << 24)

typedef struct {
    const guint8 *bytes; /* the packer's, until its next call */
    gsize size;
    SwVec3 low, high; /* a box around the points, before and after rounding */
} SwPackedCloud;

/* Scratch memory for packing. One thread at a time. */
typedef struct SwCloudPacker SwCloudPacker;

SwCloudPacker *sw_cloud_packer_new(void);
void sw_cloud_packer_free(SwCloudPacker *packer);

/* `voxel` is the cloud's spacing. A value that is not finite is stored as 0. */
SwPackedCloud sw_cloud_pack(SwCloudPacker *packer, const SwCloud *cloud, double voxel);

/* FALSE, and `cloud` is empty, unless the bytes are a sound cloud of `count` points. */
gboolean sw_cloud_unpack(const guint8 *bytes, gsize size, guint count, SwCloud *cloud);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwCloudPacker, sw_cloud_packer_free)
