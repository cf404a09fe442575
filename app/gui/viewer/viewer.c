#include "viewer/viewer.h"

#include "viewer/legend.h"
#include "viewer/loader.h"
#include "viewer/overlay.h"
#include "viewer/renderer.h"
#include "viewer/rig.h"

#define GLIDE_MILLISECONDS 700
#define CLEANING_TOLERANCE 0.05 /* metres that keyframes may move before it is judged again */
#define RADIANS_PER_PIXEL 0.003 /* of a nudge */

struct _SwViewer {
    GtkGLArea parent;

    SwMapper *mapper;
    SwMap *map;
    SwScene scene;
    GCancellable *loading; /* of the batch of tiles under way, or NULL */
    gboolean has_failed;

    SwLook look;
    SwSelection selection;
    SwComparison comparison;
    SwDragMode drag_mode;
    SwMarks marks;

    SwRig rig;
    AdwAnimation *glide;

    SwRenderer *renderer; /* NULL without OpenGL */
    gboolean overlay_is_stale, has_points;
    guint next_frame; /* a tick callback, while points are filling in */
};

G_DEFINE_FINAL_TYPE(SwViewer, sw_viewer, GTK_TYPE_GL_AREA)

static guint failed_signal, nudged_signal;

static void load_missing(SwViewer *self);

static void redraw(SwViewer *self)
{
    self->overlay_is_stale = TRUE;
    gtk_gl_area_queue_render(GTK_GL_AREA(self));
}

static void on_tiles_loaded(GObject *source, GAsyncResult *result, gpointer data)
{
    g_autoptr(SwViewer) self = data;
    g_autoptr(GError) error = NULL;
    sw_load_tiles_finish(result, &self->scene, &error);
    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED))
        return;
    g_clear_object(&self->loading);
    if (error && !self->has_failed) {
        self->has_failed = TRUE;
        g_signal_emit(self, failed_signal, 0, error->message);
    }
    sw_scene_measure(&self->scene, self->map);
    gtk_gl_area_queue_render(GTK_GL_AREA(self));
    load_missing(self);
}

static void load_missing(SwViewer *self)
{
    if (self->loading || !self->renderer || !self->map)
        return;
    g_autoptr(GCancellable) loading = g_cancellable_new();
    if (sw_load_tiles_async(self->mapper, self->map, &self->scene, self->look.shows_removed,
                            loading, on_tiles_loaded, self)) {
        self->loading = g_steal_pointer(&loading);
        g_object_ref(self);
    }
}

static void stop_loading(SwViewer *self)
{
    g_cancellable_cancel(self->loading);
    g_clear_object(&self->loading);
}

static void arrange(SwViewer *self)
{
    gboolean is_gliding = adw_animation_get_state(self->glide) == ADW_ANIMATION_PLAYING;
    sw_scene_arrange(&self->scene, is_gliding ? adw_animation_get_value(self->glide) : 1,
                     &self->comparison);
    redraw(self);
}

static void on_glide(double share, gpointer self)
{
    arrange(self);
}

/* What cleaning removes depends on every pose, so it is judged again when they have moved. */
static void forget_cleaning(SwViewer *self)
{
    if (self->look.shows_removed)
        stop_loading(self);
    for (guint i = 0; i < self->scene.count; i++) {
        if (self->scene.keyframes[i].tile)
            self->scene.keyframes[i].tile->is_judged = FALSE;
    }
}

static void forget_points(SwViewer *self)
{
    stop_loading(self);
    for (guint i = 0; i < self->scene.count; i++) {
        if (self->scene.keyframes[i].tile)
            self->scene.keyframes[i].tile->is_stale = TRUE;
    }
}

static void carry_along(SwViewer *self, SwPose new_from_old)
{
    sw_rig_carry(&self->rig, new_from_old);
    for (guint i = 0; i < self->marks.count; i++)
        self->marks.points[i] = sw_pose_apply(new_from_old, self->marks.points[i]);
}

static void follow_sensor(SwViewer *self)
{
    if (self->look.follows_sensor && self->scene.count > 0 &&
        !sw_comparison_is_on(&self->comparison))
        sw_viewer_visit(self,
                        (SwSphere){self->scene.keyframes[self->scene.count - 1].goal.translation});
}

void sw_viewer_set_map(SwViewer *self, SwMapper *mapper, SwMap *map)
{
    g_set_object(&self->mapper, mapper);
    g_autoptr(SwMap) old = self->map;
    self->map = sw_map_ref(map);
    SwPose new_from_old =
        sw_pose_compose(map->world_from_map, sw_pose_inverse((old ? old : map)->world_from_map));
    gboolean is_placed_anew =
        sw_vec3_norm(new_from_old.translation) + sw_quat_angle(new_from_old.rotation) > 1e-6;

    const SwCamera *camera = &self->rig.camera;
    double way = sw_scene_aim(&self->scene, map);
    if (old && old->thickness.after != map->thickness.after)
        forget_points(self);
    if (is_placed_anew)
        carry_along(self, new_from_old);
    else if (way > CLEANING_TOLERANCE)
        forget_cleaning(self);
    if (!is_placed_anew && way > sw_camera_pixel_size(camera, camera->distance))
        adw_animation_play(self->glide);
    else
        adw_animation_pause(self->glide);
    arrange(self);
    sw_scene_measure(&self->scene, map);
    load_missing(self);
    if (old && map->n_keyframes > old->n_keyframes)
        follow_sensor(self);
}

/* Takes OpenGL or OpenGL ES, whichever GTK uses; older GtkGLAreas insist on the first. */
static GdkGLContext *sw_viewer_create_context(GtkGLArea *area)
{
    GdkSurface *surface = gtk_native_get_surface(gtk_widget_get_native(GTK_WIDGET(area)));
    g_autoptr(GError) error = NULL;
    g_autoptr(GdkGLContext) context = gdk_surface_create_gl_context(surface, &error);
    if (context && gdk_gl_context_realize(context, &error))
        return g_steal_pointer(&context);
    gtk_gl_area_set_error(area, error);
    return NULL;
}

static void sw_viewer_realize(GtkWidget *widget)
{
    SwViewer *self = SW_VIEWER(widget);
    GtkGLArea *area = GTK_GL_AREA(widget);
    GTK_WIDGET_CLASS(sw_viewer_parent_class)->realize(widget);
    gtk_gl_area_make_current(area);
    if (gtk_gl_area_get_error(area))
        return;
    g_autoptr(GError) error = NULL;
    self->renderer = sw_renderer_new(&error);
    gtk_gl_area_set_error(area, error);
    load_missing(self);
}

static void sw_viewer_unrealize(GtkWidget *widget)
{
    SwViewer *self = SW_VIEWER(widget);
    stop_loading(self);
    gtk_gl_area_make_current(GTK_GL_AREA(self));
    g_clear_pointer(&self->renderer, sw_renderer_free);
    for (guint i = 0; i < self->scene.count; i++)
        g_clear_pointer(&self->scene.keyframes[i].tile, sw_tile_free);
    GTK_WIDGET_CLASS(sw_viewer_parent_class)->unrealize(widget);
}

static gboolean request_frame(GtkWidget *widget, GdkFrameClock *clock, gpointer data)
{
    SW_VIEWER(widget)->next_frame = 0;
    gtk_gl_area_queue_render(GTK_GL_AREA(widget));
    return G_SOURCE_REMOVE;
}

static void update_overlay(SwViewer *self)
{
    g_autoptr(GArray) strokes = g_array_new(FALSE, FALSE, sizeof(SwStroke));
    if (self->look.shows_path)
        sw_overlay_add_graph(strokes, &self->scene, self->map);
    sw_overlay_add_selection(strokes, &self->scene, self->map, self->selection);
    sw_overlay_add_control_points(strokes, self->map);
    sw_overlay_add_marks(strokes, self->marks.points, self->marks.count);
    sw_renderer_set_overlay(self->renderer, strokes);
    self->overlay_is_stale = FALSE;
}

static gboolean sw_viewer_render(GtkGLArea *area, GdkGLContext *context)
{
    SwViewer *self = SW_VIEWER(area);
    GtkWidget *widget = GTK_WIDGET(area);
    self->rig.camera.width = gtk_widget_get_width(widget);
    self->rig.camera.height = gtk_widget_get_height(widget);
    sw_rig_keep_in_sight(&self->rig, self->scene.extent);
    if (self->overlay_is_stale && self->map)
        update_overlay(self);
    if (sw_renderer_paint(self->renderer, &self->scene, &self->look, &self->rig.camera,
                          gtk_widget_get_scale_factor(widget)) &&
        !self->next_frame)
        self->next_frame = gtk_widget_add_tick_callback(widget, request_frame, NULL, NULL);
    self->has_points = self->scene.extent.radius > 0;
    return TRUE;
}

static void sw_viewer_snapshot(GtkWidget *widget, GtkSnapshot *snapshot)
{
    SwViewer *self = SW_VIEWER(widget);
    GTK_WIDGET_CLASS(sw_viewer_parent_class)->snapshot(widget, snapshot);
    sw_legend_snapshot(widget, snapshot, &self->scene, self->map, &self->look, &self->rig.camera);
}

static void sw_viewer_dispose(GObject *object)
{
    SwViewer *self = SW_VIEWER(object);
    sw_rig_clear(&self->rig);
    g_clear_object(&self->glide);
    sw_scene_clear(&self->scene);
    g_clear_pointer(&self->map, sw_map_unref);
    g_clear_object(&self->mapper);
    G_OBJECT_CLASS(sw_viewer_parent_class)->dispose(object);
}

static void sw_viewer_class_init(SwViewerClass *klass)
{
    GtkWidgetClass *widget = GTK_WIDGET_CLASS(klass);
    G_OBJECT_CLASS(klass)->dispose = sw_viewer_dispose;
    widget->realize = sw_viewer_realize;
    widget->unrealize = sw_viewer_unrealize;
    widget->snapshot = sw_viewer_snapshot;
    GTK_GL_AREA_CLASS(klass)->create_context = sw_viewer_create_context;
    GTK_GL_AREA_CLASS(klass)->render = sw_viewer_render;
    gtk_widget_class_set_accessible_role(widget, GTK_ACCESSIBLE_ROLE_IMG);
    failed_signal = g_signal_new("failed", SW_TYPE_VIEWER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                 G_TYPE_NONE, 1, G_TYPE_STRING);
    nudged_signal = g_signal_new("nudged", SW_TYPE_VIEWER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                 G_TYPE_NONE, 0);
    g_signal_new("clicked", SW_TYPE_VIEWER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 2,
                 G_TYPE_DOUBLE, G_TYPE_DOUBLE);
}

static void sw_viewer_init(SwViewer *self)
{
    self->selection = SW_NO_SELECTION;
    sw_rig_init(&self->rig, GTK_GL_AREA(self));
    self->glide = adw_timed_animation_new(GTK_WIDGET(self), 0, 1, GLIDE_MILLISECONDS,
                                          adw_callback_animation_target_new(on_glide, self, NULL));
    gtk_widget_set_focusable(GTK_WIDGET(self), TRUE);
    gtk_widget_set_overflow(GTK_WIDGET(self), GTK_OVERFLOW_HIDDEN);
}

const SwMap *sw_viewer_get_map(SwViewer *self)
{
    return self->map;
}

void sw_viewer_set_look(SwViewer *self, const SwLook *look)
{
    gboolean starts_following = look->follows_sensor && !self->look.follows_sensor;
    self->look = *look;
    self->rig.camera.is_orthographic = look->is_orthographic;
    self->scene.revision++;
    if (starts_following && self->scene.count > 0)
        sw_viewer_visit_keyframe(self, self->scene.count - 1);
    load_missing(self);
    redraw(self);
}

void sw_viewer_set_selection(SwViewer *self, SwSelection selection)
{
    self->selection = selection;
    redraw(self);
}

void sw_viewer_set_marks(SwViewer *self, const SwMarks *marks)
{
    self->marks = *marks;
    redraw(self);
}

SwMarks sw_viewer_get_marks(SwViewer *self)
{
    return self->marks;
}

void sw_viewer_set_comparison(SwViewer *self, const SwComparison *comparison)
{
    self->comparison = comparison ? *comparison : (SwComparison){0};
    arrange(self);
}

SwComparison sw_viewer_get_comparison(SwViewer *self)
{
    return self->comparison;
}

void sw_viewer_set_drag_mode(SwViewer *self, SwDragMode drag_mode)
{
    static const char *const cursors[] = {[SW_DRAG_MOVE] = "move", [SW_DRAG_TURN] = "ew-resize"};
    self->drag_mode = drag_mode;
    gtk_widget_set_cursor_from_name(GTK_WIDGET(self), cursors[drag_mode]);
}

SwDragMode sw_viewer_get_drag_mode(SwViewer *self)
{
    return sw_comparison_is_on(&self->comparison) ? self->drag_mode : SW_DRAG_CAMERA;
}

void sw_viewer_nudge(SwViewer *self, double right, double down)
{
    const SwCamera *camera = &self->rig.camera;
    SwPose first = self->scene.keyframes[self->comparison.first].pose;
    SwPose second = sw_pose_compose(first, self->comparison.first_from_second);
    if (self->drag_mode == SW_DRAG_MOVE)
        second.translation =
            sw_vec3_add(second.translation, sw_camera_step(camera, camera->target, right, down));
    else
        second.rotation =
            sw_quat_multiply(sw_quat_from_euler(0, 0, right * RADIANS_PER_PIXEL), second.rotation);
    self->comparison.first_from_second = sw_pose_between(first, second);
    arrange(self);
    g_signal_emit(self, nudged_signal, 0);
}

SwCamera sw_viewer_get_camera(SwViewer *self)
{
    return self->rig.camera;
}

void sw_viewer_set_camera(SwViewer *self, const SwCamera *camera)
{
    sw_rig_jump(&self->rig, camera);
}

void sw_viewer_fit(SwViewer *self)
{
    SwCamera goal = sw_rig_get_goal(&self->rig);
    sw_rig_fit(&self->rig, self->scene.extent, goal.azimuth, goal.tilt);
}

void sw_viewer_turn_to(SwViewer *self, double azimuth, double tilt)
{
    SwCamera goal = sw_rig_get_goal(&self->rig);
    goal.azimuth = azimuth;
    goal.tilt = tilt;
    sw_rig_fly(&self->rig, &goal);
}

void sw_viewer_visit(SwViewer *self, SwSphere place)
{
    SwCamera goal = sw_rig_get_goal(&self->rig);
    goal.target = place.centre;
    if (place.radius > 0)
        sw_camera_fit(&goal, place);
    sw_rig_fly(&self->rig, &goal);
}

void sw_viewer_visit_keyframe(SwViewer *self, int keyframe)
{
    sw_viewer_visit(self, (SwSphere){self->scene.keyframes[keyframe].goal.translation,
                                     self->map->keyframes[keyframe].keyframe->scene_size});
}

gboolean sw_viewer_pick(SwViewer *self, double x, double y, SwVec3 *point)
{
    if (!self->renderer)
        return FALSE;
    gtk_gl_area_make_current(GTK_GL_AREA(self));
    return sw_renderer_pick(self->renderer, x, y, point);
}

SwSelection sw_viewer_find(SwViewer *self, double x, double y)
{
    if (!self->has_points || !self->look.shows_path)
        return SW_NO_SELECTION;
    return sw_overlay_find(&self->scene, self->map, &self->rig.camera, x, y);
}

gboolean sw_viewer_has_points(SwViewer *self)
{
    return self->has_points;
}

gboolean sw_viewer_is_loaded(SwViewer *self)
{
    return self->has_points && !self->loading;
}
