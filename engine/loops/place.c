#include "loops/place.h"

#include "loops/method.h"

SwPlace sw_place_describe(const SwSettings *settings, const SwKeyframe *keyframe)
{
    const SwLoopMethod *method = sw_loop_method_for(settings);
    SwPlace place = {0};
    if (method && method->describe && settings->loops != SW_LOOPS_OFF)
        place.descriptor = method->describe(keyframe);
    return place;
}

void sw_place_clear(SwPlace *place)
{
    g_clear_pointer(&place->descriptor, g_bytes_unref);
}
