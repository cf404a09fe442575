/* Tells the returns from dust, rain and snow: those that hang alone in the air near the sensor.
 *
 * Leaves and wires give such returns too. So a scan is first sampled, and only one in which they
 * are all around has any specks. It needs the points in the order in which they were measured. */
#pragma once

#include "base/sensor-rig.h"

/* NULL if the air is clear. Else a byte for each point, 1 for a speck; the caller frees them. */
guint8 *sw_specks_find(const SwCloud *cloud, const SwSensorRig *rig);
