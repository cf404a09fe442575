/* The inner loops of registration, in plain C and for each vector width that x86-64 offers.
 *
 * All give the same bytes. They work in floats near the origin, and may read and write up to
 * SW_CLOUD_PADDING values past the end of an array. */
#pragma once

#include "base/cloud.h"
#include "base/voxel-table.h"

/* Steady motion from one pose to the next. */
typedef struct {
    float rotation[3][3], translation[3]; /* at the start */
    float turn[3];                        /* a rotation vector, in the sensor's frame */
    float move[3];
    float begin, rate; /* the share of the way is (time - begin) * rate */
} SwSegment;

typedef struct {
    float inverse_edge;
    gint32 origin[3];        /* the cell that holds the cloud's (0, 0, 0) */
    float nearest, farthest; /* a point outside these ranges gets SW_OUT_OF_RANGE for its key */
} SwGrid;

#define SW_OUT_OF_RANGE G_MAXUINT64

/* A residual asks that a point lie on a plane: normal . point = offset. */
#define SW_RESIDUAL_BLOCK 16
typedef struct {
    float x[SW_RESIDUAL_BLOCK], y[SW_RESIDUAL_BLOCK], z[SW_RESIDUAL_BLOCK],
        time[SW_RESIDUAL_BLOCK]; /* as measured */
    float nx[SW_RESIDUAL_BLOCK], ny[SW_RESIDUAL_BLOCK], nz[SW_RESIDUAL_BLOCK],
        offset[SW_RESIDUAL_BLOCK];
    float weight[SW_RESIDUAL_BLOCK];    /* 1 / variance; 0 in a residual that is not in use */
    float tolerance[SW_RESIDUAL_BLOCK]; /* the squared miss at which the weight has fallen to a
                                           quarter */
} SwResidualBlock;

/* A normal whose cosine with a free direction is below this owes that lean to noise. */
#define SW_NOISY_LEAN 0.35F

typedef struct {
    float squared_scale;     /* of the kernel; added to every residual's tolerance */
    float free_direction[3]; /* a unit vector along which noise is kept from pushing, or zero */
} SwResidualOptions;

/* Normal equations for the poses at both ends of a segment, each moved and turned about its own
 * position along the map's axes. The blocks are start-start, start-end and end-end. */
typedef struct {
    double hessian[3][6][6], gradient[2][6];
    double inliers; /* the sum of the robust weights */
} SwSegmentSums;

typedef struct {
    const char *name;

    /* Writes the position of each point at its own time. `moved` may be `cloud`. */
    void (*deskew)(const SwSegment *segments, int n_segments, const SwCloud *cloud, SwCloud *moved);

    /* The voxels of `count` points from `first` on, which is a multiple of SW_CLOUD_PADDING. */
    void (*locate)(const SwCloud *cloud, guint first, guint count, const SwGrid *grid,
                   SwVoxelKey *keys);

    /* The least and the greatest of at least one value. */
    void (*bound)(const float *values, guint count, float span[2]);

    /* Sums the residuals under Geman-McClure weights. */
    void (*sum_residuals)(const SwSegment *segment, const SwResidualBlock *blocks, guint n_blocks,
                          const SwResidualOptions *options, SwSegmentSums *sums);
} SwKernels;

extern const SwKernels sw_kernels_1, sw_kernels_8, sw_kernels_16;

/* Those that this processor can run, from plain to widest, ending with NULL. */
const SwKernels *const *sw_kernels_available(void);

/* The widest. */
const SwKernels *sw_kernels(void);

/* Adds what the sums say of both ends moving as one. */
void sw_segment_sums_add_rigid(const SwSegmentSums *sums, SwInformation *rigid);

/* From `start` at time `begin` to `finish` at time `end`. Equal times give no motion. */
SwSegment sw_segment(SwPose start, SwPose finish, double begin, double end);
