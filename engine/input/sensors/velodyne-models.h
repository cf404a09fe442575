/* The nominal geometry and timing of Velodyne's sensors. */
#pragma once

#include <glib.h>

#define SW_VELODYNE_MAX_LASERS 32

typedef struct {
    const char *name;
    guint8 model_byte;
    guint lasers;
    guint lasers_at_once;
    double range_unit;                       /* metres */
    double sequence_time, firing_time;       /* microseconds for all lasers, and for one firing */
    float elevation[SW_VELODYNE_MAX_LASERS]; /* degrees, in the order of the packet */
    float azimuth[SW_VELODYNE_MAX_LASERS];   /* degrees clockwise from the block's azimuth */
} SwVelodyneModel;

/* Ends with a row whose name is NULL. Of models with the same timing, the commoner is first. */
extern const SwVelodyneModel sw_velodyne_models[];
