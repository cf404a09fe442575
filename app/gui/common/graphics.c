#include "common/graphics.h"

#include <epoxy/gl.h>
#include <gtk/gtk.h>

static gboolean is_software(void)
{
    g_autoptr(GdkGLContext) context =
        gdk_display_create_gl_context(gdk_display_get_default(), NULL);
    if (!context || !gdk_gl_context_realize(context, NULL))
        return FALSE;
    gdk_gl_context_make_current(context);
    const char *name = (const char *)glGetString(GL_RENDERER);
    gboolean found = name && (strstr(name, "llvmpipe") || strstr(name, "softpipe"));
    gdk_gl_context_clear_current();
    return found;
}

void sw_choose_compositing(void)
{
    if (!g_getenv("GSK_RENDERER") && is_software())
        g_setenv("GSK_RENDERER", "cairo", TRUE);
}
