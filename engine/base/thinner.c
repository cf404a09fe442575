#include "base/thinner.h"

#define BATCH 64

void sw_cloud_thin(SwCloud *thinned, const SwCloud *source, double edge, SwVoxelTable *seen)
{
    double inverse_edge = 1 / edge;
    for (guint first = 0; first < source->count; first += BATCH) {
        SwVoxelKey keys[BATCH];
        guint count = MIN(BATCH, source->count - first);
        for (guint i = 0; i < count; i++) {
            keys[i] = sw_voxel_key_at(sw_cloud_position(source, first + i), inverse_edge);
            sw_voxel_table_prefetch(seen, keys[i]);
        }
        for (guint i = 0; i < count; i++) {
            guint32 known = seen->count;
            if (sw_voxel_table_insert(seen, keys[i]) == known)
                sw_cloud_append(thinned, sw_cloud_get(source, first + i));
        }
    }
}
