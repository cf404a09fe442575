/* The buffer that points are drawn into, kept between frames: a depth and a shade for each pixel.
 * It serves for the picture and for picking. Every call needs the OpenGL context. */
#pragma once

#include "viewer/camera.h"
#include "viewer/look.h"

/* A shade is 0 where there is no point, a place on the colour map up to this, or a flat colour. */
#define SW_SHADE_RAMP_END 252
#define SW_SHADE_FIRST 253
#define SW_SHADE_SECOND 254
#define SW_SHADE_REMOVED 255

typedef struct SwPointBuffer SwPointBuffer;

SwPointBuffer *sw_point_buffer_new(GError **error);
void sw_point_buffer_free(SwPointBuffer *buffer);

/* Makes it the target of drawing. */
void sw_point_buffer_bind(SwPointBuffer *buffer);

/* Empties the bound buffer, for a view with `scale` pixels to each of the camera's. */
void sw_point_buffer_restart(SwPointBuffer *buffer, const SwCamera *camera, int scale);

/* Colours and lights the points, over what the bound framebuffer holds. */
void sw_point_buffer_paint(SwPointBuffer *buffer, const SwLook *look);

/* The point nearest to a pixel. FALSE if there is none close by. */
gboolean sw_point_buffer_pick(SwPointBuffer *buffer, double x, double y, SwVec3 *point);
