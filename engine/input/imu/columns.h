/* Which columns of a table hold an IMU's samples: by its heading, or else by its numbers. */
#pragma once

#include "input/imu/heading.h"
#include "input/measurement.h"

#define SW_MAX_IMU_IDS 64

typedef struct {
    char delimiter;
    guint count;
    SwImuColumn all[SW_MAX_IMU_COLUMNS]; /* no role comes twice */
    guint64 ids;             /* a bit for each IMU that has rows; 1 without such a column */
    gboolean is_force_first; /* there is no heading, and the numbers say so */
} SwImuColumns;

typedef enum {
    SW_IMU_ROW_SAMPLE,
    SW_IMU_ROW_TEXT, /* a title, a heading, a comment, or nothing */
    SW_IMU_ROW_BROKEN,
} SwImuRow;

/* `rows` are the table's first, as strings. Of several times, one near `first_scan` is taken. Gives
 * NULL, or why the table cannot be read, translated. */
const char *sw_imu_columns_find(SwImuColumns *columns, const GPtrArray *rows, double first_scan);

SwImuRow sw_imu_columns_read(const SwImuColumns *columns, SwBytes row, SwMeasurement *sample,
                             guint *id);
