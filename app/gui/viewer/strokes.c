#include "viewer/strokes.h"

#include "viewer/program.h"

/* The inputs of strokes.vert. */
typedef struct {
    float start[3], end[3];
    guint8 paint[4];
    float corner[2];
} Vertex;

static const float corners[6][2] = {{-1, -1}, {1, -1}, {1, 1}, {-1, -1}, {1, 1}, {-1, 1}};

struct SwStrokes {
    GLuint program, vertex_array, buffer;
    guint vertex_count;
    SwVec3 origin; /* of the vertices, in the map */
};

static void describe_input(GLuint location, int count, GLenum type, gsize offset)
{
    glEnableVertexAttribArray(location);
    glVertexAttribPointer(location, count, type, GL_FALSE, sizeof(Vertex), (void *)offset);
}

SwStrokes *sw_strokes_new(GError **error)
{
    GLuint program = sw_program_new("strokes", error);
    if (!program)
        return NULL;
    SwStrokes *strokes = g_new0(SwStrokes, 1);
    strokes->program = program;
    glGenVertexArrays(1, &strokes->vertex_array);
    glBindVertexArray(strokes->vertex_array);
    glGenBuffers(1, &strokes->buffer);
    glBindBuffer(GL_ARRAY_BUFFER, strokes->buffer);
    describe_input(0, 3, GL_FLOAT, offsetof(Vertex, start));
    describe_input(1, 3, GL_FLOAT, offsetof(Vertex, end));
    describe_input(2, 4, GL_UNSIGNED_BYTE, offsetof(Vertex, paint));
    describe_input(3, 2, GL_FLOAT, offsetof(Vertex, corner));
    return strokes;
}

void sw_strokes_free(SwStrokes *strokes)
{
    if (!strokes)
        return;
    glDeleteProgram(strokes->program);
    glDeleteVertexArrays(1, &strokes->vertex_array);
    glDeleteBuffers(1, &strokes->buffer);
    g_free(strokes);
}

void sw_strokes_set(SwStrokes *strokes, const GArray *list)
{
    strokes->vertex_count = list->len * G_N_ELEMENTS(corners);
    if (list->len == 0)
        return;
    strokes->origin = g_array_index(list, SwStroke, 0).start;
    g_autofree Vertex *vertices = g_new(Vertex, strokes->vertex_count);
    for (guint i = 0; i < strokes->vertex_count; i++) {
        const SwStroke *stroke = &g_array_index(list, SwStroke, i / G_N_ELEMENTS(corners));
        const float *corner = corners[i % G_N_ELEMENTS(corners)];
        SwVec3 start = sw_vec3_sub(stroke->start, strokes->origin);
        SwVec3 end = sw_vec3_sub(stroke->end, strokes->origin);
        vertices[i] = (Vertex){
            {start.x, start.y, start.z},
            {end.x, end.y, end.z},
            {stroke->colour >> 16, stroke->colour >> 8, stroke->colour, stroke->width},
            {corner[0], corner[1]},
        };
    }
    glBindBuffer(GL_ARRAY_BUFFER, strokes->buffer);
    glBufferData(GL_ARRAY_BUFFER, strokes->vertex_count * sizeof(Vertex), vertices,
                 GL_DYNAMIC_DRAW);
}

void sw_strokes_draw(SwStrokes *strokes, const SwCamera *camera, int scale)
{
    SwPose eye_from_stroke = sw_pose_between(sw_camera_world_from_eye(camera),
                                             (SwPose){strokes->origin, SW_QUAT_IDENTITY});
    mat4 clip_from_stroke;
    sw_camera_clip_from_model(camera, eye_from_stroke, 1, clip_from_stroke);

    GLuint program = strokes->program;
    glUseProgram(program);
    glUniformMatrix4fv(glGetUniformLocation(program, "clip_from_stroke"), 1, GL_FALSE,
                       clip_from_stroke[0]);
    glUniform2f(glGetUniformLocation(program, "half_view"), camera->width * scale / 2,
                camera->height * scale / 2);
    glUniform1f(glGetUniformLocation(program, "scale"), scale);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    glBindVertexArray(strokes->vertex_array);
    glDrawArrays(GL_TRIANGLES, 0, strokes->vertex_count);
    glDisable(GL_BLEND);
}
