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

static inline Floats root(Floats value)
{
    return sqrtf(value);
}

#else

#include <immintrin.h>

typedef float Floats __attribute__((vector_size(4 * SW_LANES)));
typedef gint32 Ints __attribute__((vector_size(4 * SW_LANES)));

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
#define root _mm256_sqrt_ps
#else
#define LANE_NUMBERS ((Ints){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15})
#define root _mm512_sqrt_ps
#endif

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

static inline void store_ints(gint32 *to, Ints value)
{
    memcpy(to, &value, sizeof value);
}

/* Loads from `i` on, with zeros in the lanes at and past `count`. */
static inline Floats load_within(const float *array, guint i, guint count)
{
    return choose(LANE_NUMBERS < (gint32)(count - i), load(array + i), spread(0));
}

static inline double total(Floats value)
{
    float lanes[SW_LANES];
    store(lanes, value);
    double sum = 0;
    for (int i = 0; i < SW_LANES; i++)
        sum += lanes[i];
    return sum;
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
