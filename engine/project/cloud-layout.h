/* What the packer and the unpacker of clouds agree on. */
#pragma once

#include "project/octree.h"

#define SW_STEP_BITS 4 /* a cell is 16 steps across */
#define SW_STEP_MASK ((1U << SW_STEP_BITS) - 1)

/* A point's kind is the top of its ring: its sensor, and whether it is a speck. */
#define SW_KIND_SHIFT 12
#define SW_KINDS (1 << (16 - SW_KIND_SHIFT))

#define SW_MAX_STORED_VALUE 1e30F

/* Words of 32 bits, stored little-endian. */
typedef struct {
    float step, intensity_step;
    gint32 corner[3]; /* of the octree, in cells */
    guint32 depth, n_masks, n_times;
    guint32 intensity_width, time_width; /* in planes of a byte a point */
} SwPackedHeader;

/* The planes that every cloud has. Those of the intensity and the time follow. */
enum {
    SW_PLANE_NEW_CELL,
    SW_PLANE_XY,
    SW_PLANE_Z,
    SW_FIXED_PLANES
};

/* To or from little-endian. */
static inline void sw_copy_words(gpointer target, gconstpointer source, gsize size)
{
    for (gsize at = 0; at < size; at += sizeof(guint32)) {
        guint32 word;
        memcpy(&word, (const char *)source + at, sizeof word);
        word = GUINT32_TO_LE(word);
        memcpy((char *)target + at, &word, sizeof word);
    }
}
