/* All the families of sensors, and which of them a packet comes from. */
#pragma once

#include "input/sensors/sensor.h"

/* The family whose data packet this is, or NULL. */
const SwSensorFamily *sw_sensor_family_find(SwBytes payload);

/* The family whose description this is, or NULL. */
const SwSensorFamily *sw_sensor_family_find_described(SwBytes payload);

/* Whether a bag has a topic on which such a sensor's description is to come. */
gboolean sw_sensor_family_is_announced(const SwSensorFamily *family, const SwChannels *channels);

/* All supported models, for a message. The caller frees it. */
char *sw_sensor_list_models(void);
