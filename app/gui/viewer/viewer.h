/* The 3D view of a map. It draws only when something has changed or points are still missing.
 *
 * The "failed" signal carries a message, and is emitted once if clouds cannot be read. */
#pragma once

#include "mapper/mapper.h"
#include "viewer/camera.h"

#include <gtk/gtk.h>

#define SW_TYPE_VIEWER (sw_viewer_get_type())
G_DECLARE_FINAL_TYPE(SwViewer, sw_viewer, SW, VIEWER, GtkGLArea)

/* Shows a newer map. The clouds are read from `mapper`, which is the same in every call. */
void sw_viewer_set_map(SwViewer *self, SwMapper *mapper, SwMap *map);

/* Marks a loop and centres it. -1 marks none. */
void sw_viewer_select_loop(SwViewer *self, int id);

/* Shows the whole map, and keeps doing so as it grows, until the camera is set. */
void sw_viewer_fit(SwViewer *self);

SwCamera sw_viewer_get_camera(SwViewer *self);
void sw_viewer_set_camera(SwViewer *self, const SwCamera *camera);

/* The point that shows at or beside a pixel. FALSE, leaving `point` as it is, if there is none. */
gboolean sw_viewer_pick(SwViewer *self, double x, double y, SwVec3 *point);
