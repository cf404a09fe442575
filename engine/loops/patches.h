/* A cloud summarised cell by cell: each patch is the mean and form of the points in one cell. */
#pragma once

#include "base/cloud.h"
#include "base/voxel-table.h"

typedef enum {
    SW_FORM_UNKNOWN, /* too few points, or a line, which may be just one beam's trace */
    SW_FORM_PLANE,
    SW_FORM_CLUTTER, /* a corner, a trunk, foliage */
} SwForm;

typedef struct {
    SwVoxelKey key;
    guint count;
    SwVec3 mean;
    SwMat3 covariance;
    SwForm form;
    SwVec3 normal; /* of a plane */
} SwPatch;

/* Zero-filled is empty. */
typedef struct {
    SwPatch *patches;
    guint count;
    double cell; /* the edge of a cell, in metres */
    SwVoxelTable table;
} SwPatches;

/* Replaces the content by the patches of `cloud`, in the grid's frame. */
void sw_patches_fill(SwPatches *patches, const SwCloud *cloud, SwPose grid_from_cloud, double cell);
void sw_patches_clear(SwPatches *patches);

/* The patch in the same cell as one of another cloud, or NULL. */
const SwPatch *sw_patches_find(const SwPatches *patches, const SwPatch *other);

/* The form of points with this spread, in a cell of this edge. */
SwForm sw_form_of(const SwEigen3 *spread, double cell);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwPatches, sw_patches_clear)
