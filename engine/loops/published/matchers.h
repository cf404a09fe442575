/* The papers' ways to register a loop, each an SwLoopMethod's verify(). */
#pragma once

#include "base/cloud.h"

/* LiTAMIN's own ICP. It gives no verdict, but leaves that to the weights in the graph. */
gboolean sw_match_by_stabilized_icp(const SwCloud *from, const SwCloud *to, SwPose *from_from_to);

/* These pass a loop whose fitness, the mean squared distance to the nearest point, is small. */
gboolean sw_match_by_icp(const SwCloud *from, const SwCloud *to, SwPose *from_from_to);
gboolean sw_match_by_ndt(const SwCloud *from, const SwCloud *to, SwPose *from_from_to);
gboolean sw_match_by_features(const SwCloud *from, const SwCloud *to, SwPose *from_from_to);
