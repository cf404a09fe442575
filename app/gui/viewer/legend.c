#include "viewer/legend.h"

#include "base/i18n.h"
#include "common/drawing.h"
#include "common/text.h"
#include "output/placing/control-points.h"
#include "viewer/palette.h"

/* Pixels. */
#define MARGIN 12
#define PADDING 9
#define LEAST_KEY_WIDTH 150
#define SWATCH 18 /* and the gap after it */
#define LINE 17
#define AXIS 24
#define LONGEST_SCALE 120

static void add_plate(const SwPen *pen, double x, double y, double width, double height)
{
    GdkRGBA colour = sw_rgba(SW_BACKGROUND);
    colour.alpha = 0.8F;
    GskRoundedRect plate;
    gsk_rounded_rect_init_from_rect(&plate, &GRAPHENE_RECT_INIT(x, y, width, height), 8);
    gtk_snapshot_push_rounded_clip(pen->snapshot, &plate);
    gtk_snapshot_append_color(pen->snapshot, &colour, &plate.bounds);
    gtk_snapshot_pop(pen->snapshot);
}

static char *format_level(SwColouring colouring, SwRange range, double value)
{
    if (colouring == SW_COLOUR_BY_TIME)
        return sw_format_clock(value);
    if (colouring == SW_COLOUR_BY_HEIGHT)
        return g_strdup_printf(_("%.1f m"), value);
    return g_strdup_printf("%.*f", range.high < 10 ? 2 : 0, value);
}

/* Three lines high. */
static void add_ramp(const SwPen *pen, double x, double y, double width, SwColouring colouring,
                     SwRange range)
{
    const char *titles[] = {_("Height"), range.high > 0 ? _("Intensity") : _("No intensity"),
                            _("Time")};
    sw_pen_write(pen, x, y + LINE / 2.0, 0, titles[colouring]);
    GskColorStop stops[SW_RAMP_STOPS];
    for (int i = 0; i < SW_RAMP_STOPS; i++)
        stops[i] = (GskColorStop){i / (SW_RAMP_STOPS - 1.0F), sw_rgba(sw_ramps[colouring][i])};
    gtk_snapshot_append_linear_gradient(
        pen->snapshot, &GRAPHENE_RECT_INIT(x, y + LINE + 4, width, LINE - 8),
        &GRAPHENE_POINT_INIT(x, 0), &GRAPHENE_POINT_INIT(x + width, 0), stops, SW_RAMP_STOPS);
    if (colouring == SW_COLOUR_BY_INTENSITY && range.high <= 0)
        return;
    g_autofree char *low = format_level(colouring, range, range.low);
    g_autofree char *high = format_level(colouring, range, range.high);
    sw_pen_write(pen, x, y + 2.5 * LINE, 0, low);
    sw_pen_write(pen, x + width, y + 2.5 * LINE, 1, high);
}

typedef struct {
    guint32 colour;
    const char *meaning;
} Swatch;

#define MAX_SWATCHES (SW_HEALTH_COUNT + 2) /* the troubles, the fixes, and cleaning */

static gboolean is_judged(const SwScene *scene)
{
    for (guint i = 0; i < scene->count; i++) {
        if (!scene->keyframes[i].tile || !scene->keyframes[i].tile->is_judged)
            return FALSE;
    }
    return TRUE;
}

static guint list_swatches(const SwScene *scene, const SwLook *look, gboolean is_comparing,
                           Swatch *swatches)
{
    if (is_comparing) {
        swatches[0] = (Swatch){SW_FIRST_COLOUR, scene->compares_problem ? _("Before the problem")
                                                                        : _("First visit")};
        swatches[1] = (Swatch){SW_SECOND_COLOUR, scene->compares_problem ? _("After the problem")
                                                                         : _("Second visit")};
        return 2;
    }
    const char *troubles[] = {[SW_HEALTH_WEAK] = _("Tracked weakly"),
                              [SW_HEALTH_RECOVERED] = _("Slipped, found again"),
                              [SW_HEALTH_LOST] = _("Tracking lost")};
    guint count = 0;
    for (int health = SW_HEALTH_WEAK; look->shows_path && health < SW_HEALTH_COUNT; health++) {
        if (scene->has_health[health])
            swatches[count++] = (Swatch){sw_health_colours[health], troubles[health]};
    }
    if (look->shows_path && scene->n_fixes > 0)
        swatches[count++] = (Swatch){SW_FIX_COLOUR, _("GNSS fix")};
    if (look->shows_path && scene->n_refused_fixes > 0)
        swatches[count++] = (Swatch){SW_REFUSED_FIX_COLOUR, _("Refused fix")};
    if (look->shows_removed)
        swatches[count++] =
            (Swatch){SW_REMOVED_COLOUR, is_judged(scene) ? _("Removed on export") : _("Cleaning…")};
    return count;
}

/* NULL if nothing is cut off. */
static char *describe_slice(SwRange slice)
{
    if (isfinite(slice.low) && isfinite(slice.high))
        return g_strdup_printf(_("Slice %.1f to %.1f m"), slice.low, slice.high);
    if (isfinite(slice.low))
        return g_strdup_printf(_("Slice above %.1f m"), slice.low);
    return isfinite(slice.high) ? g_strdup_printf(_("Slice below %.1f m"), slice.high) : NULL;
}

static void add_key(const SwPen *pen, const SwScene *scene, const SwLook *look, double bottom)
{
    gboolean is_comparing = scene->keyframes[0].role != SW_SCENE_MAP;
    Swatch swatches[MAX_SWATCHES];
    guint count = list_swatches(scene, look, is_comparing, swatches);
    g_autofree char *slice = describe_slice(sw_scene_slice(scene, look));
    int width = MAX(LEAST_KEY_WIDTH, slice ? sw_pen_measure(pen, slice) : 0);
    for (guint i = 0; i < count; i++)
        width = MAX(width, SWATCH + sw_pen_measure(pen, swatches[i].meaning));
    double height = LINE * (count + (slice ? 1 : 0) + (is_comparing ? 0 : 3));
    double x = MARGIN + PADDING, y = bottom - MARGIN - PADDING - height;
    add_plate(pen, MARGIN, y - PADDING, width + 2 * PADDING, height + 2 * PADDING);
    if (slice) {
        sw_pen_write(pen, x, y + LINE / 2.0, 0, slice);
        y += LINE;
    }
    for (guint i = 0; i < count; i++, y += LINE) {
        SwPen swatch = {pen->widget, pen->snapshot, sw_rgba(swatches[i].colour)};
        sw_pen_fill(&swatch, x, y + 3, 11, 11);
        sw_pen_write(pen, x + SWATCH, y + LINE / 2.0, 0, swatches[i].meaning);
    }
    if (!is_comparing)
        add_ramp(pen, x, y, width, look->colouring, scene->ranges[look->colouring]);
}

static void add_axes(const SwPen *pen, const SwCamera *camera, double x, double y)
{
    static const struct {
        SwVec3 direction;
        guint32 colour;
        const char *name;
    } axes[] = {{{1, 0, 0}, 0xF66151, "X"}, {{0, 1, 0}, 0x8FF0A4, "Y"}, {{0, 0, 1}, 0x62A0EA, "Z"}};
    SwQuat eye_from_world = sw_quat_inverse(sw_camera_world_from_eye(camera).rotation);
    for (gsize i = 0; i < G_N_ELEMENTS(axes); i++) {
        SwVec3 tip = sw_vec3_scale(sw_quat_apply(eye_from_world, axes[i].direction), AXIS);
        SwPen axis = {pen->widget, pen->snapshot, sw_rgba(axes[i].colour)};
        if (hypot(tip.x, tip.y) < AXIS / 4.0)
            continue;
        sw_pen_line(&axis, x, y, x + 0.7 * tip.x, y - 0.7 * tip.y);
        sw_pen_write(&axis, x + 1.05 * tip.x, y - 1.05 * tip.y, 0.5, axes[i].name);
    }
}

/* With perspective, the scale holds at the depth of the camera's target. */
static void add_bearings(const SwPen *pen, const SwCamera *camera)
{
    double side = 3 * LINE + 2 * PADDING, width = side + LONGEST_SCALE + 2 * PADDING;
    double left = camera->width - MARGIN - width, top = camera->height - MARGIN - side;
    add_plate(pen, left, top, width, side);
    add_axes(pen, camera, left + width - side / 2, top + side / 2);

    double pixel = sw_camera_pixel_size(camera, camera->distance);
    double metres = sw_round_down(LONGEST_SCALE * pixel), length = round(metres / pixel);
    double middle = left + PADDING + LONGEST_SCALE / 2.0, y = round(top + 0.65 * side);
    g_autofree char *text = g_strdup_printf(_("%g m"), metres);
    sw_pen_write(pen, middle, y - 13, 0.5, text);
    double start = round(middle - length / 2);
    sw_pen_fill(pen, start, y, length, 2);
    sw_pen_fill(pen, start, y - 4, 2, 4);
    sw_pen_fill(pen, start + length - 2, y - 4, 2, 4);
}

static void add_names(const SwPen *pen, const SwMap *map, const SwCamera *camera)
{
    SwPen shadow = {pen->widget, pen->snapshot, sw_rgba(SW_BACKGROUND)};
    for (guint i = 0; i < map->n_control_points; i++) {
        const SwControlPoint *point = &map->control_points[i];
        double x = 0, y = 0;
        if (point->keyframe == SW_CONTROL_NOT_PICKED ||
            !sw_camera_project(camera, sw_control_point_locate(point, map), &x, &y) ||
            fabs(x) > camera->width || fabs(y) > camera->height)
            continue;
        sw_pen_write(&shadow, x + 11, y + 1, 0, point->name);
        sw_pen_write(pen, x + 10, y, 0, point->name);
    }
}

void sw_legend_snapshot(GtkWidget *viewer, GtkSnapshot *snapshot, const SwScene *scene,
                        const SwMap *map, const SwLook *look, const SwCamera *camera)
{
    if (scene->extent.radius == 0)
        return;
    SwPen pen = {viewer, snapshot, sw_rgba(SW_WHITE)};
    add_names(&pen, map, camera);
    add_key(&pen, scene, look, camera->height);
    add_bearings(&pen, camera);
}
