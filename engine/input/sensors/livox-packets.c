#include "input/sensors/livox-packets.h"

#include "base/i18n.h"

#include <math.h>

#define FARTHEST 1e6 /* metres */
#define DUAL_ECHO 0x11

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
    {2, "Livox Tele-15", 6, SW_LIVOX_TAGS_RATE_NOISE},
    {3, "Livox Horizon", 6, SW_LIVOX_TAGS_RATE_NOISE},
    {SW_LIVOX_MID70, "Livox Mid-70", 1, SW_LIVOX_TAGS_RATE_NOISE},
    {7, "Livox Avia", 6, SW_LIVOX_TAGS_RATE_NOISE},
    {SW_LIVOX_MID360, "Livox Mid-360", 4, SW_LIVOX_TAGS_RATE_TRUST},
    {SW_LIVOX_HAP, "Livox HAP", 6, SW_LIVOX_TAGS_RATE_NOISE},
    {15, "Livox HAP", 6, SW_LIVOX_TAGS_RATE_NOISE},
    {35, "Livox Mid-360S", 4, SW_LIVOX_TAGS_RATE_TRUST},
    {SW_LIVOX_AVIA2, "Livox Avia 2", 1, SW_LIVOX_TAGS_UNKNOWN},
    {SW_LIVOX_AVIA_OR_HORIZON, N_("Livox Avia or Horizon"), 6, SW_LIVOX_TAGS_RATE_NOISE},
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

void sw_livox_put_position(guint8 *at, const double *metres)
{
    gboolean is_sound = fabs(metres[0]) + fabs(metres[1]) + fabs(metres[2]) < FARTHEST;
    for (gsize axis = 0; axis < 3; axis++)
        sw_livox_put(at + 4 * axis, is_sound ? (guint64)llround(1000 * metres[axis]) : 0, 4);
}
