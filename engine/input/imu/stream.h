/* The samples of an IMU in a bag or capture, picked up as the scans are read. */
#pragma once

#include "input/imu/offer.h"
#include "input/source.h"

/* Joins the listeners of `scans`, which has not been read from. All is borrowed. */
SwMeasurementSource *sw_imu_stream_open(const SwImuOffer *offer, const SwSource *scans,
                                        const SwSourceContext *context, GError **error);
