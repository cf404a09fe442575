/* Tests given poses against the scans themselves, and names what is wrong with those that fail.
 *
 * Each common mistake is a hypothesis: another way to read the same numbers. One under which a few
 * pairs of scans coincide clearly better than under the poses as they stand is the cause. */
#pragma once

#include "input/poses/trajectory.h"
#include "input/scan.h"

typedef struct SwPoseCheck SwPoseCheck;

/* The trajectory must outlive the check. */
SwPoseCheck *sw_pose_check_new(const SwTrajectory *trajectory);
void sw_pose_check_free(SwPoseCheck *check);

/* Takes the scans in order, each with a time that the trajectory covers. FALSE once it has enough.
 */
gboolean sw_pose_check_add(SwPoseCheck *check, const SwScan *scan, double time);

/* How well the scans coincide, from 0 to 1, if the poses are those of a body that carries the
 * sensor. NAN if the scans cannot tell. */
double sw_pose_check_score(const SwPoseCheck *check, SwPose body_from_sensor);

/* What is wrong with the poses and what to do, translated; or NULL. The caller frees it.
 * `first_stamp` is that of the recording's first scan, or NAN if times play no part. */
char *sw_pose_check_find_mistake(const SwPoseCheck *check, SwPose body_from_sensor,
                                 double first_stamp);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwPoseCheck, sw_pose_check_free)
