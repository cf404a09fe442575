/* What the names in the heading of an IMU's table mean. */
#pragma once

#include "input/parsing/bytes.h"

#define SW_MAX_IMU_COLUMNS 128

typedef enum {
    SW_IMU_OTHER,
    SW_IMU_TIME,
    SW_IMU_NANOSECONDS, /* to be added to the time */
    SW_IMU_ID,
    SW_IMU_RATE,                    /* x, then y and z */
    SW_IMU_FORCE = SW_IMU_RATE + 3, /* likewise */
    SW_IMU_ROLES = SW_IMU_FORCE + 3,
} SwImuRole;

typedef struct {
    SwImuRole role;
    int rank;    /* of a time: the higher, the likelier it is the sample's own */
    double unit; /* in seconds, rad/s or m/s^2; 0 if none is named */
} SwImuColumn;

/* Fills a column for each cell, and gives their count. A role may be found more than once. */
guint sw_imu_heading_read(SwBytes row, SwImuColumn columns[SW_MAX_IMU_COLUMNS]);

/* Takes the units from the row below the heading, if it has any. */
void sw_imu_heading_read_units(SwBytes row, SwImuColumn *columns, guint count);
