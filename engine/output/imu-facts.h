/* What was found out about an IMU, in the same words for the summary, the report and the window. */
#pragma once

#include "odometry/imu/finding.h"

/* A translated label, its value, the next label and so on; none unless the IMU is used. */
GStrv sw_imu_facts(const SwImuFinding *imu);
