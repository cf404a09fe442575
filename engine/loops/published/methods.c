#include "loops/method.h"

const SwLoopMethod *sw_loop_method_for(G_GNUC_UNUSED const SwSettings *settings)
{
    return NULL;
}
