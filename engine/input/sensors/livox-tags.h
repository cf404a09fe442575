/* The byte by which a Livox rates each point: as smear between two surfaces, or as rain, fog or
 * dust. The same value means opposite things on different models. */
#pragma once

#include <glib.h>

typedef enum {
    SW_LIVOX_TAGS_UNKNOWN,
    SW_LIVOX_TAGS_RATE_NOISE, /* how surely it is noise: the first generation, and the HAP */
    SW_LIVOX_TAGS_RATE_TRUST, /* how little it can be trusted: the Mid-360 */
} SwLivoxTags;

/* For a driver's cloud, which names no model. Only a Mid-360 has four lines. */
SwLivoxTags sw_livox_tags_from_lines(guint lines);

/* The set of tags that mark noise, for sw_livox_is_noise(). */
guint64 sw_livox_find_noise_tags(SwLivoxTags coding);

static inline gboolean sw_livox_is_noise(guint64 noise_tags, guint tag)
{
    return (noise_tags >> (tag & 63) & 1) != 0;
}
