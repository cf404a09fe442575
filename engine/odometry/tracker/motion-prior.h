/* What ties a window's knots to each other: white noise in the acceleration, and a velocity that is
 * known from elsewhere. */
#pragma once

#include "odometry/tracker/window.h"

/* Adds a knot where the sensor would be if it carried on, and the factor that asks it to. The
 * deviations of the acceleration are in m/s^2 and rad/s^2. */
void sw_window_extend(SwWindow *window, double time, double linear, double angular);

/* Adds a factor on the way to the newest knot. */
void sw_window_add_velocity(SwWindow *window, SwVec3 velocity, double deviation);
