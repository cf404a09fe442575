/* Holds each step against free space, and searches widely for a scan that fails. docs/health.md has
 * the whole rule. */
#pragma once

#include "odometry/references.h"

/* Zero-filled has no references. It borrows the scans that it trusts. */
typedef struct {
    SwReferences references;
    guint failures;        /* scans since the newest reference that were lost... */
    guint guesses;         /* ...and those of them that the method itself gave up */
    gboolean doubts_speed; /* since a long loss, for neighbouring scans agree at any speed */

    /* The latest search. */
    gboolean has_searched;
    double searched_time;
    double traffic; /* the contradiction that it excuses */

    SwCloud scratch;
} SwMonitor;

typedef struct {
    /* Weak if there is too little to go by, and recovered if the scan belongs elsewhere. */
    SwHealth health;
    SwPose odometry_from_view; /* there */

    /* If recovered or lost: the reference after which the path went wrong. */
    guint last_sound;
} SwFinding;

void sw_monitor_clear(SwMonitor *monitor);

/* For a usable scan, whose health is the method's verdict so far. */
SwFinding sw_monitor_check(SwMonitor *monitor, SwTrackedScan *tracked, gboolean may_search);

/* Makes a checked scan the newest reference. */
void sw_monitor_trust(SwMonitor *monitor, SwTrackedScan *tracked);
