/* Questions about a stream of clouds that only its points can answer. Each reads the start of the
 * bag again, in silence: what is wrong with the bag will be told when it is read in earnest. */
#pragma once

#include "input/feed.h"
#include "input/messages/cloud-stream.h"
#include "input/scans/frame-watch.h"

/* What it takes to read a bag from its start. */
typedef struct {
    const GPtrArray *paths;
    SwChannels *channels;
} SwBag;

/* Undecided if the sensor stands still for as long as the probe reads. */
SwFrameVerdict sw_probe_frame(const SwBag *bag, SwCloudStream stream);

/* A bit for each of the rig's sensors that only repeats the points of one before it, as a filter's
 * output does. All have begun by `start`, in seconds. */
guint sw_probe_copies(const SwBag *bag, SwCloudStream rig, double start);
