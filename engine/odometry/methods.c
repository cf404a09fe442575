#include "odometry/method.h"

#define DECLARE(name, text, class) extern const SwMethodClass class;
#define LIST(name, text, class) &(class),

SW_METHODS(DECLARE)

const SwMethodClass *sw_method_class(SwMethod method)
{
    static const SwMethodClass *const classes[] = {SW_METHODS(LIST)};
    return classes[method];
}
