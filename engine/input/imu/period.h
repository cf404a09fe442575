#pragma once

#include <glib.h>

/* The seconds from one sample of a steady device to the next, from stamps that never fall but may
 * jitter, come in bunches and have gaps. 0 if they do not show it. */
double sw_imu_find_period(const double *stamps, guint count);
