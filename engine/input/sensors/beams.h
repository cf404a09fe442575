/* The geometry that all spinning sensors share: from a column of ranges to points. The frame has x
 * at azimuth 0 and z up, and azimuths grow clockwise. */
#pragma once

#include "base/cloud.h"
#include "input/parsing/bytes.h"

#define SW_MAX_BEAMS 128

/* One laser, as calibrations give it. */
typedef struct {
    double elevation, azimuth; /* degrees; the azimuth is added to the column's */
    double range_offset;       /* metres added to every range */
    double radius;             /* metres from the axis to its start, towards the column's azimuth */
    double sideways, height;   /* metres from there to its left, and up */
    double near_x, near_y;     /* HDL-64E: the range offsets 2.4 m aside and 1.93 m ahead, or 0 */
} SwLaser;

typedef struct {
    SwLaser lasers[SW_MAX_BEAMS];
    guint count;
    double range_unit; /* metres; 0 for the model's own */
    gboolean is_own;   /* the unit's, and not nominal */
} SwCalibration;

/* For each echo of a column, when its azimuth is zero. */
typedef struct {
    guint count; /* a multiple of four */
    float range_unit;
    float forward[SW_MAX_BEAMS], left[SW_MAX_BEAMS], up[SW_MAX_BEAMS];
    float start_forward[SW_MAX_BEAMS], start_left[SW_MAX_BEAMS], start_up[SW_MAX_BEAMS];
    float delay[SW_MAX_BEAMS]; /* seconds after the column's time; the sensor fills it in */
    guint16 ring[SW_MAX_BEAMS];

    gboolean has_near_offsets;
    float range_offset[SW_MAX_BEAMS], near_x[SW_MAX_BEAMS], near_y[SW_MAX_BEAMS];
} SwBeams;

/* One column. A range of 0 is no echo. */
typedef struct {
    gint32 range[SW_MAX_BEAMS]; /* in the sensor's unit */
    gint32 intensity[SW_MAX_BEAMS];
} SwEchoes;

/* `count` may be a multiple of the calibration's, for a column in which each laser fires again. */
void sw_beams_aim(SwBeams *beams, const SwCalibration *calibration, guint count, double range_unit);

/* Appends a column's echoes. `azimuth` is in turns; the head turns on while the lasers fire. */
void sw_beams_emit(const SwBeams *beams, const SwEchoes *echoes, double azimuth, double turn_rate,
                   float time, SwCloud *cloud);

/* An echo starts with a range of two bytes and an intensity of one. */
typedef struct {
    gsize size;
    guint range_mask; /* the other bits are flags */
    gboolean big_endian;
} SwEchoFormat;

/* Reads `count` echoes into the places from `first` on. With `merge`, an echo that is there and
 * nearer stays. */
G_ALWAYS_INLINE static inline void sw_echoes_read(SwEchoes *echoes, guint first, guint count,
                                                  SwBytes bytes, SwEchoFormat format,
                                                  gboolean merge)
{
    gint32 *ranges = echoes->range + first, *intensities = echoes->intensity + first;
    bytes = sw_bytes_take(&bytes, count * format.size);
    for (gsize i = 0; i < count && !bytes.overrun; i++) {
        SwBytes echo = sw_bytes(bytes.data + i * format.size, 3);
        gint32 range = (gint32)(sw_bytes_uint(&echo, 2, format.big_endian) & format.range_mask);
        if (merge && (guint32)(ranges[i] - 1) <= (guint32)(range - 1))
            continue;
        ranges[i] = range;
        intensities[i] = sw_bytes_u8(&echo);
    }
}
