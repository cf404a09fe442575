#include "output/points/map-source.h"

#include "input/elevation.h"
#include "input/rays/specks.h"
#include "odometry/viewpoint.h"
#include "output/cleaning/cleaner.h"
#include "output/points/scan-reader.h"

#define TIME_SLACK 1e-4 /* seconds; a stored point's time is a float */

typedef struct {
    int keyframe;
    const SwSweep *sweep; /* in a full export */
} Part;

struct SwMapSource {
    SwProject *project;
    const SwMap *map;
    const SwExportOptions *options;
    const SwProjection *projection; /* NULL to leave the points in the world */
    GArray *parts;
    SwCleaner *cleaner;  /* or NULL */
    SwScanReader *scans; /* or NULL */
};

gboolean sw_map_time_is_chosen(const SwExportOptions *options, double elapsed)
{
    return elapsed >= options->from - TIME_SLACK &&
           (options->to == 0 || elapsed <= options->to + TIME_SLACK);
}

static SwPose get_world_from_keyframe(const SwMap *map, int keyframe)
{
    return sw_pose_compose(map->world_from_map, map->keyframes[keyframe].map_from_keyframe);
}

static gboolean may_reach_box(const SwMapSource *source, int keyframe)
{
    /* A full scan reaches a little further than what was stored of it. */
    const SwMapKeyframe *entry = &source->map->keyframes[keyframe];
    double radius = sw_vec3_distance(entry->low, entry->high) / 2;
    if (source->scans)
        radius += sw_project_get_source(source->project)->settings.max_range;
    SwVec3 centre = sw_pose_apply(get_world_from_keyframe(source->map, keyframe),
                                  sw_vec3_lerp(entry->low, entry->high, 0.5));
    if (source->projection) {
        SwVec3 units = sw_projection_get_units(source->projection);
        centre = sw_projection_to_grid(source->projection, centre);
        radius *= 2 * sw_projection_get_scale(source->projection) / MIN(units.x, units.z);
    }
    SwVec3 reach = {radius + 1, radius + 1, radius + 1};
    return sw_boxes_meet(source->options->box,
                         (SwBox){sw_vec3_sub(centre, reach), sw_vec3_add(centre, reach)});
}

static void list_parts(SwMapSource *source, int keyframe)
{
    const SwMapKeyframe *entry = &source->map->keyframes[keyframe];
    const GArray *sweeps = entry->keyframe->sweeps;
    for (guint i = 0; i < sweeps->len; i++) {
        Part part = {keyframe, &g_array_index(sweeps, SwSweep, i)};
        if (!sw_map_time_is_chosen(source->options, part.sweep->time - entry->epoch) ||
            (source->scans && part.sweep->health == SW_HEALTH_LOST))
            continue;
        g_array_append_val(source->parts, part);
        if (!source->scans)
            return;
    }
}

SwMapSource *sw_map_source_new(SwProject *project, SwMap *map, const SwExportOptions *options,
                               GCancellable *cancellable, GError **error)
{
    g_autoptr(SwMapSource) source = g_new(SwMapSource, 1);
    *source =
        (SwMapSource){project, map, options, .parts = g_array_new(FALSE, FALSE, sizeof(Part))};
    if (options->format != SW_EXPORT_REPORT &&
        !sw_projection_is_identity(&map->georeference.projection))
        source->projection = &map->georeference.projection;
    if (!options->keep_moving)
        source->cleaner = sw_cleaner_new(project, map);
    if (options->full) {
        source->scans = sw_scan_reader_new(project, options->recording, cancellable, error);
        if (!source->scans)
            return NULL;
    }
    for (guint place = 0; place < map->n_keyframes; place++)
        if (may_reach_box(source, map->order[place]))
            list_parts(source, map->order[place]);
    return g_steal_pointer(&source);
}

void sw_map_source_free(SwMapSource *source)
{
    if (!source)
        return;
    g_array_unref(source->parts);
    sw_cleaner_free(source->cleaner);
    sw_scan_reader_free(source->scans);
    g_free(source);
}

/* Sets a flag for each point of a run whose range from `origin` is not wanted. */
static void flag_ranges(const SwCloud *cloud, guint first, guint end, SwVec3 origin, double nearest,
                        double farthest, guint8 *flags)
{
    for (guint i = first; i < end; i++) {
        SwVec3 ray = sw_vec3_sub(sw_cloud_position(cloud, i), origin);
        double squared = sw_vec3_dot(ray, ray);
        flags[i] = squared < nearest * nearest || squared > farthest * farthest;
    }
}

static double get_max_range(const SwExportOptions *options)
{
    return options->max_range > 0 ? options->max_range : INFINITY;
}

/* Both leave the piece's raw cloud in the keyframe's frame, with what is out of range flagged. */

static gboolean load_stored(const SwMapSource *source, Part part, SwPointPiece *piece,
                            GError **error)
{
    const SwExportOptions *options = source->options;
    const SwKeyframe *keyframe = source->map->keyframes[part.keyframe].keyframe;
    SwCloud *cloud = &piece->raw;
    if (source->cleaner
            ? !sw_cleaner_load_cloud(source->cleaner, part.keyframe, cloud, error)
            : !sw_project_load_map_cloud(source->project, source->map, part.keyframe, cloud, error))
        return FALSE;
    guint8 *flags = g_byte_array_set_size(piece->flags, cloud->count + 1)->data;
    memset(flags, 0, cloud->count);
    if (options->from == 0 && options->to == 0 && options->min_range + options->max_range == 0)
        return TRUE;
    for (guint first = 0, end; first < cloud->count; first = end) {
        end = sw_viewpoint_run_end(cloud, first);
        if (sw_map_time_is_chosen(options,
                                  sw_map_elapsed(source->map, part.keyframe) + cloud->time[first]))
            flag_ranges(cloud, first, end, sw_viewpoint_of(keyframe, cloud, first).translation,
                        options->min_range, get_max_range(options), flags);
        else
            memset(flags + first, 1, end - first);
    }
    return TRUE;
}

/* Leaves of each ring what a keyframe keeps. */
static void reduce_rings(SwCloud *cloud, const SwSensorRig *rig, gboolean cleans)
{
    g_autofree guint8 *specks = cleans ? sw_specks_find(cloud, rig) : NULL;
    for (guint i = 0; i < cloud->count; i++)
        cloud->ring[i] = sw_ring_of_sensor(sw_sensor_rig_sensor_of(rig, cloud, i),
                                           specks && specks[i] ? SW_RING_SPECK : 0);
}

static void deskew_scan(const SwMapSource *source, Part part, SwPointPiece *piece, gboolean cleans)
{
    const SwMapKeyframe *entry = &source->map->keyframes[part.keyframe];
    const SwSensorRig *rig = &entry->keyframe->rig;
    const SwSettings *settings = &sw_project_get_source(source->project)->settings;
    SwCloud *cloud = &piece->raw;
    g_byte_array_set_size(piece->flags, cloud->count);
    reduce_rings(cloud, rig, cleans);
    for (guint first = 0, end; first < cloud->count; first = end) {
        for (end = first + 1; end < cloud->count && cloud->ring[end] == cloud->ring[first];)
            end++;
        flag_ranges(cloud, first, end, sw_sensor_rig_origin_of(rig, cloud, first),
                    MAX(source->options->min_range, settings->min_range),
                    MIN(get_max_range(source->options), settings->max_range), piece->flags->data);
    }
    if (entry->correction.is_made)
        sw_scan_raise_beams(&(SwScan){.cloud = *cloud, .rig = *rig},
                            entry->correction.elevation / SW_DEGREE);
    SwSweep steady = sw_correction_steady(&entry->correction, entry->keyframe, part.sweep);
    sw_sweep_deskew(&steady, cloud);
}

/* Takes the points that are not flagged and lie in the boxes. For the cleaner, the same go to the
 * piece's chosen cloud, with their scan's stamp as their time. */
static void place_points(const SwMapSource *source, Part part, SwPointPiece *piece, gboolean cleans)
{
    SwPose pose = get_world_from_keyframe(source->map, part.keyframe);
    SwMat3 rotation = sw_quat_to_mat3(pose.rotation);
    SwBox box = sw_box_intersect(source->options->box, piece->region);
    double keyframe_time = source->map->keyframes[part.keyframe].keyframe->time;
    double start = source->scans ? part.sweep->time : keyframe_time;

    sw_cloud_reserve(&piece->chosen, piece->raw.count);
    const SwCloud raw = piece->raw, chosen = piece->chosen;
    const guint8 *flags = piece->flags->data;
    SwMapPoint *points = (SwMapPoint *)g_array_set_size(piece->points, raw.count)->data;
    gboolean is_scan = source->scans != NULL;
    guint count = 0;
    for (guint i = 0; i < raw.count; i++) {
        SwVec3 position =
            sw_vec3_add(sw_mat3_apply(rotation, sw_cloud_position(&raw, i)), pose.translation);
        if (source->projection)
            position = sw_projection_to_grid(source->projection, position);
        if (flags[i] || !sw_box_holds(box, position))
            continue;
        if (cleans) {
            chosen.x[count] = raw.x[i];
            chosen.y[count] = raw.y[i];
            chosen.z[count] = raw.z[i];
            chosen.ring[count] = raw.ring[i];
            chosen.time[count] = is_scan ? (float)(start - keyframe_time) : raw.time[i];
        }
        points[count++] = (SwMapPoint){position, start + raw.time[i], raw.intensity[i]};
    }
    piece->chosen.count = cleans ? count : 0;
    g_array_set_size(piece->points, count);
}

static gboolean clean_points(const SwMapSource *source, Part part, SwPointPiece *piece,
                             GError **error)
{
    guint8 *removed = piece->flags->data;
    if (!sw_cleaner_judge(source->cleaner, part.keyframe, &piece->chosen, removed, error))
        return FALSE;
    SwMapPoint *points = (SwMapPoint *)piece->points->data;
    guint kept = 0;
    for (guint i = 0; i < piece->chosen.count; i++) {
        points[kept] = points[i];
        kept += !removed[i];
    }
    g_array_set_size(piece->points, kept);
    return TRUE;
}

static gboolean read_part(gpointer data, SwPointPiece *piece, GError **error)
{
    const SwMapSource *source = data;
    Part part = g_array_index(source->parts, Part, piece->index);
    gboolean cleans = source->cleaner && !piece->is_survey;
    if (source->scans)
        deskew_scan(source, part, piece, cleans);
    else if (!load_stored(source, part, piece, error))
        return FALSE;
    place_points(source, part, piece, cleans);
    return !cleans || clean_points(source, part, piece, error);
}

static gboolean fetch_scan(gpointer data, SwPointPiece *piece, GError **error)
{
    const SwMapSource *source = data;
    const SwSweep *sweep = g_array_index(source->parts, Part, piece->index).sweep;
    return sw_scan_reader_read(source->scans, sweep, &piece->raw, error);
}

SwPointSource sw_map_source_get_points(SwMapSource *source)
{
    return (SwPointSource){source->parts->len, read_part, source,
                           source->scans ? fetch_scan : NULL};
}
