/* Paints a frame in layers: grid, points, overlay. Every call needs the OpenGL context. */
#pragma once

#include "viewer/scene.h"

typedef struct SwRenderer SwRenderer;

/* Fails if the context is older than OpenGL 3.3 or OpenGL ES 3.0. */
SwRenderer *sw_renderer_new(GError **error);
void sw_renderer_free(SwRenderer *renderer);

/* Replaces what lies over the points by an array of SwStroke. */
void sw_renderer_set_overlay(SwRenderer *renderer, const GArray *strokes);

/* Paints the whole of the bound framebuffer, which has `scale` pixels to each of the camera's.
 * TRUE if another frame would show more. */
gboolean sw_renderer_paint(SwRenderer *renderer, SwScene *scene, const SwLook *look,
                           const SwCamera *camera, int scale);

/* The point nearest to a pixel of the last frame. FALSE if there is none close by. */
gboolean sw_renderer_pick(SwRenderer *renderer, double x, double y, SwVec3 *point);
