/* Draws a scene's points, a budget at a time: coarse while the camera moves, and filling in once it
 * rests. Every call needs the OpenGL context. */
#pragma once

#include "viewer/point-buffer.h"
#include "viewer/scene.h"

typedef struct SwPoints SwPoints;

SwPoints *sw_points_new(GError **error);
void sw_points_free(SwPoints *points);

/* Takes new tiles to the GPU and adds points to `buffer`, which it binds, and restarts if the
 * camera or the scene's revision has changed. TRUE if another frame would show more. */
gboolean sw_points_draw(SwPoints *points, SwPointBuffer *buffer, SwScene *scene, const SwLook *look,
                        const SwCamera *camera, int scale);
