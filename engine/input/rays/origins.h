/* Finds the sensors of a cloud that comes in a vehicle's frame, and applies that to its scans. */
#pragma once

#include "input/look-ahead.h"

/* Zero-filled leaves scans as they are. */
typedef struct {
    gboolean is_known;
    SwSensorRig rig;
} SwOrigins;

/* A rig that the source states stands. Otherwise `input.origin` does, and without that the first
 * scans are asked, whose `unit` is given in metres. Fails only on a setting that is no position. */
gboolean sw_origins_decide(SwOrigins *origins, SwLookAhead *ahead, double unit,
                           const SwSourceContext *context, GError **error);

/* Gives a scan the rig, and each of its points its sensor. */
void sw_origins_apply(const SwOrigins *origins, SwScan *scan);
