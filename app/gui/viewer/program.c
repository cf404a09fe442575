#include "viewer/program.h"

#include "base/error.h"

#include <gio/gio.h>

#define DESKTOP_HEADER "#version 330 core\n"
#define EMBEDDED_HEADER "#version 300 es\nprecision highp float;\nprecision highp int;\n"

static gboolean attach(GLuint program, GLenum stage, const char *name, GError **error)
{
    g_autofree char *path = g_strconcat("/org/scanweave/Scanweave/shaders/", name,
                                        stage == GL_VERTEX_SHADER ? ".vert" : ".frag", NULL);
    g_autoptr(GBytes) text = g_resources_lookup_data(path, G_RESOURCE_LOOKUP_FLAGS_NONE, error);
    if (!text)
        return FALSE;
    g_autofree char *source =
        g_strdup_printf("%sconst float NEAREST_OCTAVE = %d.0, OCTAVES = %d.0;\n#line 1\n%s",
                        epoxy_is_desktop_gl() ? DESKTOP_HEADER : EMBEDDED_HEADER, SW_NEAREST_OCTAVE,
                        SW_OCTAVES, (const char *)g_bytes_get_data(text, NULL));

    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, (const char *const *)&source, NULL);
    glCompileShader(shader);
    GLint compiled = GL_FALSE;
    glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    char log[1024] = "";
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    glAttachShader(program, shader);
    glDeleteShader(shader);
    return compiled || sw_fail(error, SW_ERROR_UNSUPPORTED, path, "%s", log);
}

static gboolean link_stages(GLuint program, const char *name, GError **error)
{
    glLinkProgram(program);
    GLint linked = GL_FALSE;
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    char log[1024] = "";
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    return linked || sw_fail(error, SW_ERROR_UNSUPPORTED, name, "%s", log);
}

GLuint sw_program_new(const char *name, GError **error)
{
    GLuint program = glCreateProgram();
    if (attach(program, GL_VERTEX_SHADER, name, error) &&
        attach(program, GL_FRAGMENT_SHADER, name, error) && link_stages(program, name, error))
        return program;
    glDeleteProgram(program);
    return 0;
}
