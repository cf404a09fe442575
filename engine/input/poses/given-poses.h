/* The poses that the user has for a recording, matched to its scans. See docs/poses.md. */
#pragma once

#include "input/source.h"

typedef struct SwGivenPoses SwGivenPoses;

/* Reads what `input.poses` names, and tests it against scans that it reads for itself. Fails, with
 * the cause, if the poses do not fit them. The context must outlive the result. */
SwGivenPoses *sw_given_poses_open(const SwSourceContext *context, const SwSource *source,
                                  GError **error);
void sw_given_poses_free(SwGivenPoses *poses);

/* Adds the poses at a scan's stamp and over its points' times, if there are any for it. */
void sw_given_poses_attach(SwGivenPoses *poses, SwScan *scan);

/* After the last scan: warns of those that had none. */
void sw_given_poses_finish(const SwGivenPoses *poses);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwGivenPoses, sw_given_poses_free)
