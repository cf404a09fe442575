/* The 3D view of a map, in the world's frame. It draws only when something has changed or points
 * are still missing. Once it is realized, gtk_gl_area_get_error() tells if OpenGL is lacking.
 *
 * Signals: "failed" carries a message, once, if clouds cannot be read. "nudged" says that the user
 * has moved a comparison's second side. "clicked" carries the pixel of a click that was no drag;
 * like all input, it comes from viewer/navigation.h, which the view's owner attaches. */
#pragma once

#include "mapper/mapper.h"
#include "viewer/camera.h"
#include "viewer/look.h"

#include <gtk/gtk.h>

#define SW_TYPE_VIEWER (sw_viewer_get_type())
G_DECLARE_FINAL_TYPE(SwViewer, sw_viewer, SW, VIEWER, GtkGLArea)

/* What a plain drag, or an arrow key, takes hold of. */
typedef enum {
    SW_DRAG_CAMERA,
    SW_DRAG_MOVE, /* the second side of the comparison, across the screen */
    SW_DRAG_TURN, /* the same, about the vertical */
} SwDragMode;

/* Points that the user has picked. They move with the map when it is placed anew. */
typedef struct {
    SwVec3 points[3];
    guint count;
} SwMarks;

/* Glides to a newer map. The clouds are read from `mapper`, which is the same in every call. */
void sw_viewer_set_map(SwViewer *self, SwMapper *mapper, SwMap *map);
const SwMap *sw_viewer_get_map(SwViewer *self);

void sw_viewer_set_look(SwViewer *self, const SwLook *look);
void sw_viewer_set_selection(SwViewer *self, SwSelection selection);

void sw_viewer_set_marks(SwViewer *self, const SwMarks *marks);
SwMarks sw_viewer_get_marks(SwViewer *self);

/* NULL shows the whole map again. */
void sw_viewer_set_comparison(SwViewer *self, const SwComparison *comparison);
SwComparison sw_viewer_get_comparison(SwViewer *self);

void sw_viewer_set_drag_mode(SwViewer *self, SwDragMode drag_mode);
SwDragMode sw_viewer_get_drag_mode(SwViewer *self);

/* Does what the drag mode says to the comparison, for a drag of so many pixels. */
void sw_viewer_nudge(SwViewer *self, double right, double down);

SwCamera sw_viewer_get_camera(SwViewer *self);
void sw_viewer_set_camera(SwViewer *self, const SwCamera *camera);

/* Shows the whole map, and keeps doing so as it grows, until the camera is moved. */
void sw_viewer_fit(SwViewer *self);

/* Each of these flies. A radius of 0 keeps the scale. */
void sw_viewer_turn_to(SwViewer *self, double azimuth, double tilt);
void sw_viewer_visit(SwViewer *self, SwSphere place);
void sw_viewer_visit_keyframe(SwViewer *self, int keyframe);

/* The point that shows at or beside a pixel. FALSE, leaving `point` as it is, if there is none. */
gboolean sw_viewer_pick(SwViewer *self, double x, double y, SwVec3 *point);

/* The keyframe and the loop that show there. */
SwSelection sw_viewer_find(SwViewer *self, double x, double y);

/* Whether any points have been drawn, and whether every cloud has been read. */
gboolean sw_viewer_has_points(SwViewer *self);
gboolean sw_viewer_is_loaded(SwViewer *self);
