/* What tells one cloud file format from another: a header, and a record for each point. */
#pragma once

#include "output/placing/crs.h"
#include "output/points/point-source.h"

#include <string.h>

#define SW_CLOUD_MAX_RECORD 112

/* How numbers are stored in one file, settled before its first point. */
typedef struct {
    gsize record_size;      /* for text, a typical one */
    const SwCrs *crs;       /* or NULL */
    gboolean is_double;     /* PLY and PCD: coordinates take 8 bytes */
    SwVec3 origin;          /* LAS: coordinates are whole steps from here */
    double step;            /* metres */
    double intensity_scale; /* to 16 bits */
    double time_shift;      /* to adjusted standard GPS time; 0 where the date is not known */
} SwCloudLayout;

typedef struct {
    SwCloudLayout (*choose_layout)(const SwPointSummary *summary);

    /* The size must not depend on `count` or `box`: the header is written last. */
    GBytes *(*encode_header)(const SwCloudLayout *layout, guint64 count, SwBox box);

    /* Returns the address after the last record. */
    guint8 *(*encode_points)(const SwCloudLayout *layout, const SwMapPoint *points, guint count,
                             guint8 *bytes);

    guint64 max_count; /* 0 for any */
} SwCloudEncoder;

extern const SwCloudEncoder sw_cloud_encoder_ply, sw_cloud_encoder_ascii_ply, sw_cloud_encoder_pcd;
extern const SwCloudEncoder sw_cloud_encoder_las, sw_cloud_encoder_las_12;

/* Each stores a little-endian number and returns the address after it. */

static inline guint8 *sw_put_integer(guint8 *at, guint64 value, gsize size)
{
    value = GUINT64_TO_LE(value);
    memcpy(at, &value, size);
    return at + size;
}

static inline guint8 *sw_put_float(guint8 *at, float value)
{
    guint32 bits;
    memcpy(&bits, &value, sizeof bits);
    return sw_put_integer(at, bits, sizeof bits);
}

static inline guint8 *sw_put_double(guint8 *at, double value)
{
    guint64 bits;
    memcpy(&bits, &value, sizeof bits);
    return sw_put_integer(at, bits, sizeof bits);
}
