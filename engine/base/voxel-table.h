/* A hash table that numbers voxels 0, 1, 2... in the order in which they are first seen, so that
 * what belongs to each can live in plain arrays. Zero-filled is empty. */
#pragma once

#include "base/vec3.h"

#include <glib.h>

#define SW_VOXEL_NONE G_MAXUINT32

/* 21 bits for each axis; cells that lie 2^21 apart share a key. */
typedef guint64 SwVoxelKey;

typedef struct {
    SwVoxelKey key;
    guint32 index;
    guint32 era; /* the slot is in use if this equals the table's */
} SwVoxelSlot;

typedef struct {
    SwVoxelSlot *slots;
    guint32 count, mask, era;
} SwVoxelTable;

static inline SwVoxelKey sw_voxel_key(gint32 x, gint32 y, gint32 z)
{
    const guint64 axis = 0x1FFFFF;
    return ((guint64)x & axis) | ((guint64)y & axis) << 21 | ((guint64)z & axis) << 42;
}

/* The key of the voxel of twice the edge that holds this one. */
static inline SwVoxelKey sw_voxel_key_parent(SwVoxelKey key)
{
    const guint64 signs = 1ULL << 20 | 1ULL << 41 | 1ULL << 62;
    return (key >> 1 & ~signs) | (key & signs);
}

/* Rounds down a finite number of less than 2^31, without the call that floor() may cost. */
static inline gint32 sw_voxel_floor(double value)
{
    gint32 whole = (gint32)value;
    return whole - (value < whole);
}

static inline SwVoxelKey sw_voxel_key_at(SwVec3 point, double inverse_edge)
{
    return sw_voxel_key(sw_voxel_floor(point.x * inverse_edge),
                        sw_voxel_floor(point.y * inverse_edge),
                        sw_voxel_floor(point.z * inverse_edge));
}

#define SW_GOLDEN_RATIO_64 0x9E3779B97F4A7C15U

/* A cheaper hash of `bits` bits, for tables that can bear a collision. */
static inline guint sw_voxel_short_hash(SwVoxelKey key, int bits)
{
    return (guint)(key * SW_GOLDEN_RATIO_64 >> (64 - bits));
}

/* Well-mixed bits; take as many low ones as needed. */
static inline guint32 sw_voxel_hash(SwVoxelKey key)
{
    key *= SW_GOLDEN_RATIO_64;
    return (guint32)((key ^ key >> 32) * 0xD6E8FEB86659FD93U >> 32);
}

/* Starts fetching the slot of `key`. Doing so for a batch of keys hides the memory's delay. */
static inline void sw_voxel_table_prefetch(const SwVoxelTable *table, SwVoxelKey key)
{
    if (table->slots)
        __builtin_prefetch(&table->slots[sw_voxel_hash(key) & table->mask]);
}

/* The slot that holds `key`, or the free one where it belongs. The table must have slots. */
static inline SwVoxelSlot *sw_voxel_table_probe(const SwVoxelTable *table, SwVoxelKey key)
{
    guint32 at = sw_voxel_hash(key) & table->mask;
    while (table->slots[at].era == table->era && table->slots[at].key != key)
        at = (at + 1) & table->mask;
    return &table->slots[at];
}

/* The voxel's number, or SW_VOXEL_NONE. */
static inline guint32 sw_voxel_table_find(const SwVoxelTable *table, SwVoxelKey key)
{
    if (table->count == 0)
        return SW_VOXEL_NONE;
    const SwVoxelSlot *slot = sw_voxel_table_probe(table, key);
    return slot->era == table->era ? slot->index : SW_VOXEL_NONE;
}

void sw_voxel_table_grow(SwVoxelTable *table);

/* The voxel's number. It is new if that equals the count before the call. */
static inline guint32 sw_voxel_table_insert(SwVoxelTable *table, SwVoxelKey key)
{
    if (G_UNLIKELY(table->count >= table->mask / 2))
        sw_voxel_table_grow(table);
    SwVoxelSlot *slot = sw_voxel_table_probe(table, key);
    if (slot->era != table->era)
        *slot = (SwVoxelSlot){key, table->count++, table->era};
    return slot->index;
}

/* Empties the table in constant time and keeps its memory. */
void sw_voxel_table_reset(SwVoxelTable *table);

void sw_voxel_table_clear(SwVoxelTable *table);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SwVoxelTable, sw_voxel_table_clear)
