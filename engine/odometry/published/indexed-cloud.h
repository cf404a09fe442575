/* A cloud with a k-d tree of its points. */
#pragma once

#include "base/kdtree.h"

/* Zero-filled is empty. */
typedef struct {
    SwCloud points;
    SwKdTree *tree;
} SwIndexedCloud;

/* Call after changing the points. */
void sw_indexed_cloud_build(SwIndexedCloud *cloud);
void sw_indexed_cloud_clear(SwIndexedCloud *cloud);
guint sw_indexed_cloud_nearest(const SwIndexedCloud *cloud, SwVec3 query, double radius,
                               guint wanted, SwNeighbour *neighbours);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwIndexedCloud, sw_indexed_cloud_clear)
