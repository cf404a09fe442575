/* What was found out about a recording's IMU. A plain value; zero-filled has none. */
#pragma once

#include "input/warnings.h"
#include "odometry/imu/calibration.h"

/* These numbers are stored in project files. */
typedef enum {
    SW_IMU_ABSENT = 0,
    SW_IMU_USED = 1,
    SW_IMU_SWITCHED_OFF = 2,
    SW_IMU_OTHER_METHOD = 3, /* only the default tracker takes an IMU */
    SW_IMU_TOO_SPARSE = 4,
    SW_IMU_TOO_STILL = 5,
    SW_IMU_MIRRORED = 6,
    SW_IMU_DISAGREES = 7,
} SwImuVerdict;

#define SW_IMU_VERDICTS 8

typedef struct {
    SwImuVerdict verdict;

    /* If it is used. */
    SwImuVerdict accelerometer; /* absent, used, switched off, or it disagrees */
    SwImuCalibration calibration;
    gboolean belies_mounting; /* that which the recording or the sensor's model gave */
    double used_share;        /* of the scans so far */

    char stream[256]; /* its topic or its file's name, for the user */
} SwImuFinding;

/* From any bytes. */
void sw_imu_finding_set_stream(SwImuFinding *finding, const char *stream);

/* One sentence on whether the IMU is used, or why it is not. Translated. */
const char *sw_imu_finding_describe(const SwImuFinding *finding);

/* Appends SwWarnings for whatever falls short of a plain use, unless the user chose that. */
void sw_imu_finding_warn(const SwImuFinding *finding, GQueue *warnings);
