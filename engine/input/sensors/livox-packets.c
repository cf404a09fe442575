#include "input/sensors/livox-packets.h"

#include "base/i18n.h"
#include "input/clock.h"
#include "input/sensors/sensor.h"

#include <math.h>

#define FARTHEST 1e6 /* metres */
#define DUAL_ECHO 0x11
#define GPS_TIME 3
#define HUB_PLACE_AT 1 /* slot and number */

static const SwLivoxDataType first_generation[] = {
    {SW_LIVOX_MILLIMETRES, 100, 13, 1}, {SW_LIVOX_RANGE_FIRST, 100, 9, 1},
    {SW_LIVOX_MILLIMETRES, 96, 14, 1},  {SW_LIVOX_RANGE_FIRST, 96, 10, 1},
    {SW_LIVOX_MILLIMETRES, 48, 28, 2},  {SW_LIVOX_ANGLES_FIRST, 48, 16, 2},
    {SW_LIVOX_NO_POINTS, 1, 24, 1},     {SW_LIVOX_MILLIMETRES, 30, 42, 3},
    {SW_LIVOX_ANGLES_FIRST, 30, 22, 3},
};

static const SwLivoxDataType second_generation[] = {
    {SW_LIVOX_NO_POINTS, 0, 24, 1},
    {SW_LIVOX_MILLIMETRES, 0, 14, 1},
    {SW_LIVOX_CENTIMETRES, 0, 8, 1},
    {SW_LIVOX_RANGE_FIRST, 0, 10, 1},
};

static const SwLivoxDataType dual_echo = {SW_LIVOX_MILLIMETRES, 0, 28, 2};

static const SwLivoxModel models[] = {
    {SW_LIVOX_MID40, "Livox Mid-40", 1, SW_LIVOX_TAGS_RATE_NOISE},
    {2, "Livox Tele-15", 6, SW_LIVOX_TAGS_RATE_NOISE, {-0.0847, -0.0425, -0.0353}},
    {3, "Livox Horizon", 6, SW_LIVOX_TAGS_RATE_NOISE, {-0.05512, -0.02226, 0.0297}},
    {SW_LIVOX_MID70, "Livox Mid-70", 1, SW_LIVOX_TAGS_RATE_NOISE},
    {7, "Livox Avia", 6, SW_LIVOX_TAGS_RATE_NOISE, {-0.04165, -0.02326, 0.0284}},
    {SW_LIVOX_MID360, "Livox Mid-360", 4, SW_LIVOX_TAGS_RATE_TRUST, {0.011, 0.02329, -0.04412}},
    {SW_LIVOX_HAP, "Livox HAP", 6, SW_LIVOX_TAGS_RATE_NOISE},
    {15, "Livox HAP", 6, SW_LIVOX_TAGS_RATE_NOISE},
    {35, "Livox Mid-360S", 4, SW_LIVOX_TAGS_RATE_TRUST},
    {SW_LIVOX_AVIA2, "Livox Avia 2", 1, SW_LIVOX_TAGS_UNKNOWN},
    /* Its IMU is put halfway between theirs, 7 mm from either. */
    {SW_LIVOX_AVIA_OR_HORIZON,
     N_("Livox Avia or Horizon"),
     6,
     SW_LIVOX_TAGS_RATE_NOISE,
     {-0.0484, -0.0228, 0.029}},
};

const SwLivoxModel *sw_livox_model_find(guint64 device_type)
{
    for (gsize i = 0; i < G_N_ELEMENTS(models); i++)
        if (models[i].device_type == device_type)
            return &models[i];
    return NULL;
}

const SwLivoxModel *sw_livox_model_find_named(const char *name)
{
    for (gsize i = 0; i < G_N_ELEMENTS(models); i++)
        if (g_strcmp0(models[i].name, name) == 0)
            return &models[i];
    return NULL;
}

const SwLivoxDataType *sw_livox_data_type(int generation, guint64 number)
{
    if (generation == 1)
        return number < G_N_ELEMENTS(first_generation) ? &first_generation[number] : NULL;
    if (number == DUAL_ECHO)
        return &dual_echo;
    return number < G_N_ELEMENTS(second_generation) ? &second_generation[number] : NULL;
}

guint sw_livox_get_hub_place(SwBytes payload)
{
    return sw_bytes_at(payload, 0, 1) == SW_LIVOX1_VERSION
               ? (guint)sw_bytes_at(payload, HUB_PLACE_AT, 2)
               : 0;
}

gint64 sw_livox_read_clock(SwBytes payload)
{
    if (sw_bytes_at(payload, 0, 1) != SW_LIVOX1_VERSION)
        return sw_nanoseconds(0, sw_bytes_at(payload, SW_LIVOX2_TIME_AT, 8));
    SwBytes time = sw_bytes_from(payload, SW_LIVOX1_TIME_AT);
    if (sw_bytes_at(payload, SW_LIVOX1_TIME_TYPE_AT, 1) != GPS_TIME)
        return sw_nanoseconds(0, sw_bytes_u64(&time));
    int year = 2000 + sw_bytes_u8(&time);
    guint64 hour = sw_sensor_read_date(year, sw_bytes_take(&time, 3));
    return sw_nanoseconds(hour, (guint64)1000 * sw_bytes_u32(&time));
}

void sw_livox_put_position(guint8 *at, const double *metres)
{
    gboolean is_sound = fabs(metres[0]) + fabs(metres[1]) + fabs(metres[2]) < FARTHEST;
    for (gsize axis = 0; axis < 3; axis++)
        sw_livox_put(at + 4 * axis, is_sound ? (guint64)llround(1000 * metres[axis]) : 0, 4);
}
