#include "viewer/scene.h"

#include "base/sort.h"
#include "project/parts.h"

/* The colours follow the values only in steps of this share, since each step redraws the map. */
#define RANGE_TOLERANCE 0.1
#define STILL 1e-6   /* metres and radians */
#define NEIGHBOURS 2 /* on either side of a compared keyframe */
#define SAMPLES 4096 /* points that stand for the map */

void sw_scene_clear(SwScene *scene)
{
    for (guint i = 0; i < scene->count; i++)
        sw_tile_free(scene->keyframes[i].tile);
    g_free(scene->keyframes);
    *scene = (SwScene){.revision = scene->revision + 1};
}

static void note_health(SwScene *scene, const GArray *sweeps)
{
    for (guint i = 0; i < sweeps->len; i++)
        scene->has_health[g_array_index(sweeps, SwSweep, i).health] = TRUE;
}

double sw_scene_aim(SwScene *scene, const SwMap *map)
{
    scene->keyframes = g_renew(SwPlacement, scene->keyframes, map->n_keyframes);
    double longest = 0;
    for (guint i = 0; i < map->n_keyframes; i++) {
        SwPlacement *keyframe = &scene->keyframes[i];
        SwPose goal = sw_pose_compose(map->world_from_map, map->keyframes[i].map_from_keyframe);
        if (i >= scene->count) {
            *keyframe = (SwPlacement){.pose = goal, .shown = goal};
            note_health(scene, map->keyframes[i].keyframe->sweeps);
        }
        const SwEdge *step = sw_map_find_edge(map, -(int)i);
        keyframe->tied_to = step && sw_edge_is_trusted(step) ? step->from : SW_NO_KEYFRAME;
        keyframe->time = sw_map_elapsed(map, (int)i);
        keyframe->start = keyframe->pose;
        keyframe->goal = goal;
        longest = fmax(longest, sw_vec3_distance(keyframe->pose.translation, goal.translation));
    }
    scene->count = map->n_keyframes;
    scene->n_fixes = map->gnss ? map->gnss->fixes->len : 0;
    scene->n_refused_fixes = map->gnss ? sw_gnss_fit_count_refused(map->gnss) : 0;
    return longest;
}

/* The steps between two keyframes that are near, and rigidly tied; else G_MAXINT. */
static int count_steps(const SwScene *scene, int a, int b)
{
    int id = MAX(a, b);
    for (int steps = 0; steps <= NEIGHBOURS && id != SW_NO_KEYFRAME; steps++) {
        if (id == MIN(a, b))
            return steps;
        id = scene->keyframes[id].tied_to;
    }
    return G_MAXINT;
}

static SwSceneRole role_of(const SwScene *scene, int keyframe, const SwComparison *comparison)
{
    if (!sw_comparison_is_on(comparison))
        return SW_SCENE_MAP;
    int to_first = count_steps(scene, keyframe, comparison->first),
        to_second = count_steps(scene, keyframe, comparison->second);
    if (MIN(to_first, to_second) > NEIGHBOURS)
        return SW_SCENE_HIDDEN;
    return to_first <= to_second ? SW_SCENE_FIRST : SW_SCENE_SECOND;
}

static void show(SwScene *scene, SwPlacement *keyframe, SwPose pose, SwSceneRole role)
{
    SwPose change = sw_pose_between(keyframe->shown, pose);
    if (role == keyframe->role && sw_vec3_norm(change.translation) < STILL &&
        sw_quat_angle(change.rotation) < STILL)
        return;
    keyframe->shown = pose;
    keyframe->role = role;
    scene->revision++;
}

void sw_scene_arrange(SwScene *scene, double glide, const SwComparison *comparison)
{
    SwPlacement *keyframes = scene->keyframes;
    scene->compares_problem = comparison->is_of_problem;
    for (guint i = 0; i < scene->count; i++)
        keyframes[i].pose = sw_pose_interpolate(keyframes[i].start, keyframes[i].goal, glide);
    for (guint i = 0; i < scene->count; i++) {
        SwSceneRole role = role_of(scene, i, comparison);
        SwPose pose = keyframes[i].pose;
        if (role == SW_SCENE_SECOND) {
            SwPose second =
                sw_pose_compose(keyframes[comparison->first].pose, comparison->first_from_second);
            pose =
                sw_pose_compose(second, sw_pose_between(keyframes[comparison->second].pose, pose));
        }
        show(scene, &keyframes[i], pose, role);
    }
}

void sw_scene_take_tile(SwScene *scene, SwTile *tile)
{
    SwPlacement *keyframe = &scene->keyframes[tile->keyframe];
    scene->revision += keyframe->tile != NULL;
    sw_tile_free(keyframe->tile);
    keyframe->tile = tile;
}

static void measure_extent(SwScene *scene, double reach)
{
    SwVec3 low = scene->keyframes[0].goal.translation, high = low;
    for (guint i = 1; i < scene->count; i++) {
        SwVec3 p = scene->keyframes[i].goal.translation;
        low = sw_vec3(fmin(low.x, p.x), fmin(low.y, p.y), fmin(low.z, p.z));
        high = sw_vec3(fmax(high.x, p.x), fmax(high.y, p.y), fmax(high.z, p.z));
    }
    scene->extent = (SwSphere){sw_vec3_lerp(low, high, 0.5), sw_vec3_distance(low, high) / 2};
    scene->extent.radius = fmax(hypot(scene->extent.radius, 1.5 * reach), 1);
}

/* The values with this share cut off at either end. Sorts them. */
static SwRange middle_of(GArray *values, double tail)
{
    g_array_sort(values, sw_compare_doubles);
    guint skipped = tail * values->len;
    return (SwRange){g_array_index(values, double, skipped),
                     g_array_index(values, double, values->len - 1 - skipped)};
}

static void follow_range(SwScene *scene, SwRange *range, SwRange now, double least_span)
{
    now.low = fmin(now.low, now.high - least_span);
    double change = fabs(now.low - range->low) + fabs(now.high - range->high);
    if (change > RANGE_TOLERANCE * (now.high - now.low)) {
        *range = now;
        scene->revision++;
    }
}

void sw_scene_measure(SwScene *scene, const SwMap *map)
{
    g_autoptr(GArray) heights = g_array_new(FALSE, FALSE, sizeof(double));
    g_autoptr(GArray) intensities = g_array_new(FALSE, FALSE, sizeof(double));
    g_autoptr(GArray) reaches = g_array_new(FALSE, FALSE, sizeof(double));
    guint each = MIN(SAMPLES / (scene->count + 1) + 1, SW_TILE_SAMPLES);
    for (guint i = 0; i < scene->count; i++) {
        const SwTile *tile = scene->keyframes[i].tile;
        for (guint k = 0; tile && k < MIN(each, tile->count); k++) {
            SwVec3 point = sw_tile_position(tile, tile->samples[k]);
            double height = sw_pose_apply(scene->keyframes[i].goal, point).z;
            double intensity = tile->samples[k].intensity * tile->intensity_unit;
            double reach = sw_vec3_norm(point);
            g_array_append_val(heights, height);
            g_array_append_val(intensities, intensity);
            g_array_append_val(reaches, reach);
        }
    }
    if (heights->len == 0)
        return;
    measure_extent(scene, middle_of(reaches, 0.3).high);
    SwRange *ranges = scene->ranges;
    follow_range(scene, &ranges[SW_COLOUR_BY_HEIGHT], middle_of(heights, 0.02), 0.1);
    follow_range(scene, &ranges[SW_COLOUR_BY_INTENSITY], middle_of(intensities, 0.02), 1e-3);
    follow_range(scene, &ranges[SW_COLOUR_BY_TIME], (SwRange){0, map->duration}, 1);
    follow_range(scene, &scene->heights, middle_of(heights, 0.002), 0.1);
}

SwRange sw_scene_slice(const SwScene *scene, const SwLook *look)
{
    double low = scene->heights.low, span = scene->heights.high - low;
    return (SwRange){look->slice.low > 0 ? low + look->slice.low * span : -INFINITY,
                     look->slice.high < 1 ? low + look->slice.high * span : INFINITY};
}
