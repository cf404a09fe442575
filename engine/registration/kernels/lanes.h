/* SW_LANES floats worked on at once, with the ordinary operators. One lane is plain C. */
#pragma once

#include <glib.h>
#include <math.h>
#include <string.h>

#ifndef SW_LANES
#define SW_LANES 1
#endif

#if SW_LANES == 1

typedef float Floats;
typedef gint32 Ints;
typedef guint32 Bits;

#define LANE_NUMBERS 0

static inline Floats choose(Ints condition, Floats yes, Floats no)
{
    return condition ? yes : no;
}

static inline Ints round_down(Floats value)
{
    Ints whole = (Ints)value;
    return whole - (value < (Floats)whole);
}

static inline Bits to_mask(Ints condition)
{
    return condition ? G_MAXUINT32 : 0;
}

static inline void store_halves(guint64 *to, Bits low, Bits high)
{
    *to = low | (guint64)high << 32;
}

#else

typedef float Floats __attribute__((vector_size(4 * SW_LANES)));
typedef gint32 Ints __attribute__((vector_size(4 * SW_LANES)));
typedef guint32 Bits __attribute__((vector_size(4 * SW_LANES)));

static inline Floats choose(Ints condition, Floats yes, Floats no)
{
    return (Floats)((condition & (Ints)yes) | (~condition & (Ints)no));
}

/* A comparison that holds gives -1. */
static inline Ints round_down(Floats value)
{
    Ints whole = __builtin_convertvector(value, Ints);
    return whole + (value < __builtin_convertvector(whole, Floats));
}

#if SW_LANES == 8
#define LANE_NUMBERS ((Ints){0, 1, 2, 3, 4, 5, 6, 7})
#define PAIR_UP(n) PAIRS(n, 8), PAIRS((n) + 2, 8)
#else
#define LANE_NUMBERS ((Ints){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15})
#define PAIR_UP(n) PAIRS(n, 16), PAIRS((n) + 2, 16), PAIRS((n) + 4, 16), PAIRS((n) + 6, 16)
#endif
#define PAIRS(n, lanes) (n), (n) + (lanes), (n) + 1, (n) + 1 + (lanes)

static inline Bits to_mask(Ints condition)
{
    return (Bits)condition;
}

static inline void store_halves(guint64 *to, Bits low, Bits high)
{
    const Bits pairs[2] = {__builtin_shufflevector(low, high, PAIR_UP(0)),
                           __builtin_shufflevector(low, high, PAIR_UP(SW_LANES / 2))};
    memcpy(to, &pairs[0], sizeof(Bits));
    memcpy(to + SW_LANES / 2, &pairs[1], sizeof(Bits));
}

#endif

typedef struct {
    Floats x, y, z;
} Vectors;

static inline Floats spread(float value)
{
    return value - (Floats){0};
}

static inline Floats load(const float *from)
{
    Floats value;
    memcpy(&value, from, sizeof value);
    return value;
}

static inline void store(float *to, Floats value)
{
    memcpy(to, &value, sizeof value);
}

static inline Bits to_bits(Ints value)
{
    return (Bits)value;
}

/* Loads from `i` on, with zeros in the lanes at and past `count`. */
static inline Floats load_within(const float *array, guint i, guint count)
{
    return choose(LANE_NUMBERS < (gint32)(count - i), load(array + i), spread(0));
}

static inline Vectors spread3(const float v[3])
{
    return (Vectors){spread(v[0]), spread(v[1]), spread(v[2])};
}

static inline Floats dot(Vectors a, Vectors b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline Vectors cross(Vectors a, Vectors b)
{
    return (Vectors){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* a + factor b */
static inline Vectors add_scaled(Vectors a, Floats factor, Vectors b)
{
    return (Vectors){a.x + factor * b.x, a.y + factor * b.y, a.z + factor * b.z};
}
