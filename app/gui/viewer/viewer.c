#include "viewer/viewer.h"

#include "base/error.h"
#include "base/i18n.h"
#include "viewer/loader.h"
#include "viewer/navigation.h"
#include "viewer/overlay.h"
#include "viewer/points.h"

#include <epoxy/gl.h>

/* The camera follows a growing map in steps of this share, so that it fills in between them. */
#define FIT_TOLERANCE 0.15

struct _SwViewer {
    GtkGLArea parent;

    SwMapper *mapper;
    SwMap *map;
    SwScene scene;
    int selected;
    GCancellable *loading; /* of the batch of tiles under way, or NULL */
    gboolean has_failed;

    SwCamera camera;
    gboolean is_fitting;
    SwSphere fitted;

    /* NULL without OpenGL. */
    SwPoints *points;
    SwStrokes *strokes;
    gboolean strokes_are_stale;
    guint next_frame;
};

G_DEFINE_FINAL_TYPE(SwViewer, sw_viewer, GTK_TYPE_GL_AREA)

static guint failed_signal;

static void load_missing(SwViewer *self);

static void follow_extent(SwViewer *self)
{
    SwSphere extent = self->scene.extent;
    if (!self->is_fitting || extent.radius == 0)
        return;
    double change = sw_vec3_distance(extent.centre, self->fitted.centre) +
                    fabs(extent.radius - self->fitted.radius);
    if (change > FIT_TOLERANCE * extent.radius)
        self->fitted = extent;
    sw_camera_fit(&self->camera, self->fitted);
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
    sw_scene_measure(&self->scene);
    gtk_gl_area_queue_render(GTK_GL_AREA(self));
    load_missing(self);
}

static void load_missing(SwViewer *self)
{
    if (self->loading || !self->points || !self->map)
        return;
    g_autoptr(GCancellable) loading = g_cancellable_new();
    if (sw_load_tiles_async(self->mapper, self->map, &self->scene, loading, on_tiles_loaded,
                            self)) {
        self->loading = g_steal_pointer(&loading);
        g_object_ref(self);
    }
}

static void show_map(SwViewer *self)
{
    for (guint i = 0; self->map && i < self->map->n_keyframes; i++)
        sw_scene_place(&self->scene, i, sw_overlay_keyframe_pose(self->map, i));
    sw_scene_measure(&self->scene);
    self->strokes_are_stale = self->map != NULL;
    load_missing(self);
    gtk_gl_area_queue_render(GTK_GL_AREA(self));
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

static gboolean start_drawing(SwViewer *self, GError **error)
{
    gtk_gl_area_make_current(GTK_GL_AREA(self));
    const GError *missing = gtk_gl_area_get_error(GTK_GL_AREA(self));
    if (missing) {
        g_propagate_error(error, g_error_copy(missing));
        return FALSE;
    }
    if (epoxy_gl_version() < (epoxy_is_desktop_gl() ? 33 : 30))
        return sw_fail(error, SW_ERROR_UNSUPPORTED, (const char *)glGetString(GL_VERSION),
                       _("this version is too old"));
    self->strokes = sw_strokes_new(error);
    self->points = self->strokes ? sw_points_new(error) : NULL;
    return self->points != NULL;
}

static void sw_viewer_realize(GtkWidget *widget)
{
    SwViewer *self = SW_VIEWER(widget);
    GTK_WIDGET_CLASS(sw_viewer_parent_class)->realize(widget);
    g_autoptr(GError) error = NULL;
    if (start_drawing(self, &error)) {
        show_map(self);
        return;
    }
    g_prefix_error(&error, "%s\n%s\n\n", _("The 3D view needs OpenGL 3.3 or OpenGL ES 3.0."),
                   _("Mapping, reviewing loops and exporting work without it."));
    gtk_gl_area_set_error(GTK_GL_AREA(self), error);
}

static void sw_viewer_unrealize(GtkWidget *widget)
{
    SwViewer *self = SW_VIEWER(widget);
    g_cancellable_cancel(self->loading);
    g_clear_object(&self->loading);
    g_clear_handle_id(&self->next_frame, g_source_remove);
    gtk_gl_area_make_current(GTK_GL_AREA(self));
    g_clear_pointer(&self->points, sw_points_free);
    g_clear_pointer(&self->strokes, sw_strokes_free);
    sw_scene_clear(&self->scene);
    GTK_WIDGET_CLASS(sw_viewer_parent_class)->unrealize(widget);
}

static gboolean request_frame(gpointer data)
{
    SwViewer *self = data;
    self->next_frame = 0;
    gtk_gl_area_queue_render(GTK_GL_AREA(self));
    return G_SOURCE_REMOVE;
}

static gboolean sw_viewer_render(GtkGLArea *area, GdkGLContext *context)
{
    SwViewer *self = SW_VIEWER(area);
    int scale = gtk_widget_get_scale_factor(GTK_WIDGET(self));
    self->camera.width = gtk_widget_get_width(GTK_WIDGET(self));
    self->camera.height = gtk_widget_get_height(GTK_WIDGET(self));
    follow_extent(self);
    glViewport(0, 0, self->camera.width * scale, self->camera.height * scale);

    /* Filling in goes by an idle callback, so that it gives way to all other work. */
    if (sw_points_draw(self->points, &self->scene, &self->camera, scale) && !self->next_frame)
        self->next_frame = g_idle_add(request_frame, self);

    if (self->strokes_are_stale) {
        g_autoptr(GArray) overlay = sw_overlay_build(self->map, self->selected);
        sw_strokes_set(self->strokes, overlay);
        self->strokes_are_stale = FALSE;
    }
    sw_strokes_draw(self->strokes, &self->camera, scale);
    return TRUE;
}

static void sw_viewer_finalize(GObject *object)
{
    SwViewer *self = SW_VIEWER(object);
    sw_scene_clear(&self->scene);
    g_clear_pointer(&self->map, sw_map_unref);
    g_clear_object(&self->mapper);
    G_OBJECT_CLASS(sw_viewer_parent_class)->finalize(object);
}

static void sw_viewer_class_init(SwViewerClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = sw_viewer_finalize;
    GTK_WIDGET_CLASS(klass)->realize = sw_viewer_realize;
    GTK_WIDGET_CLASS(klass)->unrealize = sw_viewer_unrealize;
    GTK_GL_AREA_CLASS(klass)->create_context = sw_viewer_create_context;
    GTK_GL_AREA_CLASS(klass)->render = sw_viewer_render;
    gtk_widget_class_set_accessible_role(GTK_WIDGET_CLASS(klass), GTK_ACCESSIBLE_ROLE_IMG);
    failed_signal = g_signal_new("failed", SW_TYPE_VIEWER, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                 G_TYPE_NONE, 1, G_TYPE_STRING);
}

static void sw_viewer_init(SwViewer *self)
{
    self->camera = sw_camera_default();
    self->is_fitting = TRUE;
    self->selected = -1;
    gtk_widget_set_focusable(GTK_WIDGET(self), TRUE);
    sw_navigation_attach(self);
}

void sw_viewer_set_map(SwViewer *self, SwMapper *mapper, SwMap *map)
{
    g_set_object(&self->mapper, mapper);
    g_clear_pointer(&self->map, sw_map_unref);
    self->map = sw_map_ref(map);
    show_map(self);
}

void sw_viewer_select_loop(SwViewer *self, int id)
{
    self->selected = id;
    const SwEdge *loop = sw_map_find_edge(self->map, id);
    if (loop) {
        SwVec3 from = sw_overlay_keyframe_pose(self->map, loop->from).translation;
        SwVec3 to = sw_overlay_keyframe_pose(self->map, loop->to).translation;
        double scene_size = self->map->keyframes[loop->to].keyframe->scene_size;
        sw_camera_fit(&self->camera, (SwSphere){sw_vec3_lerp(from, to, 0.5),
                                                sw_vec3_distance(from, to) / 2 + 1.5 * scene_size});
        self->is_fitting = FALSE;
    }
    show_map(self);
}

void sw_viewer_fit(SwViewer *self)
{
    self->is_fitting = TRUE;
    self->fitted = self->scene.extent;
    gtk_gl_area_queue_render(GTK_GL_AREA(self));
}

SwCamera sw_viewer_get_camera(SwViewer *self)
{
    return self->camera;
}

void sw_viewer_set_camera(SwViewer *self, const SwCamera *camera)
{
    if (sw_camera_equal(camera, &self->camera))
        return;
    self->camera = *camera;
    self->is_fitting = FALSE;
    gtk_gl_area_queue_render(GTK_GL_AREA(self));
}

gboolean sw_viewer_pick(SwViewer *self, double x, double y, SwVec3 *point)
{
    if (!self->points)
        return FALSE;
    gtk_gl_area_make_current(GTK_GL_AREA(self));
    return sw_points_pick(self->points, x, y, point);
}
