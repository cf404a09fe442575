#include "viewer/overlay.h"

#define MAX_PATH_STROKES 3000
#define WHITE 0xFFFFFF
#define OUTLINE 0x14151B

/* Told apart by lightness as well as by hue, and from every colour of the points. style.css gives
 * the same to the list of loops. */
static const guint32 state_colours[] = {
    [SW_EDGE_PROPOSED] = 0xFFA348,
    [SW_EDGE_ACCEPTED] = 0xE85CD8,
    [SW_EDGE_REJECTED] = 0x77767B,
};

SwPose sw_overlay_keyframe_pose(const SwMap *map, int keyframe)
{
    return sw_pose_compose(map->world_from_map, map->keyframes[keyframe].map_from_keyframe);
}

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

static void add_path(GArray *strokes, const SwMap *map)
{
    g_autoptr(GArray) path = sw_map_compute_path(map);
    if (path->len == 0)
        return;
    const SwPathPoint *points = &g_array_index(path, SwPathPoint, 0);
    guint stride = path->len / MAX_PATH_STROKES + 1;
    SwVec3 from = sw_pose_apply(map->world_from_map, points[0].map_from_sensor.translation);
    for (guint i = stride; i + 1 < path->len + stride; i += stride) {
        SwVec3 to = sw_pose_apply(map->world_from_map,
                                  points[MIN(i, path->len - 1)].map_from_sensor.translation);
        add_line(strokes, from, to, WHITE, 2);
        from = to;
    }
    add_dot(strokes, from, WHITE, OUTLINE, 9);
}

static void add_loop(GArray *strokes, const SwMap *map, const SwEdge *loop, gboolean selected)
{
    SwVec3 from = sw_overlay_keyframe_pose(map, loop->from).translation;
    SwVec3 to = sw_overlay_keyframe_pose(map, loop->to).translation;
    guint32 colour = state_colours[loop->state];
    add_line(strokes, from, to, colour, selected ? 5 : 3);
    add_dot(strokes, from, colour, selected ? WHITE : OUTLINE, selected ? 12 : 7);
    add_dot(strokes, to, colour, selected ? WHITE : OUTLINE, selected ? 12 : 7);
}

GArray *sw_overlay_build(const SwMap *map, int selected)
{
    GArray *strokes = g_array_new(FALSE, FALSE, sizeof(SwStroke));
    add_path(strokes, map);
    for (guint i = 0; i < map->n_edges; i++) {
        if (map->edges[i].kind == SW_EDGE_LOOP)
            add_loop(strokes, map, &map->edges[i], FALSE);
    }
    const SwEdge *loop = sw_map_find_edge(map, selected);
    if (loop)
        add_loop(strokes, map, loop, TRUE);
    return strokes;
}
