/* Joins a resumed run to the keyframes that the project has.
 *
 * The run tracks the recording again from its start. With the same program on the same kind of
 * processor it repeats those keyframes exactly; with another, its own begin at other scans and have
 * drifted another way. */
#pragma once

#include "project/project.h"

typedef struct {
    int next_id;
    gint64 anchor_scan, last_scan; /* the first and last of the last stored keyframe */
    SwPose stored_from_anchor, replayed_from_anchor;
    int recording, latest; /* the run's, and its last keyframe so far or SW_NO_KEYFRAME */
} SwSplice;

SwSplice sw_splice_after(const SwMap *stored, int recording);

/* Takes the run's keyframes in order. FALSE for one whose scans are all stored. Any other loses
 * those that are, and gets the id, the predecessor and the odometry pose that continue its
 * recording. */
gboolean sw_splice_fit(SwSplice *splice, SwKeyframe *keyframe);
