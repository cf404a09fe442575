#include "input/sensors/sensor.h"

static const SwSensorFamily *const families[] = {&sw_velodyne_family};

const SwSensorFamily *sw_sensor_family_find(SwBytes payload)
{
    for (gsize i = 0; i < G_N_ELEMENTS(families); i++)
        if (families[i]->recognise(payload))
            return families[i];
    return NULL;
}

char *sw_sensor_list_models(void)
{
    GString *list = g_string_new(NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(families); i++)
        g_string_append_printf(list, "%s%s", i > 0 ? "; " : "", families[i]->models);
    return g_string_free(list, FALSE);
}
