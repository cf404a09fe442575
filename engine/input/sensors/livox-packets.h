/* The layout of Livox's packets, which its own file formats also follow. */
#pragma once

#include "base/pose.h"
#include "input/parsing/bytes.h"
#include "input/sensors/livox-tags.h"

/* The first generation: Mid-40, Mid-70, Horizon, Tele-15, Avia. */
#define SW_LIVOX1_VERSION 5
#define SW_LIVOX1_TIME_TYPE_AT 8
#define SW_LIVOX1_DATA_TYPE_AT 9
#define SW_LIVOX1_TIME_AT 10
#define SW_LIVOX1_HEADER_SIZE 18
#define SW_LIVOX1_LARGEST_PACKET 1362

/* The second: Mid-360, HAP, Avia 2. */
#define SW_LIVOX2_LATEST_VERSION 1 /* the Avia 2's */
#define SW_LIVOX2_SIZE_AT 1
#define SW_LIVOX2_SPAN_AT 3
#define SW_LIVOX2_COUNT_AT 5
#define SW_LIVOX2_COUNTER_AT 7
#define SW_LIVOX2_DATA_TYPE_AT 10
#define SW_LIVOX2_TIME_AT 28
#define SW_LIVOX2_HEADER_SIZE 36

typedef enum {
    SW_LIVOX_NO_POINTS,
    SW_LIVOX_MILLIMETRES,  /* x, y, z of 4 bytes */
    SW_LIVOX_CENTIMETRES,  /* x, y, z of 2 bytes */
    SW_LIVOX_RANGE_FIRST,  /* range, zenith angle, azimuth */
    SW_LIVOX_ANGLES_FIRST, /* zenith angle and azimuth, then the range of each echo */
} SwLivoxCoordinates;

typedef struct {
    SwLivoxCoordinates coordinates;
    guint samples; /* in a packet of the first generation */
    guint sample_size, echoes;
} SwLivoxDataType;

/* NULL for a number that means nothing in that generation. */
const SwLivoxDataType *sw_livox_data_type(int generation, guint64 number);

typedef struct {
    guint device_type; /* as an LVX file gives it */
    const char *name;
    guint lines;
    SwLivoxTags tags;
    SwVec3 imu_position; /* metres, among the points, whose axes it shares; zero if unknown */
} SwLivoxModel;

enum {
    SW_LIVOX_MID40 = 1,
    SW_LIVOX_MID70 = 6,
    SW_LIVOX_MID360 = 9,
    SW_LIVOX_HAP = 10,
    SW_LIVOX_AVIA2 = 40,
    SW_LIVOX_AVIA_OR_HORIZON = 256, /* which no file gives */
};

/* NULL for one that is unknown. */
const SwLivoxModel *sw_livox_model_find(guint64 device_type);
const SwLivoxModel *sw_livox_model_find_named(const char *name);

/* Of any packet, in nanoseconds. */
gint64 sw_livox_read_clock(SwBytes payload);

/* What tells apart the sensors behind a hub's one address. */
guint sw_livox_get_hub_place(SwBytes payload);

/* For a container that has to put a packet together: `size` bytes, little-endian. */
static inline void sw_livox_put(guint8 *at, guint64 value, gsize size)
{
    for (gsize i = 0; i < size; i++)
        at[i] = (guint8)(value >> 8 * i);
}

/* Three coordinates in metres as millimetres; zeros, which mean no echo, if any is absurd. */
void sw_livox_put_position(guint8 *at, const double *metres);
