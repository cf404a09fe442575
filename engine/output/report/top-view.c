/* A pixel is the darker, the more different heights hold a point. So walls and poles stand out from
 * floors and ceilings, however long the sensor stayed near each. */
#include "base/error.h"
#include "base/i18n.h"
#include "output/placing/control-points.h"
#include "output/report/figures.h"
#include "output/report/page.h"

#include <png.h>

#define WIDTH 1000 /* in the picture's units */
#define MIN_HEIGHT 300
#define MAX_HEIGHT 900
#define PIXELS_PER_UNIT 1.5
#define SURROUNDINGS 2.5 /* scene sizes around the path */

typedef struct {
    double west, north;  /* the upper left corner, in the world */
    double scale;        /* units per metre */
    int height;          /* units */
    guint columns, rows; /* pixels */
    double pixels_per_metre, layers_per_metre;
    guint32 *layers; /* for each pixel, a bit for each layer; they repeat upwards */
} View;

static View frame_view(const SwMap *map, const GArray *path, SwBox points)
{
    double scene_size = 0, voxel = 0;
    for (guint i = 0; i < map->n_keyframes; i++) {
        scene_size += map->keyframes[i].keyframe->scene_size / map->n_keyframes;
        voxel += map->keyframes[i].keyframe->voxel / map->n_keyframes;
    }
    SwBox route = SW_BOX_EMPTY;
    for (guint i = 0; i < path->len; i++)
        sw_box_include(&route, sw_path_position(map, path, i));
    SwVec3 margin = sw_vec3_scale(sw_vec3(1, 1, 1), SURROUNDINGS * scene_size);
    SwBox box = {sw_vec3_sub(route.low, margin), sw_vec3_add(route.high, margin)};
    if (sw_boxes_meet(box, points))
        box = sw_box_intersect(box, points);
    sw_box_include(&box, route.low);
    sw_box_include(&box, route.high);

    SwVec3 centre = sw_vec3_lerp(box.low, box.high, 0.5);
    SwVec3 size =
        sw_vec3_add(sw_vec3_scale(sw_vec3_sub(box.high, box.low), 1.06), sw_vec3(1, 1, 1));
    View view = {.scale = MIN(WIDTH / size.x, MAX_HEIGHT / size.y)};
    view.height = (int)MAX(size.y * view.scale, MIN_HEIGHT);
    view.west = centre.x - WIDTH / view.scale / 2;
    view.north = centre.y + view.height / view.scale / 2;
    view.pixels_per_metre = MIN(view.scale * PIXELS_PER_UNIT, 2 / voxel);
    view.layers_per_metre = 1 / MAX(voxel, scene_size / 75);
    view.columns = (guint)ceil(WIDTH / view.scale * view.pixels_per_metre);
    view.rows = (guint)ceil(view.height / view.scale * view.pixels_per_metre);
    return view;
}

static gboolean draw_points(const SwMapPoint *points, guint count, gpointer data, GError **error)
{
    const View *view = data;
    for (guint i = 0; i < count; i++) {
        SwVec3 at = points[i].position;
        double column = (at.x - view->west) * view->pixels_per_metre;
        double row = (view->north - at.y) * view->pixels_per_metre;
        if (column >= 0 && column < view->columns && row >= 0 && row < view->rows)
            view->layers[(gsize)row * view->columns + (gsize)column] |=
                1U << (llrint(at.z * view->layers_per_metre) & 31);
    }
    return TRUE;
}

static gboolean add_image(GString *page, const View *view, GError **error)
{
    static const guint8 shades[] = {255, 228, 218, 185, 150, 120, 95, 70, 50, 30};
    gsize count = (gsize)view->columns * view->rows;
    g_autofree guint8 *pixels = g_malloc(count);
    for (gsize i = 0; i < count; i++)
        pixels[i] = shades[MIN((gsize)__builtin_popcount(view->layers[i]), sizeof shades - 1)];

    png_image image = {NULL, PNG_IMAGE_VERSION, view->columns, view->rows, PNG_FORMAT_GRAY};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    g_autofree guint8 *bytes = g_malloc(size);
    if (!png_image_write_to_memory(&image, bytes, &size, FALSE, pixels, 0, NULL))
        return sw_fail(error, SW_ERROR_FAILED, "PNG", "%s", image.message);
    g_autofree char *encoded = g_base64_encode(bytes, size);
    double units = view->scale / view->pixels_per_metre;
    sw_page_add(
        page, "<image width=\"%s\" height=\"%s\" xlink:href=\"data:image/png;base64,%s\"/>\n",
        sw_fixed(view->columns * units, 2).text, sw_fixed(view->rows * units, 2).text, encoded);
    return TRUE;
}

static SwVec3 to_picture(const View *view, SwVec3 at)
{
    return sw_vec3((at.x - view->west) * view->scale, (view->north - at.y) * view->scale, 0);
}

static void add_mark(GString *page, const char *style, SwVec3 place, const char *label)
{
    sw_page_add(
        page,
        "<g transform=\"translate(%s %s)\"><circle class=\"%s\" r=\"5\"/>"
        "<text class=\"halo\" x=\"8\" y=\"-7\">%s</text><text x=\"8\" y=\"-7\">%s</text></g>\n",
        sw_fixed(place.x, 1).text, sw_fixed(place.y, 1).text, style, label, label);
}

static void add_loops(GString *page, const View *view, const SwMap *map)
{
    for (guint i = 0; i < map->n_loops; i++) {
        const SwEdge *loop = &map->loops[i];
        if (loop->state != SW_EDGE_ACCEPTED)
            continue;
        g_string_append(page, "<path class=\"loop\" d=\"M");
        for (int end = 0; end < 2; end++) {
            SwPose pose = map->keyframes[end ? loop->to : loop->from].map_from_keyframe;
            SwVec3 place = to_picture(view, sw_pose_apply(map->world_from_map, pose.translation));
            sw_page_add(page, " %s %s", sw_fixed(place.x, 1).text, sw_fixed(place.y, 1).text);
        }
        g_string_append(page, "\"/>\n");
    }
}

static void add_scale_bar(GString *page, const View *view)
{
    double metres = sw_round_step(WIDTH / view->scale / 5);
    sw_page_add(page,
                "<path class=\"bar\" d=\"M15 %dv6h%sv-6\"/><text x=\"21\" y=\"%d\">%s m</text>\n",
                view->height - 20, sw_fixed(metres * view->scale, 1).text, view->height - 20,
                sw_fixed(metres, sw_step_decimals(metres)).text);
}

static void add_refused_fixes(GString *page, const View *view, const SwMap *map)
{
    for (guint i = 0; map->gnss && i < map->gnss->fixes->len; i++) {
        const SwPlacedFix *fix = &g_array_index(map->gnss->fixes, SwPlacedFix, i);
        SwVec3 place = to_picture(view, sw_map_locate_fix(map, fix));
        if (fix->is_refused)
            sw_page_add(page, "<circle class=\"refused\" cx=\"%s\" cy=\"%s\" r=\"2.5\"/>\n",
                        sw_fixed(place.x, 1).text, sw_fixed(place.y, 1).text);
    }
}

gboolean sw_figure_add_top_view(GString *page, const SwMap *map, const GArray *path,
                                SwPointStream *stream, GError **error)
{
    View view = frame_view(map, path, sw_point_stream_get_summary(stream)->box);
    g_autofree guint32 *layers = g_new0(guint32, (gsize)view.columns * view.rows);
    view.layers = layers;
    sw_page_add(page,
                "<svg class=\"framed\" role=\"img\" aria-label=\"%s\" width=\"%d\" height=\"%d\" "
                "viewBox=\"0 0 %d %d\">\n",
                _("Top View"), WIDTH, view.height, WIDTH, view.height);
    if (!sw_point_stream_run(stream, draw_points, &view, error) || !add_image(page, &view, error))
        return FALSE;

    g_autofree SwVec3 *places = g_new(SwVec3, path->len);
    for (guint i = 0; i < path->len; i++)
        places[i] = to_picture(&view, sw_path_position(map, path, i));
    sw_figure_add_path(page, path, places);
    add_loops(page, &view, map);
    add_refused_fixes(page, &view, map);
    add_mark(page, "start", to_picture(&view, sw_path_position(map, path, 0)), _("Start"));
    for (guint i = 0; i < map->n_control_points; i++) {
        const SwControlPoint *point = &map->control_points[i];
        if (point->keyframe != SW_CONTROL_NOT_PICKED)
            add_mark(page, "control", to_picture(&view, sw_control_point_locate(point, map)),
                     point->name);
    }
    add_scale_bar(page, &view);
    g_string_append(page, "</svg>\n");
    return TRUE;
}
