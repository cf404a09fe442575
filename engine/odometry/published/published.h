/* The five published methods. docs/departures.md lists where each differs from its paper. */
#pragma once

#include "odometry/method.h"

extern const SwMethodClass sw_litamin_method, sw_e_loam_method, sw_loam_livox_method,
    sw_agpc_method, sw_rolo_method;
