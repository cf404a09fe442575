/* KITTI's GNSS/INS: a folder with a list of times, and a file for each. */
#pragma once

#include "input/measurements/measurement-source.h"

#define SW_OXTS_FIELDS 30

gboolean sw_is_oxts_folder(const char *folder);

/* Its mounting is that of calib_imu_to_velo.txt, in the drive's folder or the day's. */
SwMeasurementSource *sw_oxts_open(const char *folder, SwWarnings *warnings, GError **error);

/* The whole of the next record, in place of its IMU's sample. FALSE after the last. */
gboolean sw_oxts_read(SwMeasurementSource *source, double *time, double fields[SW_OXTS_FIELDS]);
