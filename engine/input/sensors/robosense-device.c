#include "input/sensors/robosense-device.h"

#include <math.h>

#define SIGNATURE G_GUINT64_CONSTANT(0xA5FF005A11115555)
#define RPM_AT 8
#define TOP_VERSION_AT 41
#define BOTTOM_VERSION_AT 45
#define MOUNTING_AT 289
#define MODE_AT 300
#define REVERSAL_AT 337
#define ELEVATIONS_AT 468
#define AZIMUTHS_AT 564
#define AIRY_AZIMUTHS_AT 756
#define RS16_ELEVATIONS_AT 1165

gboolean sw_robosense_device_recognise(SwBytes payload)
{
    return payload.size == SW_ROBOSENSE_PACKET_SIZE && sw_bytes_at_be(payload, 0, 8) == SIGNATURE;
}

/* A sign byte and a magnitude. NAN if it is not set. */
static double read_angle(SwBytes device, gsize at, double unit)
{
    guint64 sign = sw_bytes_at(device, at, 1);
    return sign > 1 ? NAN : (sign ? -unit : unit) * (double)sw_bytes_at_be(device, at + 1, 2);
}

guint sw_robosense_device_count_angles(SwBytes device)
{
    guint count = 0;
    for (gsize i = 0; i < 32; i++)
        count += fabs(read_angle(device, ELEVATIONS_AT + 3 * i, 1)) > 0;
    return count;
}

gboolean sw_robosense_device_read_angles(SwBytes device, const SwRoboSenseModel *model,
                                         SwCalibration *calibration)
{
    gsize azimuths_at = model->lasers > 32 ? AIRY_AZIMUTHS_AT : AZIMUTHS_AT;
    guint level = 0;
    for (gsize i = 0; i < model->lasers; i++) {
        SwLaser *laser = &calibration->lasers[i];
        if (model == &sw_rs16)
            *laser = (SwLaser){(i < 8 ? -1 : 1) * model->angle_unit *
                               (double)sw_bytes_at_be(device, RS16_ELEVATIONS_AT + 3 * i, 3)};
        else
            *laser = (SwLaser){read_angle(device, ELEVATIONS_AT + 3 * i, model->angle_unit),
                               read_angle(device, azimuths_at + 3 * i, model->angle_unit)};
        /* The top beam of a dome may lean a little past the zenith. */
        if (!(fabs(laser->elevation) <= 91) || isnan(laser->azimuth))
            return FALSE;
        level += laser->elevation == 0;
    }
    return level < model->lasers / 2;
}

double sw_robosense_device_get_turn_rate(SwBytes device)
{
    guint64 rpm = sw_bytes_at_be(device, RPM_AT, 2);
    return rpm <= 1200 ? (double)rpm / 60 : 0;
}

gboolean sw_robosense_device_says_dual(SwBytes device)
{
    return device.size > 0 && sw_bytes_at(device, MODE_AT, 1) == 0;
}

/* The vendor's driver tells it by these versions. */
gboolean sw_robosense_device_counts_centimetres(SwBytes device)
{
    guint64 top = sw_bytes_at_be(device, TOP_VERSION_AT, 3);
    gboolean has_versions = top != 0 || sw_bytes_at_be(device, BOTTOM_VERSION_AT, 3) != 0;
    return has_versions && (top == 0 || top == 0xFFFFFF || top == 0x55AA5A || top == 0xE90100);
}

gboolean sw_robosense_device_is_reversed(SwBytes device)
{
    return sw_bytes_at(device, REVERSAL_AT, 1) != 0;
}

guint sw_robosense_device_get_mounting(SwBytes device)
{
    return (guint)sw_bytes_at(device, MOUNTING_AT, 1);
}
