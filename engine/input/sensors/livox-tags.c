#include "input/sensors/livox-tags.h"

/* A tag holds three ratings of two bits: for smear, for particles in the air, and a third. These
 * are the sets of the 64 tags in which one of them has a given value. */
#define SMEAR(value) (G_GUINT64_CONSTANT(0x1111111111111111) << (value))
#define PARTICLES(value) (G_GUINT64_CONSTANT(0x000F000F000F000F) << 4 * (value))
#define THIRD(value) (G_GUINT64_CONSTANT(0xFFFF) << 16 * (value))

SwLivoxTags sw_livox_tags_from_lines(guint lines)
{
    if (lines == 4)
        return SW_LIVOX_TAGS_RATE_TRUST;
    return lines == 1 || lines == 6 ? SW_LIVOX_TAGS_RATE_NOISE : SW_LIVOX_TAGS_UNKNOWN;
}

/* Milder ratings stay: on a real Horizon they are over a quarter of all points, and most of those
 * lie on their surface. */
guint64 sw_livox_find_noise_tags(SwLivoxTags coding)
{
    if (coding == SW_LIVOX_TAGS_RATE_NOISE) /* dust is 1, rain and fog 2; the third counts echoes */
        return SMEAR(1) | PARTICLES(1) | PARTICLES(2);
    if (coding == SW_LIVOX_TAGS_RATE_TRUST)
        return SMEAR(2) | PARTICLES(2) | THIRD(2);
    return PARTICLES(2);
}
