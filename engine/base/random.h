/* A small seeded generator (SplitMix64), the same on every platform. */
#pragma once

#include <glib.h>
#include <math.h>

typedef struct {
    guint64 state; /* the seed, at first */
} SwRandom;

static inline guint64 sw_random_bits(SwRandom *random)
{
    guint64 bits = random->state += 0x9E3779B97F4A7C15U;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

/* From 0 to count - 1. */
static inline guint sw_random_index(SwRandom *random, guint count)
{
    return (guint)((sw_random_bits(random) >> 32) * count >> 32);
}

static inline double sw_random_uniform(SwRandom *random, double low, double high)
{
    return low + (high - low) * (double)(sw_random_bits(random) >> 11) * 0x1p-53;
}

static inline double sw_random_normal(SwRandom *random, double deviation)
{
    double radius = sqrt(-2 * log(1 - sw_random_uniform(random, 0, 1)));
    return deviation * radius * cos(sw_random_uniform(random, 0, 2 * G_PI));
}

/* The i-th of places spread evenly from 0 to count - 1. Steps by the golden ratio do not fall in
 * with the order of a scan's beams. */
static inline guint sw_scatter(guint i, guint count)
{
    return (guint)((guint64)(i * 0x9E3779B9U) * count >> 32);
}
