#include "base/thinner.h"

void sw_cloud_thin(SwCloud *thinned, const SwCloud *source, double edge, SwVoxelTable *seen)
{
    double inverse_edge = 1 / edge;
    for (guint i = 0; i < source->count; i++) {
        SwVoxelKey key = sw_voxel_key_at(sw_cloud_position(source, i), inverse_edge);
        guint32 known = seen->count;
        if (sw_voxel_table_insert(seen, key) == known)
            sw_cloud_append(thinned, sw_cloud_get(source, i));
    }
}
