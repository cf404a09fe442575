#include "viewer/navigation.h"

#define RADIANS_PER_PIXEL 0.006
#define ZOOM_STEP 1.2       /* for a notch of the wheel, or a key */
#define PIXELS_PER_NOTCH 25 /* of a touchpad */
#define KEY_PIXELS 30
#define KEY_NUDGE 2  /* pixels */
#define CLICK_SLOP 4 /* pixels that a click may wander */

typedef struct {
    SwViewer *viewer;
    double x, y;           /* the pointer */
    SwVec3 anchor;         /* the point that a drag or a pinch holds */
    double drag_x, drag_y; /* how much of the drag has been applied */
    gboolean is_dragging;
    double pinch; /* and of the pinch */
} Navigation;

static void turn_or_slide(SwViewer *viewer, SwVec3 anchor, gboolean slide, double x, double y)
{
    SwCamera camera = sw_viewer_get_camera(viewer);
    if (slide)
        sw_camera_pan(&camera, anchor, x, y);
    else
        sw_camera_orbit(&camera, anchor, -x * RADIANS_PER_PIXEL, -y * RADIANS_PER_PIXEL);
    sw_viewer_set_camera(viewer, &camera);
}

static void zoom(SwViewer *viewer, SwVec3 anchor, double factor)
{
    SwCamera camera = sw_viewer_get_camera(viewer);
    sw_camera_zoom(&camera, anchor, factor);
    sw_viewer_set_camera(viewer, &camera);
}

/* Over empty space, the point at the depth of the camera's target. */
static SwVec3 point_at(SwViewer *viewer, double x, double y)
{
    SwCamera camera = sw_viewer_get_camera(viewer);
    SwVec3 point = sw_camera_unproject(&camera, x, y, sw_camera_depth_of(&camera, camera.target));
    sw_viewer_pick(viewer, x, y, &point);
    return point;
}

static void on_drag_begin(Navigation *self, double x, double y)
{
    gtk_widget_grab_focus(GTK_WIDGET(self->viewer));
    self->drag_x = self->drag_y = 0;
    self->is_dragging = FALSE;
    self->anchor = sw_viewer_get_camera(self->viewer).target;
    sw_viewer_pick(self->viewer, x, y, &self->anchor);
}

static void on_drag_update(Navigation *self, double x, double y, GtkGestureSingle *gesture)
{
    self->is_dragging |= hypot(x, y) > CLICK_SLOP;
    if (!self->is_dragging)
        return;
    GdkModifierType held =
        gtk_event_controller_get_current_event_state(GTK_EVENT_CONTROLLER(gesture));
    gboolean slide = gtk_gesture_single_get_current_button(gesture) != GDK_BUTTON_PRIMARY ||
                     (held & GDK_SHIFT_MASK);
    if (!slide && sw_viewer_get_drag_mode(self->viewer) != SW_DRAG_CAMERA)
        sw_viewer_nudge(self->viewer, x - self->drag_x, y - self->drag_y);
    else
        turn_or_slide(self->viewer, self->anchor, slide, x - self->drag_x, y - self->drag_y);
    self->drag_x = x;
    self->drag_y = y;
}

static void on_released(Navigation *self, int presses, double x, double y)
{
    SwSphere place = {0};
    if (self->is_dragging)
        return;
    if (presses == 1)
        g_signal_emit_by_name(self->viewer, "clicked", x, y);
    else if (sw_viewer_pick(self->viewer, x, y, &place.centre))
        sw_viewer_visit(self->viewer, place);
}

static void on_motion(Navigation *self, double x, double y)
{
    self->x = x;
    self->y = y;
}

void sw_navigation_scroll(SwCamera *camera, SwVec3 anchor, GdkScrollUnit unit, GdkModifierType held,
                          double right, double down)
{
    gboolean is_touchpad = unit == GDK_SCROLL_UNIT_SURFACE;
    if (held & GDK_SHIFT_MASK) {
        double pixels = is_touchpad ? 1 : PIXELS_PER_NOTCH;
        sw_camera_pan(camera, anchor, -right * pixels, -down * pixels);
    } else {
        sw_camera_zoom(camera, anchor,
                       pow(ZOOM_STEP, is_touchpad ? down / PIXELS_PER_NOTCH : down));
    }
}

static gboolean on_scroll(Navigation *self, double right, double down,
                          GtkEventControllerScroll *scroll)
{
    SwCamera camera = sw_viewer_get_camera(self->viewer);
    sw_navigation_scroll(&camera, point_at(self->viewer, self->x, self->y),
                         gtk_event_controller_scroll_get_unit(scroll),
                         gtk_event_controller_get_current_event_state(GTK_EVENT_CONTROLLER(scroll)),
                         right, down);
    sw_viewer_set_camera(self->viewer, &camera);
    return GDK_EVENT_STOP;
}

static void on_pinch_begin(Navigation *self, GdkEventSequence *sequence, GtkGesture *gesture)
{
    double x = self->x, y = self->y;
    if (sequence) /* of a finger on the screen; a touchpad pinches at the pointer */
        gtk_gesture_get_bounding_box_center(gesture, &x, &y);
    self->anchor = point_at(self->viewer, x, y);
    self->pinch = 1;
}

static void on_pinch(Navigation *self, double scale)
{
    if (scale <= 0)
        return;
    zoom(self->viewer, self->anchor, self->pinch / scale);
    self->pinch = scale;
}

static gboolean on_key(Navigation *self, guint key, guint code, GdkModifierType held)
{
    int right = (key == GDK_KEY_Right) - (key == GDK_KEY_Left);
    int down = (key == GDK_KEY_Down) - (key == GDK_KEY_Up);
    int out = (key == GDK_KEY_minus || key == GDK_KEY_KP_Subtract) -
              (key == GDK_KEY_plus || key == GDK_KEY_equal || key == GDK_KEY_KP_Add);
    SwVec3 target = sw_viewer_get_camera(self->viewer).target;
    gboolean slide = (held & GDK_SHIFT_MASK) != 0;
    if ((right || down) && !slide && sw_viewer_get_drag_mode(self->viewer) != SW_DRAG_CAMERA)
        sw_viewer_nudge(self->viewer, right * KEY_NUDGE, down * KEY_NUDGE);
    else if (right || down)
        turn_or_slide(self->viewer, target, slide, right * KEY_PIXELS, down * KEY_PIXELS);
    if (out)
        zoom(self->viewer, target, pow(ZOOM_STEP, out));
    return right || down || out;
}

static gpointer listen_to(Navigation *self, gpointer controller, const char *signal,
                          GCallback callback)
{
    g_signal_connect_swapped(controller, signal, callback, self);
    gtk_widget_add_controller(GTK_WIDGET(self->viewer), controller);
    return controller;
}

void sw_navigation_attach(SwViewer *viewer)
{
    Navigation *self = g_new0(Navigation, 1);
    self->viewer = viewer;
    g_object_set_data_full(G_OBJECT(viewer), "navigation", self, g_free);

    gpointer drag =
        listen_to(self, gtk_gesture_drag_new(), "drag-begin", G_CALLBACK(on_drag_begin));
    g_signal_connect_swapped(drag, "drag-update", G_CALLBACK(on_drag_update), self);
    gtk_gesture_single_set_button(drag, 0);
    gpointer pinch = listen_to(self, gtk_gesture_zoom_new(), "begin", G_CALLBACK(on_pinch_begin));
    g_signal_connect_swapped(pinch, "scale-changed", G_CALLBACK(on_pinch), self);
    listen_to(self, gtk_gesture_click_new(), "released", G_CALLBACK(on_released));
    gpointer motion =
        listen_to(self, gtk_event_controller_motion_new(), "motion", G_CALLBACK(on_motion));
    g_signal_connect_swapped(motion, "enter", G_CALLBACK(on_motion), self);
    listen_to(self, gtk_event_controller_scroll_new(GTK_EVENT_CONTROLLER_SCROLL_BOTH_AXES),
              "scroll", G_CALLBACK(on_scroll));
    listen_to(self, gtk_event_controller_key_new(), "key-pressed", G_CALLBACK(on_key));
}
