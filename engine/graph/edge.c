#include "graph/edge.h"

#include "base/i18n.h"

SwEdge sw_edge_from_odometry(SwPose odometry_from_previous, const SwKeyframe *keyframe)
{
    return (SwEdge){
        .kind = SW_EDGE_ODOMETRY,
        .from = keyframe->predecessor,
        .to = keyframe->id,
        .from_from_to = sw_pose_between(odometry_from_previous, keyframe->odometry_from_keyframe),
        .information = keyframe->information,
        .state = SW_EDGE_ACCEPTED,
    };
}

gboolean sw_edge_is_loose(const SwEdge *edge)
{
    return edge->kind == SW_EDGE_ODOMETRY &&
           sw_keyframe_step_is_loose(
               &(SwKeyframe){.predecessor = edge->from, .information = edge->information});
}

const char *sw_edge_state_name(SwEdgeState state)
{
    if (state == SW_EDGE_PROPOSED)
        return N_("proposed");
    return state == SW_EDGE_ACCEPTED ? N_("accepted") : N_("rejected");
}

const char *sw_edge_origin_name(SwEdgeOrigin origin)
{
    return origin == SW_EDGE_MANUAL ? N_("manual") : N_("automatic");
}

const char *sw_doubt_describe(SwDoubt doubt)
{
    switch (doubt) {
    case SW_DOUBT_LOW_OVERLAP:
        return _("The two visits have little structure in common.");
    case SW_DOUBT_HIGH_RESIDUAL:
        return _("The surfaces of the two visits do not lie closely on each other.");
    case SW_DOUBT_WEAK_DIRECTION:
        return _("The two visits could slide or turn against each other, as in a corridor.");
    case SW_DOUBT_BENDS_PATH:
        return _("The loop bends the path by more than the tracking is likely to have drifted.");
    case SW_DOUBT_UNSUPPORTED:
        return _("The loop moves the map far, and the keyframes next to it do not confirm it.");
    case SW_DOUBT_OTHER_STOREY:
        return _("The loop would undo a climb: the two visits may be on storeys that look alike.");
    case SW_DOUBT_LOOKALIKE:
        return _("Nothing else ties the two visits together, and they may be in places that look "
                 "alike.");
    case SW_DOUBT_SEEN_THROUGH:
        return _("One visit has surfaces where the other saw empty space.");
    default:
        return NULL;
    }
}

const char *sw_edge_warning(const SwEdge *edge)
{
    if (!edge->contradicts)
        return NULL;
    if (edge->decided_by == SW_DECIDED_BY_PERSON)
        return _("This loop contradicts the rest of the map. It is used because you accepted it.");
    return _("This loop contradicts the rest of the map, and has almost no effect on it.");
}
