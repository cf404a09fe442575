/* The nominal geometry and timing of Velodyne's sensors. */
#pragma once

#include <glib.h>

typedef struct {
    const char *name;
    guint8 model_byte; /* 0 if it has none */
    guint lasers;
    double range_unit;    /* metres */
    double sequence_time; /* microseconds for all lasers */
    /* When a laser fires, as a share of the sequence. */
    double (*get_delay)(guint laser);
    const float *elevation; /* degrees, in the order of the packet; NULL if each unit has its own */
    const float *azimuth;   /* degrees clockwise from the block's azimuth, repeating; or NULL */
    guint azimuth_count;
} SwVelodyneModel;

/* Ends with a row whose name is NULL. Of models with the same timing, the commoner is first. */
extern const SwVelodyneModel sw_velodyne_models[];
