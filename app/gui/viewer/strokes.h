/* Lines and dots of a steady width on the screen, drawn over the points in the order given.
 * Every call needs the OpenGL context. */
#pragma once

#include "viewer/camera.h"

typedef struct {
    SwVec3 start, end; /* in the map; the same for a dot */
    guint32 colour;    /* 0xRRGGBB */
    guint8 width;      /* pixels */
} SwStroke;

typedef struct SwStrokes SwStrokes;

SwStrokes *sw_strokes_new(GError **error);
void sw_strokes_free(SwStrokes *strokes);

/* Replaces what is drawn by an array of SwStroke. */
void sw_strokes_set(SwStrokes *strokes, const GArray *list);

void sw_strokes_draw(SwStrokes *strokes, const SwCamera *camera, int scale);
