/* An IMU among the messages of a bag or capture, and what the start of that showed of it. */
#pragma once

#include "input/imu/decoding.h"

typedef struct {
    char *name;
    SwChannel *channel;
    const SwSensorFamily *family; /* if it sends packets */
    char unit[SW_MAX_NAME_BYTES];
    gboolean shares_channel; /* with other units */

    guint64 samples, cut_off; /* both 0 for a topic that the bag only lists so far */
    SwArrival first, last;
    gboolean has_rate, has_force, has_changing_force;
    gboolean is_apart; /* the bag holds it before or after the scans, and not among them */

    gboolean is_built_in; /* its packets are those of the LiDAR that is read */
    gboolean is_foreign;  /* or those of another */
    gboolean has_mounting;
    SwPose sensor_from_imu;
} SwImuOffer;

static inline void sw_imu_offer_free(gpointer offer)
{
    g_free(((SwImuOffer *)offer)->name);
    g_free(offer);
}
