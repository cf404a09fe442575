/* Nearest neighbours among the points of a cloud. Any number of threads may search at once. */
#pragma once

#include "base/cloud.h"

typedef struct SwKdTree SwKdTree;

typedef struct {
    guint index; /* in the cloud */
    float squared_distance;
} SwNeighbour;

/* Copies the positions, which must be finite; the cloud may change afterwards. */
SwKdTree *sw_kdtree_new(const SwCloud *cloud);
void sw_kdtree_free(SwKdTree *tree);

/* Finds up to `wanted` points nearer than `radius`, nearest first, and returns how many. */
guint sw_kdtree_nearest(const SwKdTree *tree, SwVec3 query, double radius, guint wanted,
                        SwNeighbour *neighbours);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwKdTree, sw_kdtree_free)
