/* Corrects an error that all of a sensor's beams share. */
#pragma once

#include "base/cloud.h"

/* Turns every point upwards about the origin, keeping its range and azimuth. */
void sw_cloud_raise_beams(SwCloud *cloud, double degrees);
