/* A stream of cloud messages that could be chosen, and what the start of the bag showed of it. */
#pragma once

#include "input/messages/cloud-stream.h"

typedef struct {
    char *name;
    SwCloudStream stream; /* not yet read from */
    const char *flaw;     /* of its first cloud, if none is sound; else NULL */
    gboolean is_timed, has_intensity;
    double first_time;   /* of its first cloud */
    double message_time; /* seconds from one of a sensor's clouds to the next, on average */
    double delay;        /* seconds from a stamp until it is recorded */

    /* Of its first sensor. */
    guint64 messages;
    guint64 first_place; /* among all messages */
    double first_progress;
} SwCloudOffer;

static inline void sw_cloud_offer_free(gpointer offer)
{
    g_free(((SwCloudOffer *)offer)->name);
    g_free(offer);
}
