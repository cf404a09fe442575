#include "viewer/renderer.h"

#include "base/error.h"
#include "base/i18n.h"
#include "viewer/overlay.h"
#include "viewer/palette.h"
#include "viewer/points.h"

#include <epoxy/gl.h>

struct SwRenderer {
    SwPointBuffer *buffer;
    SwPoints *points;
    SwStrokes *grid, *overlay;
};

SwRenderer *sw_renderer_new(GError **error)
{
    if (epoxy_gl_version() < (epoxy_is_desktop_gl() ? 33 : 30)) {
        sw_fail(error, SW_ERROR_UNSUPPORTED, (const char *)glGetString(GL_VERSION),
                _("this version is too old"));
        return NULL;
    }
    SwRenderer *renderer = g_new0(SwRenderer, 1);
    renderer->buffer = sw_point_buffer_new(error);
    renderer->points = renderer->buffer ? sw_points_new(error) : NULL;
    renderer->grid = renderer->points ? sw_strokes_new(error) : NULL;
    renderer->overlay = renderer->grid ? sw_strokes_new(error) : NULL;
    if (!renderer->overlay)
        g_clear_pointer(&renderer, sw_renderer_free);
    return renderer;
}

void sw_renderer_free(SwRenderer *renderer)
{
    sw_point_buffer_free(renderer->buffer);
    sw_points_free(renderer->points);
    sw_strokes_free(renderer->grid);
    sw_strokes_free(renderer->overlay);
    g_free(renderer);
}

void sw_renderer_set_overlay(SwRenderer *renderer, const GArray *strokes)
{
    sw_strokes_set(renderer->overlay, strokes);
}

static void paint_grid(SwRenderer *renderer, const SwScene *scene, const SwCamera *camera,
                       int scale)
{
    g_autoptr(GArray) strokes = g_array_new(FALSE, FALSE, sizeof(SwStroke));
    sw_overlay_add_grid(strokes, scene, camera);
    sw_strokes_set(renderer->grid, strokes);
    sw_strokes_draw(renderer->grid, camera, scale);
}

gboolean sw_renderer_paint(SwRenderer *renderer, SwScene *scene, const SwLook *look,
                           const SwCamera *camera, int scale)
{
    GLint target = 0;
    glGetIntegerv(GL_FRAMEBUFFER_BINDING, &target);
    glViewport(0, 0, camera->width * scale, camera->height * scale);
    gboolean is_unfinished =
        sw_points_draw(renderer->points, renderer->buffer, scene, look, camera, scale);

    glBindFramebuffer(GL_FRAMEBUFFER, target);
    GdkRGBA background = sw_rgba(SW_BACKGROUND);
    glClearColor(background.red, background.green, background.blue, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    if (look->shows_grid)
        paint_grid(renderer, scene, camera, scale);
    sw_point_buffer_paint(renderer->buffer, look);
    sw_strokes_draw(renderer->overlay, camera, scale);
    return is_unfinished;
}

gboolean sw_renderer_pick(SwRenderer *renderer, double x, double y, SwVec3 *point)
{
    return sw_point_buffer_pick(renderer->buffer, x, y, point);
}
