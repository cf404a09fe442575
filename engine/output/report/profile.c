#include "base/i18n.h"
#include "output/report/figures.h"
#include "output/report/page.h"

#define WIDTH 1000
#define HEIGHT 260
#define LEFT 70
#define RIGHT 25
#define TOP 28
#define BOTTOM 44
#define MIN_SPAN 1.0  /* metres, so that a level path looks level */
#define MIN_STEP 0.75 /* of a line, in the picture's units */

static gboolean is_weak(const GArray *path, guint index)
{
    return g_array_index(path, SwPathPoint, index).health != SW_HEALTH_GOOD;
}

static void add_line(GString *page, const char *style, const SwVec3 *places, guint first,
                     guint last)
{
    sw_page_add(page, "<polyline class=\"%s\" points=\"", style);
    SwVec3 drawn = {INFINITY};
    for (guint i = first; i <= last; i++) {
        if (i < last && sw_vec3_distance(drawn, places[i]) < MIN_STEP)
            continue;
        drawn = places[i];
        sw_page_add(page, "%s,%s ", sw_fixed(drawn.x, 1).text, sw_fixed(drawn.y, 1).text);
    }
    g_string_append(page, "\"/>\n");
}

/* The recording's last point, for any of its points. */
static guint find_last(const GArray *path, guint index)
{
    while (index + 1 < path->len && !g_array_index(path, SwPathPoint, index + 1).is_first)
        index++;
    return index;
}

void sw_figure_add_path(GString *page, const GArray *path, const SwVec3 *places)
{
    for (guint first = 0, last; first < path->len; first = last + 1) {
        last = find_last(path, first);
        add_line(page, "path", places, first, last);
        for (guint i = first; i <= last; i++) {
            if (!is_weak(path, i))
                continue;
            guint before = i > first ? i - 1 : first;
            while (i < last && is_weak(path, i + 1))
                i++;
            add_line(page, "weak", places, before, i);
        }
    }
}

static SwVec3 to_picture(SwBox range, double distance, double height)
{
    return sw_vec3(
        LEFT + (WIDTH - LEFT - RIGHT) * distance / range.high.x,
        TOP + (HEIGHT - TOP - BOTTOM) * (range.high.y - height) / (range.high.y - range.low.y), 0);
}

static void add_label(GString *page, double x, double y, const char *anchor, const char *text)
{
    sw_page_add(page, "<text x=\"%s\" y=\"%s\" text-anchor=\"%s\">%s</text>\n", sw_fixed(x, 1).text,
                sw_fixed(y, 1).text, anchor, text);
}

static void add_axes(GString *page, SwBox range)
{
    double step = sw_round_step((range.high.y - range.low.y) / 3);
    for (int i = 0; (ceil(range.low.y / step) + i) * step <= range.high.y; i++) {
        double height = (ceil(range.low.y / step) + i) * step, y = to_picture(range, 0, height).y;
        sw_page_add(page, "<path class=\"grid\" d=\"M%d %sH%d\"/>\n", LEFT, sw_fixed(y, 1).text,
                    WIDTH - RIGHT);
        add_label(page, LEFT - 8, y + 5, "end", sw_fixed(height, sw_step_decimals(step)).text);
    }
    step = sw_round_step(range.high.x / 5);
    for (int i = 0; i * step <= range.high.x; i++) {
        double x = to_picture(range, i * step, 0).x;
        sw_page_add(page, "<path class=\"grid\" d=\"M%s %dV%d\"/>\n", sw_fixed(x, 1).text, TOP,
                    HEIGHT - BOTTOM);
        add_label(page, x, HEIGHT - BOTTOM + 18, "middle",
                  sw_fixed(i * step, sw_step_decimals(step)).text);
    }
    add_label(page, 0, 14, "start", _("Height (m)"));
    add_label(page, WIDTH - RIGHT, HEIGHT - 5, "end", _("Distance travelled (m)"));
}

void sw_figure_add_profile(GString *page, const SwMap *map, const GArray *path)
{
    g_autofree SwVec3 *places = g_new(SwVec3, path->len);
    SwBox range = SW_BOX_EMPTY;
    double distance = 0;
    for (guint i = 0; i < path->len; i++) {
        SwVec3 position = sw_path_position(map, path, i);
        distance += g_array_index(path, SwPathPoint, i).step;
        places[i] = sw_vec3(distance, position.z, 0);
        sw_box_include(&range, places[i]);
    }
    double span = range.high.y - range.low.y, margin = MAX(0.05 * span, (MIN_SPAN - span) / 2);
    range = (SwBox){{0, range.low.y - margin}, {MAX(distance, MIN_SPAN), range.high.y + margin}};
    for (guint i = 0; i < path->len; i++)
        places[i] = to_picture(range, places[i].x, places[i].y);

    sw_page_add(
        page,
        "<svg role=\"img\" aria-label=\"%s\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\">\n",
        _("Height Profile"), WIDTH, HEIGHT, WIDTH, HEIGHT);
    add_axes(page, range);
    sw_figure_add_path(page, path, places);
    g_string_append(page, "</svg>\n");
}
