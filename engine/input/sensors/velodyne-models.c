#include "input/sensors/velodyne-models.h"

/* clang-format off */
static const float vlp16[] = {
    -15,   1, -13,   3, -11,   5,  -9,   7,
     -7,   9,  -5,  11,  -3,  13,  -1,  15,
};
static const float hi_res[] = {
       -10,  0.667, -8.667,      2, -7.333,  3.333,     -6,  4.667,
    -4.667,      6, -3.333,  7.333,     -2,  8.667, -0.667,     10,
};
static const float hdl32e[] = {
    -30.67,  -9.33, -29.33,     -8,    -28,  -6.67, -26.67,  -5.33,
    -25.33,     -4,    -24,  -2.67, -22.67,  -1.33, -21.33,      0,
       -20,   1.33, -18.67,   2.67, -17.33,      4,    -16,   5.33,
    -14.67,   6.67, -13.33,      8,    -12,   9.33, -10.67,  10.67,
};
static const float vlp32c[] = {
        -25,      -1,  -1.667, -15.639,  -11.31,       0,  -0.667,  -8.843,
     -7.254,   0.333,  -0.333,  -6.148,  -5.333,   1.333,   0.667,      -4,
     -4.667,   1.667,       1,  -3.667,  -3.333,   3.333,   2.333,  -2.667,
         -3,       7,   4.667,  -2.333,      -2,      15,  10.333,  -1.333,
};
static const float vlp32c_azimuth[] = {
     1.4, -4.2,  1.4, -1.4,  1.4, -1.4,  4.2, -1.4,
     1.4, -4.2,  1.4, -1.4,  4.2, -1.4,  4.2, -1.4,
     1.4, -4.2,  1.4, -4.2,  4.2, -1.4,  1.4, -1.4,
     1.4, -1.4,  1.4, -4.2,  4.2, -1.4,  1.4, -1.4,
};
static const float vls128[] = {
    -11.742,   -1.99,     3.4,   -5.29,   -0.78,    4.61,   -4.08,    1.31,
       -6.5,   -1.11,    4.28,   -4.41,     0.1,    6.48,    -3.2,    2.19,
      -3.86,    1.53,  -9.244,   -1.77,    2.74,   -5.95,   -0.56,    4.83,
      -2.98,    2.41,   -6.28,   -0.89,    3.62,   -5.07,    0.32,    7.58,
      -0.34,    5.18,   -3.64,    1.75,     -25,   -2.43,    2.96,   -5.73,
       0.54,     9.7,   -2.76,    2.63,   -7.65,   -1.55,    3.84,   -4.85,
       3.18,   -5.51,   -0.12,    5.73,    -4.3,    1.09, -16.042,   -2.21,
       4.06,   -4.63,    0.76,      15,   -3.42,    1.97,   -6.85,   -1.33,
      -5.62,   -0.23,    5.43,   -3.53,    0.98, -19.582,   -2.32,    3.07,
      -4.74,    0.65,   11.75,   -2.65,    1.86,   -7.15,   -1.44,    3.95,
       -2.1,    3.29,    -5.4,   -0.01,     4.5,   -4.19,     1.2, -13.565,
      -1.22,    4.17,   -4.52,    0.87,    6.08,   -3.31,    2.08,   -6.65,
       1.42, -10.346,   -1.88,    3.51,   -6.06,   -0.67,    4.72,   -3.97,
        2.3,   -6.39,      -1,    4.39,   -5.18,    0.21,    6.98,   -3.09,
       4.98,   -3.75,    1.64,  -8.352,   -2.54,    2.85,   -5.84,   -0.45,
       8.43,   -2.87,    2.52,   -6.17,   -1.66,    3.73,   -4.96,    0.43,
};
static const float vls128_azimuth[] = {
     6.354,  4.548,  2.732,  0.911, -0.911, -2.732, -4.548, -6.354,
};
/* clang-format on */

static double get_vlp16_delay(guint laser)
{
    return laser / 24.0;
}

static double get_hdl32e_delay(guint laser)
{
    return laser / 40.0;
}

static double get_vlp32c_delay(guint laser)
{
    guint pair = laser / 2;
    return pair / 24.0;
}

/* Eight at a time, with a rest after each half. */
static double get_vls128_delay(guint laser)
{
    guint slot = laser / 8 + 2 * (laser / 64);
    return slot / 20.0;
}

/* One laser of each bank at a time, in groups of four. S3 differs from this by under 1 µs. */
static double get_hdl64e_delay(guint laser)
{
    static const double within_group[] = {0, 1.26, 2.46, 3.66};
    guint group = laser % 32 / 4;
    return (6 * group + within_group[laser % 4]) / 48;
}

const SwVelodyneModel sw_velodyne_models[] = {
    {"Velodyne VLP-16", 0x22, 16, 0.002, 55.296, get_vlp16_delay, vlp16},
    {"Velodyne Puck Hi-Res", 0x24, 16, 0.002, 55.296, get_vlp16_delay, hi_res},
    {"Velodyne HDL-32E", 0x21, 32, 0.002, 46.08, get_hdl32e_delay, hdl32e},
    {"Velodyne VLP-32C", 0x28, 32, 0.004, 55.296, get_vlp32c_delay, vlp32c, vlp32c_azimuth, 32},
    {"Velodyne HDL-64E", 0, 64, 0.002, 48, get_hdl64e_delay},
    {"Velodyne VLS-128", 0xA1, 128, 0.004, 55.275, get_vls128_delay, vls128, vls128_azimuth, 8},
    {NULL},
};
