/* Which keyframes stand on the same plane: the ground constraint of AGPC-SLAM (equations 10 to 14),
 * and the judgement of where it holds. */
#pragma once

#include "base/settings.h"
#include "graph/factor.h"
#include "graph/ground.h"

/* `poses` holds the keyframes as the edges in `factors` place them. Appends a pose for each
 * plane, and a factor for each keyframe that stands on one.
 *
 * With SW_GROUND_ON, all ground is one plane. With SW_GROUND_AUTO, a plane is a stretch along which
 * every keyframe saw flat ground that continues the last one's, together with the later stretches
 * that differ from it by no more than the tracker was seen to drift. */
void sw_levels_add(GArray *factors, GArray *poses, const GArray *grounds, SwGroundMode mode);
