/* Finds one scan after another by a method: predicts, aligns, and tries other guesses where the fit
 * is poor. It judges a fit only against the recent ones, which the monitor makes up for. */
#pragma once

#include "odometry/method.h"

/* The first three are the caller's to set, and must outlive it. */
typedef struct {
    const SwMethodClass *method;
    gpointer state; /* the method's */
    const SwTrackerParameters *parameters;
    SwMotionModel motion;
    double usual_score; /* 0 until known */
} SwLocator;

/* Gets ready for `first`, on the steady path through two knots. */
void sw_locator_start(SwLocator *self, const SwPreparedScan *first, SwKnot from, SwKnot to);

/* Gives the scan a sweep, with the health that its fit suggests. FALSE if it has only the predicted
 * one; otherwise the method may accept it. The caller then advances the motion model. */
gboolean sw_locator_locate(SwLocator *self, SwTrackedScan *tracked);
