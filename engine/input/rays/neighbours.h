/* Which points of a scan were measured one after the other by the same beam. */
#pragma once

#include "base/cloud.h"

#define SW_NO_NEIGHBOUR G_MAXUINT

/* For each of `count` points from `first` on, writes the index of the one before it on its scan
 * line, or SW_NO_NEIGHBOUR. Goes by the rings, and without them by the stride at which the order of
 * the points comes back to the same place. In a shuffled cloud the result means nothing. */
void sw_cloud_link_neighbours(const SwCloud *cloud, guint first, guint count, guint *before);
