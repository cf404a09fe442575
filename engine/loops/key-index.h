/* Keyframes by the keys of their descriptors, in a k-d tree that grows with the map. A search reads
 * a bounded number of keys, nearest branch first, so that its cost does not grow. */
#pragma once

#include "loops/place-descriptor.h"

typedef struct SwKeyIndex SwKeyIndex;

SwKeyIndex *sw_key_index_new(void);
void sw_key_index_free(SwKeyIndex *index);

/* Keyframes are added by rising id, from 0. Returns how many have been. */
guint sw_key_index_count(const SwKeyIndex *index);
void sw_key_index_add(SwKeyIndex *index, const float key[SW_DESCRIPTOR_KEY_SIZE]);

/* A new array of the ids (int), none above `last`, of those keys that were read, nearest first. */
GArray *sw_key_index_search(const SwKeyIndex *index, const float key[SW_DESCRIPTOR_KEY_SIZE],
                            int last);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwKeyIndex, sw_key_index_free)
