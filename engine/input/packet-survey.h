/* Looks through the start of a container for sensors, and settles which one is read. */
#pragma once

#include "input/containers/packets.h"
#include "input/sensors/sensor.h"
#include "input/source.h"

typedef struct {
    guint64 stream;
    const char *stream_name; /* the context owns it */
    const SwSensorFamily *family;
    SwSensor *sensor;  /* the caller frees it */
    double first_time; /* the first scan's stamp */
    double estimated_duration, turn_rate;
} SwPacketSurvey;

/* Uses up `reader`, and adds the streams to the context. If there is no sensor that can be read,
 * the error says what was found instead. */
gboolean sw_packet_survey(SwPacketReader *reader, const SwSourceContext *context,
                          SwPacketSurvey *survey, GError **error);
