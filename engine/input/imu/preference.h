/* Which of a recording's IMUs is read unless the user chooses. */
#pragma once

#include "input/imu/offer.h"

/* The LiDAR that is read. */
typedef struct {
    const SwChannel *channel;
    const SwSensorFamily *family; /* NULL for clouds */
    const SwSensor *sensor;       /* with `family` */
    const char *frame;            /* of its points, or "" */
} SwImuCarrier;

/* Marks each SwImuOffer as built in or foreign, and moves the best to the front. */
void sw_imu_offers_rank(GPtrArray *offers, const SwImuCarrier *lidar);
