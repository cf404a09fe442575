/* A keyframe's cloud as the bytes that a project stores; docs/project-file.md gives the layout. */
#pragma once

#include "base/cloud.h"

/* More than any keyframe holds, and a bound on the memory that a damaged file can ask for. */
#define SW_PACKED_MAX_POINTS (1 << 25)

/* Scratch memory for packing. One thread at a time. */
typedef struct SwCloudPacker SwCloudPacker;

SwCloudPacker *sw_cloud_packer_new(void);
void sw_cloud_packer_free(SwCloudPacker *packer);

/* Rounds positions to a step that suits the cloud's spacing, `voxel`. The bytes are the packer's,
 * until its next call. */
const guint8 *sw_cloud_pack(SwCloudPacker *packer, const SwCloud *cloud, double voxel, gsize *size);

/* FALSE, and `cloud` is empty, unless the bytes are a sound cloud of `count` points. */
gboolean sw_cloud_unpack(const guint8 *bytes, gsize size, guint count, SwCloud *cloud);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwCloudPacker, sw_cloud_packer_free)
