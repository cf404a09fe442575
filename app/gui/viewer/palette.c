#include "viewer/palette.h"

/* Viridis and plasma (van der Walt and Smith) and a grey, each without the end that would be lost
 * on a dark ground. */
const guint32 sw_ramps[SW_COLOURING_COUNT][SW_RAMP_STOPS] = {
    [SW_COLOUR_BY_HEIGHT] = {0x3B528B, 0x26828E, 0x28AE80, 0x84D44B, 0xFDE725},
    [SW_COLOUR_BY_INTENSITY] = {0x3C4048, 0x676B72, 0x96999F, 0xC9CBCF, 0xFFFFFF},
    [SW_COLOUR_BY_TIME] = {0x6A00A8, 0xB12A90, 0xE16462, 0xFCA636, 0xF0F921},
};

const guint32 sw_state_colours[] = {
    [SW_EDGE_PROPOSED] = 0xFFA348,
    [SW_EDGE_ACCEPTED] = 0xE85CD8,
    [SW_EDGE_REJECTED] = 0x77767B,
};

const guint32 sw_health_colours[] = {
    [SW_HEALTH_GOOD] = SW_WHITE,
    [SW_HEALTH_WEAK] = 0xF5C211,
    [SW_HEALTH_RECOVERED] = 0x56B4E9,
    [SW_HEALTH_LOST] = 0xD53E00,
};

GdkRGBA sw_rgba(guint32 colour)
{
    return (GdkRGBA){(colour >> 16) / 255.0F, (colour >> 8 & 0xFF) / 255.0F,
                     (colour & 0xFF) / 255.0F, 1};
}
