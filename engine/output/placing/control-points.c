#include "output/placing/control-points.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/length-units.h"
#include "base/moments.h"
#include "base/rigid-fit.h"
#include "output/box.h"

#define PICK_MARGIN 1.0 /* metres around a keyframe's cloud */
#define LINE_SLIMNESS                                                                              \
    0.02 /* points within this share of their length of a line cannot fix a roll */
#define CLEARLY_BETTER 3.0 /* a ratio of residuals */
#define PICK_ERROR 0.1     /* metres; residuals below this tell no fit from another */
#define OTHER_SCALE 0.05   /* no projection stretches, and no map shrinks, by this much */
#define POOR_RMS 0.2       /* metres */
#define POOR_RESIDUAL 0.5

void sw_control_point_set_name(SwControlPoint *point, const char *name)
{
    g_autofree char *valid = g_utf8_make_valid(name, -1);
    for (char *c = valid; *c; c++)
        *c = g_ascii_iscntrl(*c) ? ' ' : *c;
    const char *end;
    g_utf8_validate_len(valid, MIN(strlen(valid), sizeof point->name - 1), &end);
    memset(point->name, 0, sizeof point->name);
    memcpy(point->name, valid, end - valid);
}

gboolean sw_control_point_pick(SwControlPoint *point, const SwMap *map, SwVec3 in_world)
{
    SwVec3 in_map = sw_pose_apply(sw_pose_inverse(map->world_from_map), in_world);
    SwVec3 margin = {PICK_MARGIN, PICK_MARGIN, PICK_MARGIN};
    double nearest = INFINITY;
    for (guint i = 0; i < map->n_keyframes; i++) {
        const SwMapKeyframe *entry = &map->keyframes[i];
        SwVec3 local = sw_pose_apply(sw_pose_inverse(entry->map_from_keyframe), in_map);
        SwBox reach = {sw_vec3_sub(entry->low, margin), sw_vec3_add(entry->high, margin)};
        if (sw_box_holds(reach, local) && sw_vec3_norm(local) < nearest) {
            nearest = sw_vec3_norm(local);
            point->keyframe = (int)i;
            point->in_keyframe = local;
        }
    }
    return isfinite(nearest);
}

SwVec3 sw_control_point_locate(const SwControlPoint *point, const SwMap *map)
{
    g_assert(point->keyframe >= 0 && (guint)point->keyframe < map->n_keyframes);
    SwPose map_from_keyframe = map->keyframes[point->keyframe].map_from_keyframe;
    return sw_pose_apply(map->world_from_map, sw_pose_apply(map_from_keyframe, point->in_keyframe));
}

SwVec3 sw_control_point_residual(const SwControlPoint *point, const SwMap *map)
{
    return sw_vec3_sub(sw_control_point_locate(point, map), sw_map_from_grid(map, point->surveyed));
}

/* Points in the world, as the map has them and as they were surveyed. */
typedef struct {
    SwVec3 *mapped, *surveyed;
    guint count;
} Pairs;

static Pairs pair_up(const SwControlPoint *points, guint count, const SwMap *map,
                     gboolean of_checks)
{
    Pairs pairs = {g_new(SwVec3, count), g_new(SwVec3, count)};
    for (guint i = 0; i < count; i++) {
        if (!sw_control_point_is_picked(&points[i]) || points[i].is_check != of_checks)
            continue;
        pairs.mapped[pairs.count] = sw_control_point_locate(&points[i], map);
        pairs.surveyed[pairs.count++] = sw_map_from_grid(map, points[i].surveyed);
    }
    return pairs;
}

static void pairs_clear(Pairs *pairs)
{
    g_free(pairs->mapped);
    g_free(pairs->surveyed);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Pairs, pairs_clear)

static double rms_after(const Pairs *pairs, SwPose move)
{
    double sum = 0;
    for (guint i = 0; i < pairs->count; i++)
        sum += pow(sw_vec3_distance(sw_pose_apply(move, pairs->mapped[i]), pairs->surveyed[i]), 2);
    return sqrt(sum / pairs->count);
}

static double measure_rms(const SwControlPoint *points, guint count, const SwMap *map,
                          gboolean of_checks)
{
    g_auto(Pairs) pairs = pair_up(points, count, map, of_checks);
    return pairs.count > 0 ? rms_after(&pairs, SW_POSE_IDENTITY) : NAN;
}

double sw_control_points_rms(const SwControlPoint *points, guint count, const SwMap *map)
{
    return measure_rms(points, count, map, FALSE);
}

double sw_control_points_check_rms(const SwControlPoint *points, guint count, const SwMap *map)
{
    return measure_rms(points, count, map, TRUE);
}

guint sw_control_points_count_fitted(const SwControlPoint *points, guint count)
{
    guint fitted = 0;
    for (guint i = 0; i < count; i++)
        fitted += sw_control_point_is_fitted(&points[i]);
    return fitted;
}

const SwControlPoint *sw_control_points_find_worst(const SwControlPoint *points, guint count,
                                                   const SwMap *map, double *largest)
{
    const SwControlPoint *worst = NULL;
    *largest = 0;
    for (guint i = 0; i < count; i++) {
        double residual = sw_control_point_is_picked(&points[i])
                              ? sw_vec3_norm(sw_control_point_residual(&points[i], map))
                              : 0;
        if (residual > *largest) {
            *largest = residual;
            worst = &points[i];
        }
    }
    return worst;
}

char *sw_control_points_doubt(const SwControlPoint *points, guint count, const SwMap *map)
{
    double largest = 0;
    const SwControlPoint *worst = sw_control_points_find_worst(points, count, map, &largest);
    double rms =
        fmax(measure_rms(points, count, map, FALSE), measure_rms(points, count, map, TRUE));
    if (!worst || (rms <= POOR_RMS && largest <= POOR_RESIDUAL))
        return NULL;
    return g_strdup_printf(_("The map fits the control points poorly: by %.2f m (RMS), and “%s” by "
                             "%.2f m. Check their coordinates and where they were picked, then "
                             "the map’s loops"),
                           rms, worst->name, largest);
}

static SwMoments moments_of(const SwVec3 *points, guint count)
{
    SwMoments moments = {0};
    for (guint i = 0; i < count; i++)
        sw_moments_add(&moments, points[i]);
    return moments;
}

static SwPose fit_about_vertical(const Pairs *pairs, SwVec3 mapped_mean, SwVec3 surveyed_mean)
{
    double sine = 0, cosine = 0;
    for (guint i = 0; i < pairs->count; i++) {
        SwVec3 from = sw_vec3_sub(pairs->mapped[i], mapped_mean);
        SwVec3 to = sw_vec3_sub(pairs->surveyed[i], surveyed_mean);
        sine += from.x * to.y - from.y * to.x;
        cosine += from.x * to.x + from.y * to.y;
    }
    SwQuat turn = sw_quat_from_euler(0, 0, atan2(sine, cosine));
    return (SwPose){sw_vec3_sub(surveyed_mean, sw_quat_apply(turn, mapped_mean)), turn};
}

/* Points in one plane fit their mirror image perfectly, by turning the map over. So a fit that does
 * so must be clearly better than the one with easting and northing swapped. Swaps them for good. */
static gboolean check_handedness(Pairs *pairs, SwPose move, GError **error)
{
    double rms = rms_after(pairs, move);
    for (SwVec3 *point = pairs->surveyed; point < pairs->surveyed + pairs->count; point++)
        *point = sw_vec3(point->y, point->x, point->z);
    double swapped = rms_after(pairs, sw_rigid_fit(pairs->surveyed, pairs->mapped, pairs->count));
    gboolean turns_over = sw_quat_apply(move.rotation, sw_vec3(0, 0, 1)).z < -0.5;

    const char *fault = NULL;
    if (rms > CLEARLY_BETTER * MAX(swapped, PICK_ERROR))
        fault = _("The control points are a mirror image of the map: swap easting and northing");
    else if (turns_over && swapped <= CLEARLY_BETTER * MAX(rms, PICK_ERROR))
        fault = _("The control points would turn the map upside down: swap easting and northing, "
                  "or level the map first if it is upside down now");
    if (fault)
        g_set_error_literal(error, SW_ERROR, SW_ERROR_FAILED, fault);
    return !fault;
}

static double spread_of(const SwMoments *moments)
{
    SwMat3 covariance = sw_moments_covariance(moments);
    return sqrt(covariance.m[0][0] + covariance.m[1][1] + covariance.m[2][2]);
}

/* The rigid fit's rotation is also that of the best fit with a scale. Two points fit any scale, so
 * for them it must be a known unit's. */
static gboolean check_scale(const Pairs *pairs, double system_unit, GError **error)
{
    SwMoments mapped = moments_of(pairs->mapped, pairs->count);
    SwMoments surveyed = moments_of(pairs->surveyed, pairs->count);
    double scale = spread_of(&surveyed) / spread_of(&mapped);
    if (!isfinite(scale) || scale == 0 || fabs(scale - 1) < OTHER_SCALE)
        return TRUE;
    SwPose move = sw_rigid_fit(pairs->surveyed, pairs->mapped, pairs->count);
    double squares = 0;
    for (guint i = 0; i < pairs->count; i++) {
        SwVec3 from = sw_vec3_sub(pairs->mapped[i], sw_moments_mean(&mapped));
        SwVec3 to = sw_vec3_sub(pairs->surveyed[i], sw_moments_mean(&surveyed));
        squares +=
            pow(sw_vec3_distance(sw_vec3_scale(sw_quat_apply(move.rotation, from), scale), to), 2);
    }
    const SwLengthUnit *unit = sw_length_unit_find(system_unit / scale);
    gboolean are_metres = fabs(system_unit / scale - 1) < OTHER_SCALE;
    double scaled_rms = sqrt(squares / pairs->count);
    if ((!unit && !are_metres && pairs->count < 3) ||
        rms_after(pairs, move) <= CLEARLY_BETTER * MAX(scaled_rms, PICK_ERROR))
        return TRUE;
    if (system_unit != 1)
        g_set_error(error, SW_ERROR, SW_ERROR_FAILED,
                    _("The control points have %.4g times the map’s scale. Give them in the unit "
                      "of the coordinate system, which is %.4g m long"),
                    scale, system_unit);
    else if (unit)
        g_set_error(error, SW_ERROR, SW_ERROR_FAILED,
                    _("The control points have %.4g times the map’s scale: they seem to be in %s. "
                      "Give them in metres, or name a coordinate system that has their unit"),
                    scale, _(unit->name));
    else
        g_set_error(error, SW_ERROR, SW_ERROR_FAILED,
                    _("The control points have %.4g times the map’s scale. Give them as easting, "
                      "northing and height in metres"),
                    scale);
    return FALSE;
}

gboolean sw_control_points_fit(const SwControlPoint *points, guint count, const SwMap *map,
                               SwPose *world_from_map, GError **error)
{
    g_auto(Pairs) pairs = pair_up(points, count, map, FALSE);
    if (pairs.count == 0) {
        g_set_error_literal(error, SW_ERROR, SW_ERROR_FAILED,
                            _("No control point has been picked in the map"));
        return FALSE;
    }
    if (!check_scale(&pairs, sw_projection_get_units(&map->georeference.projection).x, error))
        return FALSE;
    SwMoments mapped = moments_of(pairs.mapped, pairs.count);
    SwMoments surveyed = moments_of(pairs.surveyed, pairs.count);
    SwEigen3 spread = sw_mat3_eigen(sw_moments_covariance(&surveyed));

    SwPose move;
    if (spread.values[1] <= LINE_SLIMNESS * LINE_SLIMNESS * spread.values[2]) {
        move = fit_about_vertical(&pairs, sw_moments_mean(&mapped), sw_moments_mean(&surveyed));
    } else {
        move = sw_rigid_fit(pairs.surveyed, pairs.mapped, pairs.count);
        if (!check_handedness(&pairs, move, error))
            return FALSE;
    }
    *world_from_map = sw_pose_compose(move, map->world_from_map);
    return TRUE;
}
