/* What an Ouster's metadata says, in the flat JSON of older software or the nested of newer. */
#pragma once

#include "base/pose.h"
#include "input/sensors/beams.h"

typedef struct {
    SwCalibration calibration; /* in the sensor's frame, but for `turn` */
    double turn;               /* turns anticlockwise from the lidar's frame to the sensor's */
    guint columns;             /* in a frame */
    guint64 serial, session;   /* 0 if not given */
    gboolean has_imu_mounting;
    SwPose sensor_from_imu;
    char product[32], profile[64];
    guint broken_line; /* where the text stops being JSON, if that is known; else 0 */
} SwOusterMetadata;

/* Gives NULL, or what is wrong with the text, translated. */
const char *sw_ouster_metadata_parse(SwBytes text, SwOusterMetadata *metadata);
