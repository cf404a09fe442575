#include "input/sensors/livox-packets.h"

#include <math.h>

#define FARTHEST 1e6 /* metres */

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

const SwLivoxDataType *sw_livox_data_type(int generation, guint64 number)
{
    if (generation == 1)
        return number < G_N_ELEMENTS(first_generation) ? &first_generation[number] : NULL;
    return number < G_N_ELEMENTS(second_generation) ? &second_generation[number] : NULL;
}

void sw_livox_put_position(guint8 *at, const double *metres)
{
    gboolean is_sound = fabs(metres[0]) + fabs(metres[1]) + fabs(metres[2]) < FARTHEST;
    for (gsize axis = 0; axis < 3; axis++)
        sw_livox_put(at + 4 * axis, is_sound ? (guint64)llround(1000 * metres[axis]) : 0, 4);
}
