#include "odometry/method.h"

const SwMethodClass *sw_method_class(SwMethod method)
{
    static const SwMethodClass *const classes[] = {
        [SW_METHOD_AUTO] = &sw_default_method,
    };
    return classes[method];
}
