#include "input/sensors/families.h"

static const SwSensorFamily *const families[] = {
    &sw_velodyne_family, &sw_hesai_family,   &sw_robosense_family,
    &sw_livox_family,    &sw_unitree_family, &sw_ouster_family,
};

const SwSensorFamily *sw_sensor_family_find(SwBytes payload)
{
    for (gsize i = 0; i < G_N_ELEMENTS(families); i++)
        if (families[i]->recognise(payload))
            return families[i];
    return NULL;
}

const SwSensorFamily *sw_sensor_family_find_described(SwBytes payload)
{
    for (gsize i = 0; i < G_N_ELEMENTS(families); i++)
        if (families[i]->recognise_description && families[i]->recognise_description(payload))
            return families[i];
    return NULL;
}

gboolean sw_sensor_family_is_announced(const SwSensorFamily *family, const SwChannels *channels)
{
    for (guint i = 0; family->description_topic && i < channels->all->len; i++) {
        const SwChannel *channel = channels->all->pdata[i];
        if (!channel->is_ignored && strstr(channel->name, family->description_topic))
            return TRUE;
    }
    return FALSE;
}

char *sw_sensor_list_models(void)
{
    GString *list = g_string_new(NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(families); i++)
        g_string_append_printf(list, "%s%s", i > 0 ? "; " : "", families[i]->models);
    return g_string_free(list, FALSE);
}
