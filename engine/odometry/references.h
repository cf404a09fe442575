/* The recent scans that later ones are checked against. */
#pragma once

#include "odometry/tracked-scan.h"
#include "registration/free-space.h"

#define SW_MAX_REFERENCES 25

/* Oldest first, all joined by steps that were checked. They are borrowed. Zero-filled is empty. */
typedef struct {
    SwTrackedScan *scans[SW_MAX_REFERENCES];
    guint count;
} SwReferences;

/* What the free-space check makes of one pose of a scan. */
typedef struct {
    double contradiction;       /* the worst that any reference has */
    guint contradicted;         /* the index of the newest, unless only an older one objects */
    double coinciding, support; /* the most that any has */
    SwProbeSet still;           /* those that have stayed in place for longer than traffic would */
    gboolean proves_speed;      /* one of most of a second ago proves the pose by itself */
} SwStepCheck;

/* Whether much coincides, in every direction, and next to nothing is seen through. */
gboolean sw_step_check_proves_pose(const SwStepCheck *check);

/* From here on, a contradiction is more than noise and ordinary traffic give. */
#define SW_CONTRADICTION 0.12

/* Adds the newest, and forgets those that no later scan will need. */
void sw_references_add(SwReferences *references, SwTrackedScan *tracked);

/* Checks a view at `odometry_from_view` against the newest reference, and against one about a
 * second older, over which a wrong speed has had time to show. There must be one. Unless it
 * `is_thorough`, the older may settle the matter alone. */
SwStepCheck sw_references_check(const SwReferences *references, const SwTrackedScan *tracked,
                                SwPose odometry_from_view, gboolean is_thorough);
