#include "input/sensors/robosense-models.h"

static double delay_rs16(guint laser, guint mounting)
{
    return 2.8 * laser;
}

/* Two interleaved halves, each with its last laser a little later. */
static double delay_rs32(guint laser, guint mounting)
{
    return 2.88 * (laser % 16 + (laser >= 16 ? 0.5 : 0) + (laser % 16 == 15 ? 0.5 : 0));
}

static double delay_helios16(guint laser, guint mounting)
{
    return 27.68 + 1.73 * laser;
}

static double delay_helios32(guint laser, guint mounting)
{
    return 1.73 * laser;
}

/* Two interleaved halves, which pause in their middle. */
static double delay_bpearl3(guint laser, guint mounting)
{
    return 2.56 * (laser % 8) + (laser % 16 >= 8 ? 25.68 : 0) + (laser >= 16 ? 1.28 : 0);
}

static double delay_bpearl4(guint laser, guint mounting)
{
    return 1.668 * laser;
}

/* An Airy fires in twelve groups, at whole ticks of 0.952 µs. */
static double delay_airy96(guint laser, guint mounting)
{
    static const guint8 ticks[][12] = {
        {0, 6, 13, 20, 27, 35, 44, 53, 62, 74, 86, 98},   /* upright */
        {0, 12, 24, 36, 48, 57, 66, 75, 83, 90, 97, 104}, /* on its side */
        {0, 8, 17, 26, 35, 45, 55, 65, 75, 84, 93, 102},
    };
    guint tick = ticks[MIN(mounting, G_N_ELEMENTS(ticks) - 1)][laser / 8];
    return 0.952 * tick;
}

static double delay_airy48(guint laser, guint mounting)
{
    return delay_airy96(2 * laser, G_MAXUINT);
}

/* clang-format off */
const SwRoboSenseModel
    sw_rs16 =     {"RoboSense RS-16",     16, 32,  55.50, 0.03825, 0,       0.005,  16, 0.4, 230, 0.0001, delay_rs16},
    sw_rs32 =     {"RoboSense RS-32",     32, 32,  55.52, 0.03997, 0,       0.005,  16, 0.4, 230, 0.001,  delay_rs32},
    sw_helios16 = {"RoboSense Helios 16", 16, 32,  55.56, 0.03498, 0,       0.005,  16, 0.1, 180, 0.01,   delay_helios16},
    sw_helios32 = {"RoboSense Helios 32", 32, 32,  55.56, 0.03498, 0,       0.005,  16, 0.1, 180, 0.01,   delay_helios32},
    sw_bpearl3 =  {"RoboSense Bpearl",    32, 32,  55.52, 0.01473, 0.09427, 0.005,  16, 0.1, 150, 0.01,   delay_bpearl3},
    sw_bpearl4 =  {"RoboSense Bpearl",    32, 32,  55.56, 0.01619, 0.09571, 0.0025, 16, 0.1, 150, 0.01,   delay_bpearl4},
    sw_airy48 =   {"RoboSense Airy",      48, 48, 111.08, 0.01002, 0.04532, 0.005,  14, 0.1,  60, 0.01,   delay_airy48},
    sw_airy96 =   {"RoboSense Airy",      96, 48, 111.08, 0.01002, 0.04532, 0.005,  14, 0.1,  60, 0.01,   delay_airy96};
/* clang-format on */
