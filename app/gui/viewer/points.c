#include "viewer/points.h"

#include "viewer/program.h"

#define FRAME_SECONDS 0.025 /* the time that one frame may spend on points */
#define BUDGETS_AT_REST 4   /* a still view is better filled in soon than smoothly */
#define MIN_BUDGET 2e4
#define MAX_BUDGET 3e7
#define POINTS_PER_CALL 200       /* with fewer, the call costs more than its points */
#define UPLOADS_PER_FRAME 2000000 /* points */
#define POINTS_PER_PIXEL 4        /* of a tile's disc on the screen; more would add nothing */
#define MIN_POINT_SIZE 1.5        /* pixels */
#define MAX_POINT_SIZE 5.0

/* A tile on the GPU. */
typedef struct {
    GLuint buffer;
    guint drawn, wanted; /* prefixes of its points, for the present view */
} Batch;

struct SwPoints {
    GLuint program, vertex_array;
    struct {
        GLint clip_from_point, depth, height, level, level_from_channels, spacing, shade;
    } uniforms;      /* those set for each tile */
    GArray *batches; /* indexed by keyframe */
    double budget;   /* points a frame */

    /* What the buffer shows. */
    SwCamera camera;
    int scale;
    guint revision;
};

/* What every tile of a frame is drawn with. */
typedef struct {
    const SwScene *scene;
    const SwLook *look;
    SwPose eye_from_world;
} Frame;

SwPoints *sw_points_new(GError **error)
{
    GLuint program = sw_program_new("points", error);
    if (!program)
        return NULL;
    SwPoints *points = g_new0(SwPoints, 1);
    points->program = program;
    points->batches = g_array_new(FALSE, TRUE, sizeof(Batch));
    points->budget = 2 * MIN_BUDGET;
    points->uniforms.clip_from_point = glGetUniformLocation(program, "clip_from_point");
    points->uniforms.depth = glGetUniformLocation(program, "depth_from_point");
    points->uniforms.height = glGetUniformLocation(program, "height_from_point");
    points->uniforms.level = glGetUniformLocation(program, "level_from_point");
    points->uniforms.level_from_channels = glGetUniformLocation(program, "level_from_channels");
    points->uniforms.spacing = glGetUniformLocation(program, "spacing");
    points->uniforms.shade = glGetUniformLocation(program, "flat_shade");
    glGenVertexArrays(1, &points->vertex_array);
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
    glDeleteVertexArrays(1, &points->vertex_array);
    g_free(points);
}

/* TRUE if the buffer was emptied. */
static gboolean restart_if_stale(SwPoints *points, SwPointBuffer *buffer, const SwScene *scene,
                                 const SwCamera *camera, int scale)
{
    if (scale == points->scale && scene->revision == points->revision &&
        sw_camera_equal(camera, &points->camera))
        return FALSE;
    points->camera = *camera;
    points->scale = scale;
    points->revision = scene->revision;
    sw_point_buffer_restart(buffer, camera, scale);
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
        if (!batch->buffer)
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
static double plan(SwPoints *points, const Frame *frame)
{
    double missing = 0;
    for (guint i = 0; i < frame->scene->count; i++) {
        Batch *batch = &g_array_index(points->batches, Batch, i);
        const SwPlacement *keyframe = &frame->scene->keyframes[i];
        const SwTile *tile = keyframe->tile;
        batch->wanted = batch->drawn;
        if (!tile || tile->points || keyframe->role == SW_SCENE_HIDDEN)
            continue;
        SwVec3 centre = sw_pose_apply(keyframe->shown, tile->bounds.centre);
        SwSphere bounds = {sw_pose_apply(frame->eye_from_world, centre), tile->bounds.radius};
        double radius = sw_camera_apparent_radius(&points->camera, bounds) * points->scale;
        guint wanted = fmin(tile->count, ceil(POINTS_PER_PIXEL * G_PI * radius * radius));
        batch->wanted = MAX(wanted, batch->drawn);
        missing += batch->wanted - batch->drawn;
    }
    return missing;
}

/* Sets the plane that takes a tile's point to (z - origin) * factor, z being in `frame`. */
static void set_z_plane(GLint uniform, SwPose frame_from_tile, double unit, double origin,
                        double factor)
{
    SwVec3 axis =
        sw_quat_apply(sw_quat_inverse(frame_from_tile.rotation), sw_vec3(0, 0, unit * factor));
    glUniform4f(uniform, axis.x, axis.y, axis.z, (frame_from_tile.translation.z - origin) * factor);
}

static void set_colouring(SwPoints *points, const Frame *frame, const SwPlacement *keyframe)
{
    const SwTile *tile = keyframe->tile;
    SwColouring by = frame->look->colouring;
    SwRange range = frame->scene->ranges[by];
    double factor = 1 / (range.high - range.low);
    double base = by == SW_COLOUR_BY_TIME ? keyframe->time : 0;
    if (by == SW_COLOUR_BY_HEIGHT)
        set_z_plane(points->uniforms.level, keyframe->shown, tile->unit, range.low, factor);
    else
        glUniform4f(points->uniforms.level, 0, 0, 0, (base - range.low) * factor);
    glUniform2f(points->uniforms.level_from_channels,
                by == SW_COLOUR_BY_INTENSITY ? tile->intensity_unit * factor : 0,
                by == SW_COLOUR_BY_TIME ? tile->time_unit * factor : 0);
    static const int shades[] = {
        [SW_SCENE_FIRST] = SW_SHADE_FIRST, [SW_SCENE_SECOND] = SW_SHADE_SECOND};
    glUniform1f(points->uniforms.shade, shades[keyframe->role]);
}

static void draw_tile(SwPoints *points, const Frame *frame, guint id, guint count)
{
    const SwPlacement *keyframe = &frame->scene->keyframes[id];
    const SwTile *tile = keyframe->tile;
    SwPose eye_from_tile = sw_pose_compose(frame->eye_from_world, keyframe->shown);
    mat4 clip_from_point;
    sw_camera_clip_from_model(&points->camera, eye_from_tile, tile->unit, clip_from_point);
    glUniformMatrix4fv(points->uniforms.clip_from_point, 1, GL_FALSE, clip_from_point[0]);
    set_z_plane(points->uniforms.depth, eye_from_tile, tile->unit, 0, -1);
    set_z_plane(points->uniforms.height, keyframe->shown, tile->unit, 0, 1);
    glUniform1f(points->uniforms.spacing, tile->spacing / sw_camera_pixel_size(&points->camera, 1) *
                                              frame->look->point_size * points->scale);
    set_colouring(points, frame, keyframe);

    Batch *batch = &g_array_index(points->batches, Batch, id);
    glBindBuffer(GL_ARRAY_BUFFER, batch->buffer);
    glVertexAttribPointer(0, 3, GL_SHORT, GL_FALSE, sizeof(SwTilePoint), NULL);
    glVertexAttribPointer(1, 2, GL_UNSIGNED_BYTE, GL_FALSE, sizeof(SwTilePoint),
                          (void *)offsetof(SwTilePoint, intensity));
    glDrawArrays(GL_POINTS, batch->drawn, count);
    batch->drawn += count;
}

static void begin_drawing(SwPoints *points, const Frame *frame)
{
    GLuint program = points->program;
    double size = frame->look->point_size * points->scale;
    SwRange slice = sw_scene_slice(frame->scene, frame->look);
    glUseProgram(program);
    glUniform2f(glGetUniformLocation(program, "size_limits"), fmax(MIN_POINT_SIZE * size, 1),
                MAX_POINT_SIZE * size);
    glUniform2f(glGetUniformLocation(program, "slice"), fmax(slice.low, -FLT_MAX),
                fmin(slice.high, FLT_MAX));
    glUniform1f(glGetUniformLocation(program, "ramp_end"), SW_SHADE_RAMP_END);
    glUniform1f(glGetUniformLocation(program, "removed_shade"),
                frame->look->shows_removed ? SW_SHADE_REMOVED : 0);
    if (epoxy_is_desktop_gl())
        glEnable(GL_PROGRAM_POINT_SIZE);
    glEnable(GL_DEPTH_TEST);
    glBindVertexArray(points->vertex_array);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
}

/* Draws the same share of what every tile is missing; tiny shares go to a neighbour. */
static void draw_share(SwPoints *points, const Frame *frame, double share)
{
    begin_drawing(points, frame);
    double owed = 0;
    for (guint i = 0; i < frame->scene->count; i++) {
        const Batch *batch = &g_array_index(points->batches, Batch, i);
        guint missing = batch->wanted - batch->drawn;
        owed += share * missing;
        if (missing == 0 || owed < MIN(POINTS_PER_CALL, missing))
            continue;
        guint count = fmin(owed, missing);
        draw_tile(points, frame, i, count);
        owed -= count;
    }
    glDisable(GL_DEPTH_TEST);
}

/* TRUE if the budget did not cover every point. */
static gboolean draw_budget(SwPoints *points, const Frame *frame, int budgets)
{
    double missing = plan(points, frame);
    if (missing <= budgets * points->budget) {
        draw_share(points, frame, 1);
        return FALSE;
    }
    /* OpenGL ES 3.0 has no timer queries, so the clock measures what a full budget costs. */
    glFinish();
    gint64 start = g_get_monotonic_time();
    draw_share(points, frame, budgets * points->budget / missing);
    glFinish();
    double seconds = (g_get_monotonic_time() - start + 1) / (double)G_USEC_PER_SEC / budgets;
    points->budget = CLAMP(points->budget * sqrt(FRAME_SECONDS / seconds), MIN_BUDGET, MAX_BUDGET);
    return TRUE;
}

gboolean sw_points_draw(SwPoints *points, SwPointBuffer *buffer, SwScene *scene, const SwLook *look,
                        const SwCamera *camera, int scale)
{
    sw_point_buffer_bind(buffer);
    glDisable(GL_DITHER);
    gboolean is_uploading = upload(points, scene);
    gboolean moved = restart_if_stale(points, buffer, scene, camera, scale);
    Frame frame = {scene, look, sw_pose_inverse(sw_camera_world_from_eye(camera))};
    return draw_budget(points, &frame, moved ? 1 : BUDGETS_AT_REST) || is_uploading;
}
