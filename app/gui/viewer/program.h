/* Shader programs from the resources, for the current OpenGL 3.3 core or OpenGL ES 3.0 context. */
#pragma once

#include <epoxy/gl.h>
#include <glib.h>

/* Shaders store the base 2 logarithm of a depth in metres, over this range, in 24 bits. */
#define SW_NEAREST_OCTAVE (-6)
#define SW_OCTAVES 26

/* Links NAME.vert and NAME.frag. Returns 0 on a failure. */
GLuint sw_program_new(const char *name, GError **error);
