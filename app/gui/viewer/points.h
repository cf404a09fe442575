/* Draws a scene's points, a budget at a time, into a buffer that is kept between frames: coarse
 * while the camera moves, and filling in once it rests. Every call needs the OpenGL context. */
#pragma once

#include "viewer/scene.h"

typedef struct SwPoints SwPoints;

SwPoints *sw_points_new(GError **error);
void sw_points_free(SwPoints *points);

/* Paints the whole of the bound framebuffer, which has `scale` pixels to each of the camera's, and
 * takes the points of new tiles to the GPU. TRUE if another frame would show more. */
gboolean sw_points_draw(SwPoints *points, SwScene *scene, const SwCamera *camera, int scale);

/* The point nearest to a pixel of the last frame. FALSE if there is none close by. */
gboolean sw_points_pick(SwPoints *points, double x, double y, SwVec3 *point);
