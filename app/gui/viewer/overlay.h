/* The lines and dots that go with the points. Each call appends to an array of SwStroke. */
#pragma once

#include "viewer/scene.h"
#include "viewer/strokes.h"

/* A level grid under the map, as wide as the camera needs. */
void sw_overlay_add_grid(GArray *strokes, const SwScene *scene, const SwCamera *camera);

/* The path by its health, the keyframes, the GNSS fixes, and the loops by their state. */
void sw_overlay_add_graph(GArray *strokes, const SwScene *scene, const SwMap *map);

void sw_overlay_add_selection(GArray *strokes, const SwScene *scene, const SwMap *map,
                              SwSelection selection);
void sw_overlay_add_control_points(GArray *strokes, const SwMap *map);

/* Points that the user has picked, joined in their order. */
void sw_overlay_add_marks(GArray *strokes, const SwVec3 *marks, guint count);

/* The keyframe and the loop that are drawn at or beside a pixel. */
SwSelection sw_overlay_find(const SwScene *scene, const SwMap *map, const SwCamera *camera,
                            double x, double y);
