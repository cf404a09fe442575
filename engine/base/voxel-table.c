#include "base/voxel-table.h"

void sw_voxel_table_grow(SwVoxelTable *table)
{
    gsize old_size = table->slots ? (gsize)table->mask + 1 : 0;
    gsize size = MAX(1024, 2 * old_size);
    SwVoxelTable grown = {g_new0(SwVoxelSlot, size), table->count, (guint32)(size - 1), 1};
    for (gsize i = 0; i < old_size; i++) {
        SwVoxelSlot slot = table->slots[i];
        if (slot.era == table->era)
            *sw_voxel_table_probe(&grown, slot.key) = (SwVoxelSlot){slot.key, slot.index, 1};
    }
    g_free(table->slots);
    *table = grown;
}

void sw_voxel_table_reset(SwVoxelTable *table)
{
    table->count = 0;
    if (++table->era == 0)
        sw_voxel_table_clear(table);
}

void sw_voxel_table_clear(SwVoxelTable *table)
{
    g_free(table->slots);
    *table = (SwVoxelTable){0};
}
