/* Holds a view's camera, and moves it: at once, in a flight, or to keep a growing map in sight.
 * Main thread only. */
#pragma once

#include "viewer/camera.h"

#include <adwaita.h>

typedef struct {
    SwCamera camera; /* its size and projection may be set directly */

    /* Private. */
    GtkGLArea *view;
    AdwAnimation *flight;
    SwCamera start, goal;
    gboolean is_fitting;
    SwSphere fitted;
} SwRig;

/* Starts out fitting. The rig must not move in memory. */
void sw_rig_init(SwRig *rig, GtkGLArea *view);
void sw_rig_clear(SwRig *rig);

/* Both end the fitting. */
void sw_rig_jump(SwRig *rig, const SwCamera *camera);
void sw_rig_fly(SwRig *rig, const SwCamera *camera);

/* Where the camera will be once it has landed. */
SwCamera sw_rig_get_goal(const SwRig *rig);

/* Flies to where the whole of `extent` shows from these angles, and starts fitting. */
void sw_rig_fit(SwRig *rig, SwSphere extent, double azimuth, double tilt);

/* Before each frame: if fitting, keeps `extent` in sight. */
void sw_rig_keep_in_sight(SwRig *rig, SwSphere extent);

/* Keeps the same spot in sight when the whole map is moved. */
void sw_rig_carry(SwRig *rig, SwPose new_from_old);
