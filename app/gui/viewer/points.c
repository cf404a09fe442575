#include "viewer/points.h"

#include "viewer/program.h"

#define FRAME_SECONDS 0.025 /* the time that one frame may spend on points */
#define BUDGETS_AT_REST 4   /* a still view is better filled in soon than smoothly */
#define MIN_BUDGET 2e4
#define MAX_BUDGET 3e7
#define UPLOADS_PER_FRAME 1000000 /* points */
#define POINTS_PER_PIXEL 4        /* of a tile's disc on the screen; more would add nothing */
#define MIN_POINT_SIZE 1.5F       /* pixels */
#define MAX_POINT_SIZE 5.0F
#define PICK_RADIUS 12 /* pixels */

/* A tile on the GPU. */
typedef struct {
    GLuint buffer;
    guint drawn, wanted; /* prefixes of its points, for the present view */
} Batch;

struct SwPoints {
    GLuint program, shade_program, vertex_array;
    GLint clip_from_point, level_from_point, spacing;
    GLuint framebuffer, records, depths;
    GArray *batches; /* indexed by keyframe */
    double budget;   /* points a frame */

    /* What the records show. */
    SwCamera camera;
    int scale;
    guint revision;
};

SwPoints *sw_points_new(GError **error)
{
    SwPoints *points = g_new0(SwPoints, 1);
    points->batches = g_array_new(FALSE, TRUE, sizeof(Batch));
    points->budget = 2 * MIN_BUDGET;
    points->program = sw_program_new("points", error);
    points->shade_program = points->program ? sw_program_new("shade", error) : 0;
    if (!points->shade_program) {
        sw_points_free(points);
        return NULL;
    }
    points->clip_from_point = glGetUniformLocation(points->program, "clip_from_point");
    points->level_from_point = glGetUniformLocation(points->program, "level_from_point");
    points->spacing = glGetUniformLocation(points->program, "spacing");
    glGenVertexArrays(1, &points->vertex_array);
    glGenFramebuffers(1, &points->framebuffer);
    glGenTextures(1, &points->records);
    glGenRenderbuffers(1, &points->depths);
    return points;
}

void sw_points_free(SwPoints *points)
{
    if (!points)
        return;
    for (guint i = 0; i < points->batches->len; i++)
        glDeleteBuffers(1, &g_array_index(points->batches, Batch, i).buffer);
    g_array_unref(points->batches);
    glDeleteProgram(points->program);
    glDeleteProgram(points->shade_program);
    glDeleteVertexArrays(1, &points->vertex_array);
    glDeleteFramebuffers(1, &points->framebuffer);
    glDeleteTextures(1, &points->records);
    glDeleteRenderbuffers(1, &points->depths);
    g_free(points);
}

static void resize_records(SwPoints *points, int width, int height)
{
    glBindTexture(GL_TEXTURE_2D, points->records);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, width, height, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, points->records, 0);
    glBindRenderbuffer(GL_RENDERBUFFER, points->depths);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT24, width, height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, points->depths);
}

/* TRUE if the records were emptied. */
static gboolean restart_if_stale(SwPoints *points, const SwScene *scene, const SwCamera *camera,
                                 int scale)
{
    if (scale != points->scale || camera->width != points->camera.width ||
        camera->height != points->camera.height)
        resize_records(points, camera->width * scale, camera->height * scale);
    else if (scene->revision == points->revision && sw_camera_equal(camera, &points->camera))
        return FALSE;
    points->camera = *camera;
    points->scale = scale;
    points->revision = scene->revision;
    glClearColor(0, 0, 0, 0);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    for (guint i = 0; i < points->batches->len; i++)
        g_array_index(points->batches, Batch, i).drawn = 0;
    return TRUE;
}

/* TRUE if some tiles are left for the next frame. */
static gboolean upload(SwPoints *points, SwScene *scene)
{
    g_array_set_size(points->batches, scene->count);
    gsize sent = 0;
    for (guint i = 0; i < scene->count; i++) {
        SwTile *tile = scene->keyframes[i].tile;
        if (!tile || !tile->points)
            continue;
        if (sent >= UPLOADS_PER_FRAME)
            return TRUE;
        Batch *batch = &g_array_index(points->batches, Batch, i);
        glGenBuffers(1, &batch->buffer);
        glBindBuffer(GL_ARRAY_BUFFER, batch->buffer);
        glBufferData(GL_ARRAY_BUFFER, tile->count * sizeof(SwTilePoint), tile->points,
                     GL_STATIC_DRAW);
        g_clear_pointer(&tile->points, g_free);
        sent += tile->count;
    }
    return FALSE;
}

/* Culls, and chooses each tile's level of detail. Returns the points still to be drawn. */
static double plan(SwPoints *points, const SwScene *scene, SwPose eye_from_map)
{
    double missing = 0;
    for (guint i = 0; i < scene->count; i++) {
        Batch *batch = &g_array_index(points->batches, Batch, i);
        if (!batch->buffer)
            continue;
        const SwTile *tile = scene->keyframes[i].tile;
        SwVec3 centre = sw_pose_apply(scene->keyframes[i].map_from_keyframe, tile->bounds.centre);
        SwSphere bounds = {sw_pose_apply(eye_from_map, centre), tile->bounds.radius};
        double radius = sw_camera_apparent_radius(&points->camera, bounds) * points->scale;
        batch->wanted = fmin(tile->count, ceil(POINTS_PER_PIXEL * G_PI * radius * radius));
        batch->wanted = MAX(batch->wanted, batch->drawn);
        missing += batch->wanted - batch->drawn;
    }
    return missing;
}

static void set_tile_uniforms(SwPoints *points, const SwScene *scene, const SwPlacement *keyframe,
                              SwPose eye_from_map)
{
    const SwTile *tile = keyframe->tile;
    SwPose pose = keyframe->map_from_keyframe;
    mat4 clip_from_point;
    sw_camera_clip_from_model(&points->camera, sw_pose_compose(eye_from_map, pose), tile->unit,
                              clip_from_point);
    glUniformMatrix4fv(points->clip_from_point, 1, GL_FALSE, clip_from_point[0]);

    double span = scene->high - scene->low;
    SwVec3 up = sw_quat_apply(sw_quat_inverse(pose.rotation), sw_vec3(0, 0, tile->unit / span));
    glUniform4f(points->level_from_point, up.x, up.y, up.z,
                (pose.translation.z - scene->low) / span);
    glUniform1f(points->spacing,
                tile->spacing * sw_camera_focal_length(&points->camera) * points->scale);
}

/* Draws the same share of what every tile is missing. */
static void draw_share(SwPoints *points, const SwScene *scene, SwPose eye_from_map, double share)
{
    glUseProgram(points->program);
    glUniform2f(glGetUniformLocation(points->program, "size_limits"),
                MIN_POINT_SIZE * points->scale, MAX_POINT_SIZE * points->scale);
    if (epoxy_is_desktop_gl())
        glEnable(GL_PROGRAM_POINT_SIZE);
    glEnable(GL_DEPTH_TEST);
    glEnableVertexAttribArray(0);
    for (guint i = 0; i < scene->count; i++) {
        Batch *batch = &g_array_index(points->batches, Batch, i);
        guint count = ceil(share * (batch->wanted - batch->drawn));
        if (count == 0)
            continue;
        set_tile_uniforms(points, scene, &scene->keyframes[i], eye_from_map);
        glBindBuffer(GL_ARRAY_BUFFER, batch->buffer);
        glVertexAttribPointer(0, 3, GL_SHORT, GL_FALSE, sizeof(SwTilePoint), NULL);
        glDrawArrays(GL_POINTS, batch->drawn, count);
        batch->drawn += count;
    }
    glDisableVertexAttribArray(0);
    glDisable(GL_DEPTH_TEST);
}

/* TRUE if the budget did not cover every point. */
static gboolean draw_budget(SwPoints *points, const SwScene *scene, int budgets)
{
    SwPose eye_from_map = sw_pose_inverse(sw_camera_map_from_eye(&points->camera));
    double missing = plan(points, scene, eye_from_map);
    if (missing <= budgets * points->budget) {
        draw_share(points, scene, eye_from_map, 1);
        return FALSE;
    }
    /* OpenGL ES 3.0 has no timer queries, so the clock measures what a full budget costs. */
    glFinish();
    gint64 start = g_get_monotonic_time();
    draw_share(points, scene, eye_from_map, budgets * points->budget / missing);
    glFinish();
    double seconds = (g_get_monotonic_time() - start + 1) / (double)G_USEC_PER_SEC / budgets;
    points->budget = CLAMP(points->budget * sqrt(FRAME_SECONDS / seconds), MIN_BUDGET, MAX_BUDGET);
    return TRUE;
}

gboolean sw_points_draw(SwPoints *points, SwScene *scene, const SwCamera *camera, int scale)
{
    GLint target = 0;
    glGetIntegerv(GL_FRAMEBUFFER_BINDING, &target);
    glBindFramebuffer(GL_FRAMEBUFFER, points->framebuffer);
    glBindVertexArray(points->vertex_array);
    glDisable(GL_BLEND);
    glDisable(GL_DITHER);
    gboolean unfinished = upload(points, scene);
    gboolean moved = restart_if_stale(points, scene, camera, scale);
    unfinished |= draw_budget(points, scene, moved ? 1 : BUDGETS_AT_REST);

    glBindFramebuffer(GL_FRAMEBUFFER, target);
    glUseProgram(points->shade_program);
    glUniform1i(glGetUniformLocation(points->shade_program, "reach"), scale);
    glBindTexture(GL_TEXTURE_2D, points->records);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    return unfinished;
}

gboolean sw_points_pick(SwPoints *points, double x, double y, SwVec3 *point)
{
    if (points->scale == 0)
        return FALSE;
    enum {
        SIDE = 2 * PICK_RADIUS + 1
    };
    guint8 records[SIDE][SIDE][4] = {0}; /* what lies outside the view stays empty */
    int left = (int)(x * points->scale) - PICK_RADIUS;
    int bottom = (int)((points->camera.height - y) * points->scale) - PICK_RADIUS;
    glBindFramebuffer(GL_READ_FRAMEBUFFER, points->framebuffer);
    glReadPixels(left, bottom, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, records);

    const guint8 *nearest = NULL;
    double least = INFINITY;
    for (int row = 0; row < SIDE; row++) {
        for (int column = 0; column < SIDE; column++) {
            double distance = hypot(row - PICK_RADIUS, column - PICK_RADIUS);
            if (records[row][column][3] != 0 && distance < least) {
                least = distance;
                nearest = records[row][column];
            }
        }
    }
    if (!nearest)
        return FALSE;
    double octave = SW_NEAREST_OCTAVE + SW_OCTAVES * (256 * nearest[0] + nearest[1]) / 65535.0;
    *point = sw_camera_unproject(&points->camera, x, y, exp2(octave));
    return TRUE;
}
