/* Looks through the start of a feed for sensors and clouds, and settles which stream is read. */
#pragma once

#include "input/feed.h"
#include "input/messages/cloud-stream.h"
#include "input/sensors/sensor.h"
#include "input/source.h"

typedef struct {
    const char *name;             /* the context's */
    const SwChannel *channel;     /* of its first sensor */
    const SwSensorFamily *family; /* NULL for a stream of clouds */
    SwSensor *sensor;             /* with `family`; the caller frees it */
    SwCloudStream clouds;         /* without */
    gboolean leaves_out_streams;
    double first_time; /* the first scan's stamp */
    SwLidarClock first_clock;
    GPtrArray *imus; /* of SwImuOffer; the caller frees it */
    double estimated_duration, scan_rate;
} SwSurvey;

/* Adds the streams to the context. If none can be read, the error says what was found instead. */
gboolean sw_survey(const GPtrArray *paths, SwChannels *channels, const SwSourceContext *context,
                   SwSurvey *survey, GError **error);
