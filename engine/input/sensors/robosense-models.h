/* The timing and geometry of RoboSense's spinning sensors, as its driver has them. */
#pragma once

#include <glib.h>

typedef struct {
    const char *name;
    guint lasers;
    guint slots;           /* echoes in a block */
    double cycle;          /* microseconds */
    double radius, height; /* metres from the origin to the lens */
    double range_unit;     /* metres, unless the packets say otherwise */
    guint range_bits;
    double nearest, farthest; /* metres; a range outside is no echo */
    double angle_unit;        /* degrees, in the device packet */
    /* Microseconds into the cycle. `mounting` is as an Airy's device packet gives it. */
    double (*get_delay)(guint laser, guint mounting);
} SwRoboSenseModel;

extern const SwRoboSenseModel sw_rs16, sw_rs32, sw_helios16, sw_helios32, sw_bpearl3, sw_bpearl4,
    sw_airy48, sw_airy96;
