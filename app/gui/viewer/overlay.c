#include "viewer/overlay.h"

#include "common/text.h"
#include "output/placing/control-points.h"
#include "viewer/palette.h"

#define MAX_PATH_STROKES 1500
#define MAX_FIX_STROKES 1500 /* of either kind */
#define GRID_LINES 12        /* on either side of the middle */
#define CLICK_RADIUS 9       /* pixels */

static void add_line(GArray *strokes, SwVec3 start, SwVec3 end, guint32 colour, guint8 width)
{
    SwStroke stroke = {start, end, colour, width};
    g_array_append_val(strokes, stroke);
}

static void add_dot(GArray *strokes, SwVec3 place, guint32 colour, guint32 outline, guint8 width)
{
    add_line(strokes, place, place, outline, width + 4);
    add_line(strokes, place, place, colour, width);
}

static SwVec3 place_of(const SwScene *scene, int keyframe)
{
    return scene->keyframes[keyframe].pose.translation;
}

void sw_overlay_add_grid(GArray *strokes, const SwScene *scene, const SwCamera *camera)
{
    double step = sw_round_down(camera->distance / 5), half = GRID_LINES * step;
    double x = step * round(camera->target.x / step), y = step * round(camera->target.y / step);
    double z = scene->ranges[SW_COLOUR_BY_HEIGHT].low;
    for (int i = -GRID_LINES; i <= GRID_LINES; i++) {
        add_line(strokes, sw_vec3(x + i * step, y - half, z), sw_vec3(x + i * step, y + half, z),
                 SW_GRID_COLOUR, 1);
        add_line(strokes, sw_vec3(x - half, y + i * step, z), sw_vec3(x + half, y + i * step, z),
                 SW_GRID_COLOUR, 1);
    }
}

/* One keyframe's stretch, from `at`, which it moves on. A stroke has the worst health of the scans
 * that it spans, so that none is hidden. */
static void add_stretch(GArray *strokes, SwVec3 *at, SwPose pose, const GArray *sweeps,
                        guint stride, gboolean is_disabled)
{
    SwHealth worst = SW_HEALTH_GOOD;
    for (guint i = 0; i < sweeps->len; i++) {
        const SwSweep *sweep = &g_array_index(sweeps, SwSweep, i);
        worst = MAX(worst, sweep->health);
        if ((i + 1) % stride != 0 && i + 1 < sweeps->len)
            continue;
        SwVec3 next = sw_pose_apply(pose, sw_sweep_pose_at(sweep, 0).translation);
        add_line(strokes, *at, next,
                 is_disabled ? sw_state_colours[SW_EDGE_REJECTED] : sw_health_colours[worst],
                 worst == SW_HEALTH_GOOD ? 2 : 4);
        *at = next;
        worst = SW_HEALTH_GOOD;
    }
}

static void add_path(GArray *strokes, const SwScene *scene, const SwMap *map)
{
    guint stride = map->n_scans / MAX_PATH_STROKES + 1;
    SwVec3 at = {0};
    for (guint place = 0; place < map->n_keyframes; place++) {
        int id = map->order[place], next = sw_map_walk(map, id, 1);
        const SwKeyframe *keyframe = map->keyframes[id].keyframe;
        const SwEdge *onward = next == SW_NO_KEYFRAME ? NULL : sw_map_find_edge(map, -next);
        if (keyframe->predecessor == SW_NO_KEYFRAME)
            at = place_of(scene, id);
        add_stretch(strokes, &at, scene->keyframes[id].pose, keyframe->sweeps, stride,
                    onward && onward->state == SW_EDGE_REJECTED);
        add_line(strokes, place_of(scene, id), place_of(scene, id), SW_WHITE, 5);
        if (next == SW_NO_KEYFRAME)
            add_dot(strokes, at, SW_WHITE, SW_BACKGROUND, 9);
    }
}

static void add_loop(GArray *strokes, const SwScene *scene, const SwEdge *loop, gboolean selected)
{
    SwVec3 from = place_of(scene, loop->from), to = place_of(scene, loop->to);
    guint32 colour = sw_state_colours[loop->state], outline = selected ? SW_WHITE : SW_BACKGROUND;
    add_line(strokes, from, to, SW_BACKGROUND, selected ? 8 : 5);
    add_line(strokes, from, to, colour, selected ? 4 : 3);
    add_dot(strokes, from, colour, outline, selected ? 12 : 7);
    add_dot(strokes, to, colour, outline, selected ? 12 : 7);
}

static void add_fixes(GArray *strokes, const SwScene *scene, const SwGnssFit *fit, gboolean refused)
{
    guint n_refused = sw_gnss_fit_count_refused(fit);
    guint stride = (refused ? n_refused : fit->fixes->len - n_refused) / MAX_FIX_STROKES + 1;
    for (guint i = 0, count = 0; i < fit->fixes->len; i++) {
        const SwPlacedFix *fix = &g_array_index(fit->fixes, SwPlacedFix, i);
        if (fix->is_refused != refused || count++ % stride != 0)
            continue;
        SwVec3 place = sw_pose_apply(scene->keyframes[fix->keyframe].pose, fix->in_keyframe);
        add_line(strokes, place, place, refused ? SW_REFUSED_FIX_COLOUR : SW_FIX_COLOUR,
                 refused ? 6 : 4);
    }
}

void sw_overlay_add_graph(GArray *strokes, const SwScene *scene, const SwMap *map)
{
    if (map->gnss) {
        add_fixes(strokes, scene, map->gnss, FALSE);
        add_fixes(strokes, scene, map->gnss, TRUE);
    }
    add_path(strokes, scene, map);
    for (guint i = 0; i < map->n_loops; i++)
        add_loop(strokes, scene, &map->loops[i], FALSE);
}

void sw_overlay_add_selection(GArray *strokes, const SwScene *scene, const SwMap *map,
                              SwSelection selection)
{
    const SwEdge *loop = sw_map_find_edge(map, selection.loop);
    if (loop)
        add_loop(strokes, scene, loop, TRUE);
    if (selection.keyframe != SW_NO_KEYFRAME)
        add_dot(strokes, place_of(scene, selection.keyframe), SW_FIRST_COLOUR, SW_WHITE, 12);
}

void sw_overlay_add_control_points(GArray *strokes, const SwMap *map)
{
    for (guint i = 0; i < map->n_control_points; i++) {
        const SwControlPoint *point = &map->control_points[i];
        if (point->keyframe != SW_CONTROL_NOT_PICKED)
            add_dot(strokes, sw_control_point_locate(point, map), SW_BACKGROUND, SW_WHITE, 7);
    }
}

void sw_overlay_add_marks(GArray *strokes, const SwVec3 *marks, guint count)
{
    for (guint i = 1; i < count; i++)
        add_line(strokes, marks[i - 1], marks[i], SW_SECOND_COLOUR, 3);
    for (guint i = 0; i < count; i++)
        add_dot(strokes, marks[i], SW_SECOND_COLOUR, SW_BACKGROUND, 8);
}

static double pixels_to_line(const SwCamera *camera, SwVec3 start, SwVec3 end, SwVec3 pixel)
{
    SwVec3 a = {0}, b = {0};
    if (!sw_camera_project(camera, start, &a.x, &a.y) ||
        !sw_camera_project(camera, end, &b.x, &b.y))
        return INFINITY;
    SwVec3 along = sw_vec3_sub(b, a);
    double share = sw_vec3_dot(sw_vec3_sub(pixel, a), along) / (sw_vec3_dot(along, along) + 1e-9);
    return sw_vec3_distance(pixel, sw_vec3_lerp(a, b, CLAMP(share, 0, 1)));
}

SwSelection sw_overlay_find(const SwScene *scene, const SwMap *map, const SwCamera *camera,
                            double x, double y)
{
    SwSelection found = SW_NO_SELECTION;
    SwVec3 pixel = {x, y, 0};
    double least = CLICK_RADIUS;
    for (int i = 0; i < (int)scene->count; i++) {
        double distance = pixels_to_line(camera, place_of(scene, i), place_of(scene, i), pixel);
        if (distance < least) {
            least = distance;
            found.keyframe = i;
        }
    }
    least = CLICK_RADIUS;
    for (guint i = 0; i < map->n_loops; i++) {
        const SwEdge *loop = &map->loops[i];
        double distance =
            pixels_to_line(camera, place_of(scene, loop->from), place_of(scene, loop->to), pixel);
        if (distance < least) {
            least = distance;
            found.loop = loop->id;
        }
    }
    return found;
}
