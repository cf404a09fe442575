/* The packets, timing and nominal geometry of Hesai's sensors. */
#pragma once

#include <glib.h>

typedef struct {
    const char *name;
    guint32 signature; /* the first four bytes; if the last two are zero, they may be anything */
    gsize size;        /* or four more or fewer: a sequence number can be switched on or off */
    gsize appendix;    /* bytes that may follow besides */
    guint channels, blocks, echo_size;
    gboolean is_stamped_at_end; /* by the last firing cycle, and not the first */
    gboolean is_serial;         /* its size is fixed, and nothing but its own checksum guards it */
    gboolean may_reorder_channels;
    gsize azimuth_at, block_size; /* of the first block, whose echoes follow it */
    gsize microseconds_at, date_at;
    gsize unit_at, rpm_at, mode_at; /* 0 if it has none */

    double first_firing;        /* microseconds from the stamp to the cycle's first channel */
    double cycle, channel_step; /* microseconds */
    guint bank;                 /* channels that fire in turn, beside the other banks; 0 for all */

    const float *elevation, *azimuth; /* degrees; NULL for unknown, and for no offsets */
} SwHesaiModel;

/* Ends with a row whose name is NULL. */
extern const SwHesaiModel sw_hesai_models[];
