/* The packets, timing and nominal geometry of Hesai's sensors. */
#pragma once

#include <glib.h>

typedef struct {
    const char *name;
    guint32 signature; /* the first four bytes; if the last two are zero, they may be anything */
    gsize size;        /* or four more or fewer: a sequence number can be switched on or off */
    guint channels, blocks, echo_size;
    gboolean is_stamped_at_end;   /* by the last firing cycle, and not the first */
    gsize azimuth_at, block_size; /* of the first block, whose echoes follow it */
    gsize rpm_at, microseconds_at, mode_at, date_at;

    double first_firing;        /* microseconds from the stamp to the cycle's first channel */
    double cycle, channel_step; /* microseconds */

    const float *elevation, *azimuth; /* degrees; `azimuth` may be NULL */
} SwHesaiModel;

/* Ends with a row whose name is NULL. */
extern const SwHesaiModel sw_hesai_models[];
