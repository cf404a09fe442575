#include "odometry/method.h"
#include "odometry/published/published.h"

const SwMethodClass *sw_method_class(SwMethod method)
{
    static const SwMethodClass *const classes[] = {
        [SW_METHOD_AUTO] = &sw_default_method,  [SW_METHOD_LITAMIN] = &sw_litamin_method,
        [SW_METHOD_E_LOAM] = &sw_e_loam_method, [SW_METHOD_LOAM_LIVOX] = &sw_loam_livox_method,
        [SW_METHOD_AGPC] = &sw_agpc_method,     [SW_METHOD_ROLO] = &sw_rolo_method,
        [SW_METHOD_GIVEN] = &sw_given_method,
    };
    return classes[method];
}
