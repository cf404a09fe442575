#include "project/project-private.h"

typedef struct {
    SwMap map;
    GPtrArray *keyframe_owner;
} OwnedMap;

void sw_map_set_keyframes(SwMap *map, SwMapKeyframe *keyframes, int *order)
{
    map->keyframes = keyframes;
    map->order = order;
    map->n_recordings = 0;
    map->duration = 0;
    for (guint first = 0, place = 0; place < map->n_keyframes; first++) {
        const SwKeyframe *start = keyframes[first].keyframe, *end = start;
        if (start->predecessor != SW_NO_KEYFRAME)
            continue;
        double epoch = start->time - map->duration;
        for (guint id = first; id < map->n_keyframes; id++) {
            if (keyframes[id].keyframe->recording != start->recording)
                continue;
            end = keyframes[id].keyframe;
            keyframes[id].epoch = epoch;
            keyframes[id].place = place;
            order[place++] = (int)id;
        }
        map->duration = g_array_index(end->sweeps, SwSweep, end->sweeps->len - 1).time - epoch;
        map->n_recordings++;
    }
}

int sw_map_walk(const SwMap *map, int keyframe, int steps)
{
    const SwMapKeyframe *start = &map->keyframes[keyframe];
    gint64 place = (gint64)start->place + steps;
    if (place < 0 || place >= map->n_keyframes)
        return SW_NO_KEYFRAME;
    const SwKeyframe *end = map->keyframes[map->order[place]].keyframe;
    return end->recording == start->keyframe->recording ? end->id : SW_NO_KEYFRAME;
}

SwMap *sw_draft_get_map(SwDraft *draft)
{
    const SwProject *project = sw_draft_get_project(draft);
    const GArray *points = draft->control_points, *dismissals = draft->dismissals;
    guint n_keyframes = project->keyframes->len;
    SwMapKeyframe *keyframes = g_new(SwMapKeyframe, n_keyframes);
    OwnedMap *owned = g_atomic_rc_box_new(OwnedMap);
    owned->keyframe_owner = g_ptr_array_ref(project->keyframe_owner);
    owned->map = (SwMap){
        .revision = project->map ? project->map->revision + 1 : 1,
        .n_keyframes = n_keyframes,
        .n_edges = draft->edges->len,
        .edges = g_memdup2(draft->edges->data, draft->edges->len * sizeof(SwEdge)),
        .thickness = draft->thickness,
        .world_from_map = draft->world_from_map,
        .crs = *draft->crs ? g_strdup(draft->crs) : NULL,
        .control_points = g_memdup2(points->data, points->len * sizeof(SwControlPoint)),
        .n_control_points = points->len,
        .georeference = draft->georeference,
        .gnss = sw_gnss_fit_ref(draft->gnss),
        .dismissals = g_memdup2(dismissals->data, dismissals->len * sizeof(SwProblemKey)),
        .n_dismissals = dismissals->len,
        .steps_were_checked = project->steps_were_checked,
        .imu = draft->imu,
        .undo_name = g_strdup(project->undo_name),
        .redo_name = g_strdup(project->redo_name),
    };
    guint n_steps = sw_edges_locate(owned->map.edges, owned->map.n_edges, 1);
    owned->map.n_loops = owned->map.n_edges - n_steps;
    owned->map.loops = owned->map.edges ? owned->map.edges + n_steps : NULL;
    for (guint i = 0; i < n_keyframes; i++) {
        keyframes[i] = g_array_index(project->keyframes, SwMapKeyframe, i);
        keyframes[i].map_from_keyframe = g_array_index(draft->poses, SwPose, i);
        keyframes[i].correction = g_array_index(draft->corrections, SwCorrection, i);
        owned->map.n_scans += keyframes[i].keyframe->sweeps->len;
        owned->map.n_points += keyframes[i].n_points;
    }
    sw_map_set_keyframes(&owned->map, keyframes, g_new(int, n_keyframes));
    return &owned->map;
}

static void clear_map(gpointer data)
{
    OwnedMap *owned = data;
    g_free((gpointer)owned->map.keyframes);
    g_free((gpointer)owned->map.order);
    g_free((gpointer)owned->map.edges);
    g_free((gpointer)owned->map.crs);
    g_free((gpointer)owned->map.control_points);
    g_free((gpointer)owned->map.dismissals);
    g_free((gpointer)owned->map.undo_name);
    g_free((gpointer)owned->map.redo_name);
    sw_gnss_fit_unref(owned->map.gnss);
    g_ptr_array_unref(owned->keyframe_owner);
}

SwMap *sw_map_ref(SwMap *map)
{
    return g_atomic_rc_box_acquire(map);
}

void sw_map_unref(SwMap *map)
{
    if (map)
        g_atomic_rc_box_release_full(map, clear_map);
}

guint sw_edges_locate(const SwEdge *edges, guint count, int id)
{
    guint low = 0;
    guint high = count;
    while (low < high) {
        guint middle = low + (high - low) / 2;
        if (sw_edge_rank(edges[middle].id) < sw_edge_rank(id))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

double sw_map_measure_span(const SwMap *map)
{
    double radius = 0;
    for (const SwMapKeyframe *entry = map->keyframes; entry < map->keyframes + map->n_keyframes;
         entry++)
        radius = fmax(radius, sw_vec3_norm(entry->map_from_keyframe.translation) +
                                  sw_vec3_norm(entry->low) + sw_vec3_norm(entry->high));
    return 2 * radius;
}

double sw_map_get_elevation(const SwMap *map, int recording)
{
    for (guint id = 0; id < map->n_keyframes; id++) {
        const SwMapKeyframe *entry = &map->keyframes[id];
        if (entry->keyframe->recording == recording && entry->correction.is_made)
            return entry->correction.elevation;
    }
    return NAN;
}

const SwEdge *sw_map_find_edge(const SwMap *map, int id)
{
    guint at = sw_edges_locate(map->edges, map->n_edges, id);
    return at < map->n_edges && map->edges[at].id == id ? &map->edges[at] : NULL;
}

GArray *sw_map_copy_poses(const SwMap *map)
{
    GArray *poses = g_array_sized_new(FALSE, FALSE, sizeof(SwPose), map->n_keyframes);
    for (guint id = 0; id < map->n_keyframes; id++)
        g_array_append_vals(poses, &map->keyframes[id].map_from_keyframe, 1);
    return poses;
}

GArray *sw_map_copy_edges(const SwMap *map)
{
    return g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(SwEdge)), map->edges, map->n_edges);
}

GArray *sw_map_compute_path(const SwMap *map)
{
    GArray *path = g_array_sized_new(FALSE, FALSE, sizeof(SwPathPoint), map->n_scans);
    SwVec3 before = {0};
    for (guint place = 0; place < map->n_keyframes; place++) {
        const SwMapKeyframe *entry = &map->keyframes[map->order[place]];
        for (guint i = 0; i < entry->keyframe->sweeps->len; i++) {
            const SwSweep *sweep = &g_array_index(entry->keyframe->sweeps, SwSweep, i);
            SwSweep steady = sw_correction_steady(&entry->correction, entry->keyframe, sweep);
            SwPose pose = sw_pose_compose(entry->map_from_keyframe, sw_sweep_pose_at(&steady, 0));
            SwPathPoint point = {sweep->time, sweep->time - entry->epoch, pose, sweep->health,
                                 map->order[place]};
            point.is_first = i == 0 && entry->keyframe->predecessor == SW_NO_KEYFRAME;
            point.step = point.is_first ? 0 : sw_vec3_distance(before, pose.translation);
            before = pose.translation;
            g_array_append_val(path, point);
        }
    }
    return path;
}
