/* The keyframes that the viewer shows: where each is, and its points once they are loaded.
 * Main thread only. */
#pragma once

#include "viewer/tile.h"

typedef struct {
    SwPose map_from_keyframe;
    SwTile *tile; /* NULL until loaded */
} SwPlacement;

typedef struct {
    SwPlacement *keyframes; /* indexed by id */
    guint count;
    SwSphere extent;  /* the path and the bulk of the points; no radius while there are none */
    double low, high; /* the heights at the ends of the colour map */
    guint revision;   /* rises when points that were drawn would now look different */
} SwScene;

/* Zero-filled is empty. */
void sw_scene_clear(SwScene *scene);

/* Moves a keyframe, or adds it if `id` is the count. */
void sw_scene_place(SwScene *scene, guint id, SwPose map_from_keyframe);

/* Brings the extent and the heights up to date after a change. */
void sw_scene_measure(SwScene *scene);
