#include "viewer/point-buffer.h"

#include "viewer/palette.h"
#include "viewer/program.h"

#define PICK_RADIUS 12 /* pixels */
#define PICK_SIDE (2 * PICK_RADIUS + 1)

struct SwPointBuffer {
    GLuint program, vertex_array, framebuffer, texture, depths, palette;
    SwCamera camera;
    int scale; /* 0 until the first frame */
};

SwPointBuffer *sw_point_buffer_new(GError **error)
{
    GLuint program = sw_program_new("shade", error);
    if (!program)
        return NULL;
    SwPointBuffer *buffer = g_new0(SwPointBuffer, 1);
    buffer->program = program;
    glGenVertexArrays(1, &buffer->vertex_array);
    glGenFramebuffers(1, &buffer->framebuffer);
    glGenTextures(1, &buffer->texture);
    glGenTextures(1, &buffer->palette);
    glGenRenderbuffers(1, &buffer->depths);
    return buffer;
}

void sw_point_buffer_free(SwPointBuffer *buffer)
{
    if (!buffer)
        return;
    glDeleteProgram(buffer->program);
    glDeleteVertexArrays(1, &buffer->vertex_array);
    glDeleteFramebuffers(1, &buffer->framebuffer);
    glDeleteTextures(1, &buffer->texture);
    glDeleteTextures(1, &buffer->palette);
    glDeleteRenderbuffers(1, &buffer->depths);
    g_free(buffer);
}

void sw_point_buffer_bind(SwPointBuffer *buffer)
{
    glBindFramebuffer(GL_FRAMEBUFFER, buffer->framebuffer);
}

static void fill_texture(GLuint texture, int width, int height, gconstpointer pixels)
{
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, width, height, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
}

static void resize(SwPointBuffer *buffer, int width, int height)
{
    fill_texture(buffer->texture, width, height, NULL);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, buffer->texture, 0);
    glBindRenderbuffer(GL_RENDERBUFFER, buffer->depths);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT24, width, height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, buffer->depths);
}

void sw_point_buffer_restart(SwPointBuffer *buffer, const SwCamera *camera, int scale)
{
    if (scale != buffer->scale || camera->width != buffer->camera.width ||
        camera->height != buffer->camera.height)
        resize(buffer, camera->width * scale, camera->height * scale);
    buffer->camera = *camera;
    buffer->scale = scale;
    glClearColor(0, 0, 0, 0);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
}

static void mix_colours(guint8 *mixed, guint32 a, guint32 b, double share)
{
    for (int i = 0; i < 3; i++) {
        int shift = 16 - 8 * i;
        mixed[i] = lround((1 - share) * (a >> shift & 0xFF) + share * (b >> shift & 0xFF));
    }
}

static void fill_palette(SwPointBuffer *buffer, const guint32 *ramp)
{
    guint8 colours[256][4] = {0};
    for (int shade = 1; shade <= SW_SHADE_RAMP_END; shade++) {
        double place = (shade - 1.0) / SW_SHADE_RAMP_END * (SW_RAMP_STOPS - 1);
        int stop = (int)place;
        mix_colours(colours[shade], ramp[stop], ramp[stop + 1], place - stop);
    }
    mix_colours(colours[SW_SHADE_FIRST], SW_FIRST_COLOUR, 0, 0);
    mix_colours(colours[SW_SHADE_SECOND], SW_SECOND_COLOUR, 0, 0);
    mix_colours(colours[SW_SHADE_REMOVED], SW_REMOVED_COLOUR, 0, 0);
    fill_texture(buffer->palette, G_N_ELEMENTS(colours), 1, colours);
}

void sw_point_buffer_paint(SwPointBuffer *buffer, const SwLook *look)
{
    GLuint program = buffer->program;
    glUseProgram(program);
    glActiveTexture(GL_TEXTURE1);
    fill_palette(buffer, sw_ramps[look->colouring]);
    glActiveTexture(GL_TEXTURE0);
    glBindTexture(GL_TEXTURE_2D, buffer->texture);
    glUniform1i(glGetUniformLocation(program, "palette"), 1);
    glUniform1i(glGetUniformLocation(program, "reach"), look->has_eye_dome ? buffer->scale : 0);
    const SwCamera *camera = &buffer->camera;
    glUniform1f(glGetUniformLocation(program, "relief"),
                sw_camera_depth_of(camera, camera->target) / camera->distance);
    glBindVertexArray(buffer->vertex_array);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

static double depth_in(const guint8 *record)
{
    double share = (record[0] << 16 | record[1] << 8 | record[2]) / (double)(1 << 24);
    return exp2(SW_NEAREST_OCTAVE + SW_OCTAVES * share);
}

gboolean sw_point_buffer_pick(SwPointBuffer *buffer, double x, double y, SwVec3 *point)
{
    if (buffer->scale == 0)
        return FALSE;
    guint8 found[PICK_SIDE][PICK_SIDE][4] = {0}; /* what lies outside the view stays empty */
    double scale = buffer->scale, height = buffer->camera.height;
    int left = (int)(x * scale) - PICK_RADIUS;
    int bottom = (int)ceil((height - y) * scale) - 1 - PICK_RADIUS;
    glBindFramebuffer(GL_READ_FRAMEBUFFER, buffer->framebuffer);
    glReadPixels(left, bottom, PICK_SIDE, PICK_SIDE, GL_RGBA, GL_UNSIGNED_BYTE, found);

    double least = INFINITY;
    for (int row = 0; row < PICK_SIDE; row++) {
        for (int column = 0; column < PICK_SIDE; column++) {
            double distance = hypot(row - PICK_RADIUS, column - PICK_RADIUS);
            if (found[row][column][3] == 0 || distance >= least)
                continue;
            least = distance;
            *point = sw_camera_unproject(&buffer->camera, (left + column + 0.5) / scale,
                                         height - (bottom + row + 0.5) / scale,
                                         depth_in(found[row][column]));
        }
    }
    return least < INFINITY;
}
