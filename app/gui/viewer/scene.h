/* The keyframes that the viewer shows: where each is, and its points once they are loaded.
 * Positions are in the world's frame. Main thread only. */
#pragma once

#include "project/map.h"
#include "viewer/look.h"
#include "viewer/tile.h"

typedef enum {
    SW_SCENE_MAP,
    SW_SCENE_FIRST, /* the two sides of a comparison */
    SW_SCENE_SECOND,
    SW_SCENE_HIDDEN,
} SwSceneRole;

/* Every pose is world_from_keyframe. */
typedef struct {
    SwPose start, goal; /* of a glide */
    SwPose pose;        /* between those */
    SwPose shown;       /* where its points are, which only a comparison sets apart from `pose` */
    SwSceneRole role;
    double time;  /* the map's elapsed seconds */
    int tied_to;  /* its predecessor if the step from there is trusted, else SW_NO_KEYFRAME */
    SwTile *tile; /* NULL until loaded */
} SwPlacement;

typedef struct {
    SwPlacement *keyframes; /* indexed by id */
    guint count;
    SwSphere extent; /* the path and the bulk of the points; no radius while there are none */
    SwRange ranges[SW_COLOURING_COUNT];   /* the values at the ends of each colour map */
    SwRange heights;                      /* of all but stray points */
    gboolean has_health[SW_HEALTH_COUNT]; /* whether any scan was tracked so */
    guint n_fixes, n_refused_fixes;
    gboolean compares_problem;
    guint revision; /* rises when points that were drawn would now look different */
} SwScene;

/* Zero-filled is empty. */
void sw_scene_clear(SwScene *scene);

/* Adds the map's new keyframes, and starts a glide of the others towards their places in it.
 * Returns the longest way, in metres. */
double sw_scene_aim(SwScene *scene, const SwMap *map);

/* Puts the keyframes at a share of their glide, and gives them their roles. */
void sw_scene_arrange(SwScene *scene, double glide, const SwComparison *comparison);

/* Takes the tile, in place of any that its keyframe had. */
void sw_scene_take_tile(SwScene *scene, SwTile *tile);

/* Brings the extent and the ranges up to date with the map and the tiles. */
void sw_scene_measure(SwScene *scene, const SwMap *map);

/* The heights that a look's slice leaves. Where it cuts nothing, there is no limit. */
SwRange sw_scene_slice(const SwScene *scene, const SwLook *look);
