/* Mends an IMU's stamps. Even ones are left as they are. */
#pragma once

#include "input/measurements/measurement-source.h"

/* Takes over `raw`, and gives its finite samples once each and in rising time. Stamps that a host
 * has set, in bunches or with jitter, are moved to the IMU's steady rate; gaps stay. */
SwMeasurementSource *sw_imu_mending_new(SwMeasurementSource *raw, SwWarnings *warnings);
