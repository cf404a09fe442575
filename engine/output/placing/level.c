/* Without an IMU, the vertical is the axis that surfaces lie along or across. In a built scene
 * three axes do that, so the motion chooses among them: a carrier turns about the vertical and
 * travels across it. */
#include "output/placing/level.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/random.h"
#include "output/placing/facets.h"

#define SURE_PLUMB (0.5 * SW_DEGREE) /* with more doubt, the ground is the better guide */
#define MIN_FACETS 12
#define CANDIDATES 60
#define TOLERANCE (10 * SW_DEGREE) /* within which a facet counts as level or upright */
#define OUTDOORS 8.0               /* a scene size, in metres */
#define MIN_FURNITURE 0.25         /* its depth, in metres */
#define MAX_FURNITURE 1.2
#define NEIGHBOURS 500    /* facets before and after, which are those of a few keyframes */
#define MIN_TRIANGLE 0.01 /* its height against its longest side */

typedef struct {
    const SwMap *map;
    const SwFacet *facets;
    guint n_facets;
} Scene;

/* Turns `axis` to lie along the normals that nearly do, and across those that nearly lie across. */
static SwVec3 refine(const Scene *scene, SwVec3 axis, double tolerance)
{
    double sine = sin(tolerance), cosine = cos(tolerance);
    SwMat3 cost =
        sw_mat3_scale(sw_mat3_outer(axis, axis), -1e-3); /* holds what nothing else does */
    for (guint i = 0; i < scene->n_facets; i++) {
        SwVec3 normal = scene->facets[i].normal;
        double along = fabs(sw_vec3_dot(normal, axis));
        if (along < sine || along > cosine)
            cost = sw_mat3_add(cost,
                               sw_mat3_outer(normal, sw_vec3_scale(normal, along < sine ? 1 : -1)));
    }
    return sw_mat3_eigen(cost).vectors[0];
}

static double share_aligned(const Scene *scene, SwVec3 axis)
{
    guint count = 0;
    for (guint i = 0; i < scene->n_facets; i++) {
        double along = fabs(sw_vec3_dot(scene->facets[i].normal, axis));
        count += along < sin(TOLERANCE) || along > cos(TOLERANCE);
    }
    return (double)count / scene->n_facets;
}

/* The share of the surfaces that face `up`. Near ones count for more, as the ground is near. */
static double share_facing(const Scene *scene, SwVec3 up)
{
    double facing = 0, all = 0;
    for (guint i = 0; i < scene->n_facets; i++) {
        double weight = 1 / (1 + scene->facets[i].distance);
        facing += sw_vec3_dot(scene->facets[i].normal, up) > cos(TOLERANCE) ? weight : 0;
        all += weight;
    }
    return facing / all;
}

/* The mean of `up` as the sensor sees it. Its length is 1 if the sensor only turns about `up`. */
static SwVec3 mean_in_sensor(const SwMap *map, SwVec3 up)
{
    SwVec3 sum = {0};
    for (guint i = 0; i < map->n_keyframes; i++)
        sum = sw_vec3_add(
            sum, sw_quat_apply(sw_quat_inverse(map->keyframes[i].map_from_keyframe.rotation), up));
    return sw_vec3_scale(sum, 1.0 / map->n_keyframes);
}

static double share_climbed(const SwMap *map, SwVec3 axis)
{
    double climbed = 0, travelled = 0;
    for (guint i = 0; i < map->n_keyframes; i++) {
        int predecessor = map->keyframes[i].keyframe->predecessor;
        if (predecessor == SW_NO_KEYFRAME)
            continue;
        SwVec3 step = sw_vec3_sub(map->keyframes[i].map_from_keyframe.translation,
                                  map->keyframes[predecessor].map_from_keyframe.translation);
        climbed += fabs(sw_vec3_dot(step, axis));
        travelled += sw_vec3_norm(step);
    }
    return climbed / (travelled + 1); /* a sensor that stands still says nothing */
}

static double score_axis(const Scene *scene, SwVec3 axis)
{
    SwVec3 in_sensor = mean_in_sensor(scene->map, axis);
    double one_sided =
        fabs(share_facing(scene, axis) - share_facing(scene, sw_vec3_scale(axis, -1)));
    return 2 * share_aligned(scene, axis) + 2 * sw_vec3_norm(in_sensor) -
           share_climbed(scene->map, axis) + one_sided + 0.4 * fabs(in_sensor.z);
}

/* Tries normals, and, for a floor that was hardly seen, the lines in which two walls meet. */
static SwVec3 find_axis(const Scene *scene)
{
    SwRandom random = {0};
    SwVec3 best = {0, 0, 1};
    double best_score = -INFINITY;
    for (int i = 0; i < CANDIDATES; i++) {
        SwVec3 axis = scene->facets[sw_random_index(&random, scene->n_facets)].normal;
        SwVec3 edge =
            sw_vec3_cross(axis, scene->facets[sw_random_index(&random, scene->n_facets)].normal);
        if (i % 2 == 1 && sw_vec3_norm(edge) > 0.5)
            axis = sw_vec3_normalize(edge);
        axis = refine(scene, refine(scene, axis, 2 * TOLERANCE), TOLERANCE);
        double score = score_axis(scene, axis);
        if (score > best_score) {
            best = axis;
            best_score = score;
        }
    }
    return refine(scene, refine(scene, best, TOLERANCE), TOLERANCE / 2);
}

/* Furniture stands on the floor, so the wall behind it shows above it. From -1 to 1: how much more
 * often that is so than the reverse, and near 0 if there are too few cases to trust. */
static double weigh_furniture(const Scene *scene, SwVec3 up)
{
    double above = 0, cases = 0;
    for (guint i = 0; i < scene->n_facets; i++) {
        const SwFacet *front = &scene->facets[i];
        if (fabs(sw_vec3_dot(front->normal, up)) > sin(TOLERANCE))
            continue;
        double sum = 0, count = 0;
        for (guint k = i > NEIGHBOURS ? i - NEIGHBOURS : 0;
             k < MIN(i + NEIGHBOURS, scene->n_facets); k++) {
            SwVec3 offset = sw_vec3_sub(scene->facets[k].centre, front->centre);
            double depth = -sw_vec3_dot(offset, front->normal), rise = sw_vec3_dot(offset, up);
            double aside = sw_vec3_dot(offset, sw_vec3_cross(front->normal, up));
            if (depth < MIN_FURNITURE || depth > MAX_FURNITURE || fabs(aside) > MIN_FURNITURE ||
                sw_vec3_dot(scene->facets[k].normal, front->normal) < cos(TOLERANCE))
                continue;
            sum += rise > 0 ? 1 : -1;
            count++;
        }
        above += sum / MAX(count, 1);
        cases += count > 0;
    }
    return above / (cases + 0.005 * scene->n_facets);
}

/* Outdoors there is no ceiling. Indoors the floor has the furniture, and where that does not tell,
 * the sensor is taken to be more upright than not. */
static SwVec3 point_upwards(const Scene *scene, SwVec3 axis)
{
    const SwMap *map = scene->map;
    double size = 0;
    for (guint i = 0; i < map->n_keyframes; i++)
        size += map->keyframes[i].keyframe->scene_size / map->n_keyframes;
    SwVec3 opposite = sw_vec3_scale(axis, -1);
    double floor = share_facing(scene, axis), ceiling = share_facing(scene, opposite);
    double vote = mean_in_sensor(map, axis).z +
                  2 * (size > OUTDOORS ? (floor - ceiling) / (floor + ceiling + 0.01)
                                       : weigh_furniture(scene, axis));
    return vote >= 0 ? axis : opposite;
}

static SwPose turn_upright(const SwMap *map, SwVec3 up_in_world)
{
    SwVec3 pivot =
        sw_pose_apply(map->world_from_map, map->keyframes[0].map_from_keyframe.translation);
    SwQuat turn = sw_quat_between(up_in_world, sw_vec3(0, 0, 1));
    return sw_pose_compose((SwPose){sw_vec3_sub(pivot, sw_quat_apply(turn, pivot)), turn},
                           map->world_from_map);
}

gboolean sw_level_find_gravity(const SwMap *map, SwVec3 *up)
{
    SwVec3 sum = {0};
    gboolean is_sure = FALSE;
    for (const SwMapKeyframe *entry = map->keyframes; entry < map->keyframes + map->n_keyframes;
         entry++) {
        const SwPlumb *plumb = &entry->keyframe->plumb;
        if (!sw_plumb_is_known(plumb))
            continue;
        SwVec3 own = sw_quat_apply(entry->map_from_keyframe.rotation, plumb->up);
        sum = sw_vec3_add(sum, sw_vec3_scale(own, pow(plumb->deviation, -2)));
        is_sure |= plumb->deviation < SURE_PLUMB;
    }
    *up = sw_vec3_normalize(sum);
    return is_sure;
}

static gboolean find_ground(SwProject *project, const SwMap *map, SwVec3 *up, GError **error)
{
    g_autoptr(GArray) facets = sw_facets_sample(project, map, error);
    if (!facets)
        return FALSE;
    if (facets->len < MIN_FACETS)
        return sw_fail(error, SW_ERROR_FAILED, sw_project_get_path(project),
                       _("no ground was found; level the map by three points"));
    Scene scene = {map, (const SwFacet *)facets->data, facets->len};
    *up = point_upwards(&scene, find_axis(&scene));
    return TRUE;
}

gboolean sw_level_find(SwProject *project, const SwMap *map, SwPose *world_from_map, GError **error)
{
    SwVec3 up;
    if (!sw_level_find_gravity(map, &up) && !find_ground(project, map, &up, error))
        return FALSE;
    *world_from_map = turn_upright(map, sw_quat_apply(map->world_from_map.rotation, up));
    return TRUE;
}

gboolean sw_level_from_points(const SwMap *map, const SwVec3 points[3], SwPose *world_from_map,
                              GError **error)
{
    SwVec3 a = sw_vec3_sub(points[1], points[0]), b = sw_vec3_sub(points[2], points[0]);
    SwVec3 normal = sw_vec3_cross(a, b);
    double longest = MAX(MAX(sw_vec3_norm(a), sw_vec3_norm(b)), sw_vec3_distance(a, b));
    if (map->n_keyframes == 0 || !(sw_vec3_norm(normal) > MIN_TRIANGLE * longest * longest)) {
        g_set_error_literal(error, SW_ERROR, SW_ERROR_FAILED,
                            _("The three points must form a wide triangle in the map"));
        return FALSE;
    }

    /* Far from the points, the path may well pass below their plane. */
    SwVec3 nearest = {INFINITY, 0, 0};
    for (guint i = 0; i < map->n_keyframes; i++) {
        SwVec3 offset = sw_vec3_sub(
            sw_pose_apply(map->world_from_map, map->keyframes[i].map_from_keyframe.translation),
            points[0]);
        if (sw_vec3_norm(offset) < sw_vec3_norm(nearest))
            nearest = offset;
    }
    double side = sw_vec3_dot(nearest, normal) < 0 ? -1 : 1;
    *world_from_map = turn_upright(map, sw_vec3_scale(sw_vec3_normalize(normal), side));
    return TRUE;
}
