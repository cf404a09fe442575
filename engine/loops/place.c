#include "loops/place.h"

#include "loops/ground-finder.h"
#include "loops/method.h"
#include "loops/place-descriptor.h"

SwPlace sw_place_describe(const SwSettings *settings, const SwKeyframe *keyframe)
{
    const SwLoopMethod *method = sw_loop_method_for(settings);
    SwPlace place = {sw_find_ground(keyframe)};
    if (settings->loops != SW_LOOPS_OFF)
        place.descriptor = method && method->describe
                               ? method->describe(keyframe)
                               : sw_place_descriptor_new(keyframe, &place.ground);
    return place;
}

void sw_place_clear(SwPlace *place)
{
    g_clear_pointer(&place->descriptor, g_bytes_unref);
}
