/* An IMU's samples in a table of text, which is read as they are needed. */
#pragma once

#include "input/measurements/measurement-source.h"

/* For a table with the rows of several IMUs: the one with the lowest number. */
#define SW_IMU_FIRST_ID G_MAXUINT

/* Whether a file is named like one of Mandeye's series, such as imu0007.csv. */
gboolean sw_imu_csv_is_numbered(const char *name);

/* A bit for the number of each IMU in the table's first rows; 0 if it cannot be read. */
guint64 sw_imu_csv_list_ids(const char *path);

/* A numbered file is followed by the rest of its series. `first_scan` is that one's stamp. */
SwMeasurementSource *sw_imu_csv_open(const char *path, guint id, double first_scan,
                                     SwWarnings *warnings, GError **error);
