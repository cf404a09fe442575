/* Stands between a method and the keyframes, and lets no step through unchecked. A step that free
 * space contradicts is searched for widely; if that fails too, it is lost. docs/health.md has the
 * whole rule. On the tracker's thread. */
#pragma once

#include "odometry/keyframer.h"

typedef struct SwMonitor SwMonitor;
typedef struct SwMethodClass SwMethodClass;

/* `keyframer` must outlive it. */
SwMonitor *sw_monitor_new(SwKeyframer *keyframer);
void sw_monitor_free(SwMonitor *monitor);

/* Hands on each scan once it is checked, though a later one may yet put it in doubt. */
void sw_monitor_hurry(SwMonitor *monitor);

/* For a method, with each scan in turn. `sweep` is in the method's own frame, as is `covariance`,
 * which may be NULL. All is copied. */
void sw_monitor_add(SwMonitor *monitor, const SwPreparedScan *scan, const SwSweep *sweep,
                    const SwStepCovariance *covariance);

/* Checks what the method has added, and hands on those scans that no later one can put in doubt.
 * It may restart the method. */
void sw_monitor_review(SwMonitor *monitor, const SwMethodClass *method, gpointer state);

/* Finishes the method, and hands on all that is left. */
void sw_monitor_finish(SwMonitor *monitor, const SwMethodClass *method, gpointer state);
