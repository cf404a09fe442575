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
} SwSplice;

SwSplice sw_splice_after(const SwMap *stored);

/* Takes the run's keyframes in order. FALSE for one whose scans are all stored. Any other loses
 * those that are, and gets the id and the odometry pose that continue the project's. */
gboolean sw_splice_fit(SwSplice *splice, SwKeyframe *keyframe);
