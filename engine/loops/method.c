#include "loops/method.h"

SwGraphRules sw_graph_rules_for(const SwSettings *settings)
{
    const SwLoopMethod *method = sw_loop_method_for(settings);
    if (!method)
        return (SwGraphRules){settings->ground};
    gboolean holds = method->holds_ground && settings->ground == SW_GROUND_AUTO;
    return (SwGraphRules){holds ? SW_GROUND_ON : settings->ground, method->weigh};
}
