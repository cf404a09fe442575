/* Corrects an error that all of a sensor's beams share. */
#pragma once

#include "input/scan.h"

/* Turns every point upwards about the origin, keeping its range and azimuth. */
void sw_cloud_raise_beams(SwCloud *cloud, double degrees);

/* The same about each point's own sensor. */
void sw_scan_raise_beams(SwScan *scan, double degrees);
