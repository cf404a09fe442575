/* The rows of the tables that hold the map. */
#include "project/project-private.h"

#define MAX_TIME 1e19 /* a folder's scans may be named in nanoseconds */
#define MAX_INFORMATION 1e100
#define MAX_EDGE_ID (G_MAXINT / 2)

static gboolean insert_sweep(SwDatabase *database, int keyframe, const SwSweep *sweep,
                             GError **error)
{
    return sw_database_run(
        database, "INSERT INTO sweeps VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        SW_VALUES(SW_INTEGER(keyframe), SW_INTEGER(sweep->index), SW_NUMBER(sweep->time),
                  SW_INTEGER(sweep->health), SW_NUMBER(sweep->begin), SW_NUMBER(sweep->end),
                  SW_INTEGER(sweep->n_knots), SW_DOUBLES(sweep->knots, sweep->n_knots),
                  SW_INTEGER(sweep->spin.direction), SW_NUMBER(sweep->spin.seam),
                  SW_INTEGER(sweep->turn.direction), SW_NUMBER(sweep->turn.seam)),
        error);
}

static gboolean insert_rig(SwDatabase *database, const SwKeyframe *keyframe, GError **error)
{
    guint count = sw_sensor_rig_count(&keyframe->rig);
    return sw_sensor_rig_is_plain(&keyframe->rig) ||
           sw_database_run(database, "INSERT INTO rigs VALUES (?, ?, ?)",
                           SW_VALUES(SW_INTEGER(keyframe->id), SW_INTEGER(count),
                                     SW_DOUBLES(keyframe->rig.origins, count)),
                           error);
}

static gboolean insert_plumb(SwDatabase *database, const SwKeyframe *keyframe, GError **error)
{
    const SwPlumb *plumb = &keyframe->plumb;
    return !sw_plumb_is_known(plumb) ||
           sw_database_run(database, "INSERT INTO plumbs VALUES (?, ?, ?)",
                           SW_VALUES(SW_INTEGER(keyframe->id), SW_DOUBLES(&plumb->up, 1),
                                     SW_NUMBER(MIN(plumb->deviation, G_PI))),
                           error);
}

gboolean sw_tables_insert_keyframe(SwProject *project, const SwMapKeyframe *entry,
                                   const SwPackedCloud *cloud, GError **error)
{
    const SwKeyframe *keyframe = entry->keyframe;
    for (guint i = 0; i < keyframe->sweeps->len; i++) {
        if (!insert_sweep(project->database, keyframe->id,
                          &g_array_index(keyframe->sweeps, SwSweep, i), error))
            return FALSE;
    }
    return insert_rig(project->database, keyframe, error) &&
           insert_plumb(project->database, keyframe, error) &&
           sw_database_run(project->database, "INSERT INTO clouds VALUES (?, ?)",
                           SW_VALUES(SW_INTEGER(keyframe->id), SW_BYTES(cloud->bytes, cloud->size)),
                           error) &&
           sw_database_run(
               project->database, "INSERT INTO keyframes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
               SW_VALUES(SW_INTEGER(keyframe->id), SW_INTEGER(keyframe->recording),
                         SW_NUMBER(keyframe->time),
                         SW_DOUBLES(&keyframe->odometry_from_keyframe, 1),
                         SW_DOUBLES(&keyframe->information, 1), SW_NUMBER(keyframe->scene_size),
                         SW_NUMBER(keyframe->voxel), SW_INTEGER(entry->n_points),
                         SW_DOUBLES(&entry->low, 1), SW_DOUBLES(&entry->high, 1),
                         SW_INTEGER(keyframe->predecessor)),
               error);
}

gboolean sw_tables_write_edge(SwDatabase *database, const char *sql, const SwEdge *edge,
                              GError **error)
{
    return sw_database_run(
        database, sql,
        SW_VALUES(SW_INTEGER(edge->id), SW_INTEGER(edge->kind), SW_INTEGER(edge->from),
                  SW_INTEGER(edge->to), SW_DOUBLES(&edge->from_from_to, 1),
                  SW_DOUBLES(&edge->information, 1), SW_INTEGER(edge->origin),
                  SW_INTEGER(edge->state), SW_INTEGER(edge->decided_by), SW_NUMBER(edge->overlap),
                  SW_NUMBER(edge->residual), SW_NUMBER(edge->strength), SW_NUMBER(edge->shift),
                  SW_INTEGER(edge->doubt), SW_INTEGER(edge->contradicts != FALSE)),
        error);
}

SwEdge sw_tables_read_edge(SwRow *row, guint n_keyframes)
{
    SwEdge edge = {0};
    edge.id = sw_row_integer(row, -MAX_EDGE_ID, MAX_EDGE_ID);
    edge.kind = sw_row_integer(row, SW_EDGE_ODOMETRY, SW_EDGE_LOOP);
    edge.from = sw_row_integer(row, 0, (gint64)n_keyframes - 1);
    edge.to = sw_row_integer(row, edge.from + 1, (gint64)n_keyframes - 1);
    sw_row_require(row, edge.kind == SW_EDGE_LOOP ? edge.id > 0 : edge.id == -edge.to);
    sw_row_poses(row, &edge.from_from_to, 1);
    sw_row_doubles(row, &edge.information, sizeof edge.information, MAX_INFORMATION);
    edge.origin = sw_row_integer(row, SW_EDGE_AUTOMATIC, SW_EDGE_MANUAL);
    edge.state = sw_row_integer(row, SW_EDGE_PROPOSED, SW_EDGE_REJECTED);
    edge.decided_by = sw_row_integer(row, SW_DECIDED_BY_PROGRAM, SW_DECIDED_BY_PERSON);
    edge.overlap = sw_row_number(row, 0, 1);
    edge.residual = sw_row_number(row, 0, SW_MAX_LENGTH);
    edge.strength = sw_row_number(row, -1, 1); /* an eigenvalue, which may round below zero */
    edge.shift = sw_row_number(row, 0, SW_MAX_LENGTH);
    edge.doubt = sw_row_integer(row, SW_DOUBT_NONE, SW_DOUBT_COUNT - 1);
    edge.contradicts = sw_row_integer(row, FALSE, TRUE);
    return edge;
}

int sw_tables_find_latest(const SwProject *project, int recording)
{
    for (guint id = project->keyframes->len; id-- > 0;) {
        if (g_array_index(project->keyframes, SwMapKeyframe, id).keyframe->recording == recording)
            return (int)id;
    }
    return SW_NO_KEYFRAME;
}

static void load_keyframe(SwRow *row, gpointer data)
{
    SwProject *project = data;
    SwKeyframe *keyframe = sw_keyframe_new();
    SwMapKeyframe entry = {keyframe};
    keyframe->id = sw_row_integer(row, project->keyframes->len, project->keyframes->len);
    keyframe->recording = sw_row_integer(row, SW_FIRST_RECORDING, G_MAXINT);
    int latest = sw_tables_find_latest(project, keyframe->recording);
    keyframe->predecessor = sw_row_integer(row, latest, latest);
    keyframe->time = sw_row_number(row, -MAX_TIME, MAX_TIME);
    sw_row_poses(row, &keyframe->odometry_from_keyframe, 1);
    sw_row_doubles(row, &keyframe->information, sizeof keyframe->information, MAX_INFORMATION);
    keyframe->scene_size = sw_row_number(row, 0, SW_MAX_LENGTH);
    keyframe->voxel = sw_row_number(row, 0, SW_MAX_LENGTH);
    entry.n_points = sw_row_integer(row, 0, SW_PACKED_MAX_POINTS);
    sw_row_doubles(row, &entry.low, sizeof entry.low, SW_MAX_LENGTH);
    sw_row_doubles(row, &entry.high, sizeof entry.high, SW_MAX_LENGTH);
    sw_row_poses(row, &entry.map_from_keyframe, 1);
    g_ptr_array_add(project->keyframe_owner, keyframe);
    g_array_append_val(project->keyframes, entry);
    g_array_append_val(project->draft.poses, entry.map_from_keyframe);
    g_array_set_size(project->draft.grounds, project->keyframes->len);
}

static void load_ground(SwRow *row, gpointer data)
{
    GArray *grounds = ((SwProject *)data)->draft.grounds;
    guint id = sw_row_integer(row, 0, (gint64)grounds->len - 1);
    SwGround ground;
    sw_row_doubles(row, &ground, sizeof ground, SW_MAX_LENGTH);
    sw_row_require(row,
                   !sw_ground_was_seen(&ground) || fabs(sw_vec3_norm(ground.normal) - 1) < 1e-3);
    if (id < grounds->len)
        g_array_index(grounds, SwGround, id) = ground;
}

static void load_rig(SwRow *row, gpointer data)
{
    SwProject *project = data;
    guint id = sw_row_integer(row, 0, (gint64)project->keyframes->len - 1);
    SwSensorRig rig = {sw_row_integer(row, 1, SW_MAX_SENSORS)};
    sw_row_doubles(row, rig.origins, rig.count * sizeof *rig.origins, SW_MAX_LENGTH);
    if (id < project->keyframes->len)
        ((SwKeyframe *)g_ptr_array_index(project->keyframe_owner, id))->rig = rig;
}

static void load_plumb(SwRow *row, gpointer data)
{
    SwProject *project = data;
    guint id = sw_row_integer(row, 0, (gint64)project->keyframes->len - 1);
    SwPlumb plumb;
    sw_row_doubles(row, &plumb.up, sizeof plumb.up, 2);
    sw_row_require(row, fabs(sw_vec3_norm(plumb.up) - 1) < 1e-3);
    plumb.deviation = sw_row_number(row, 1e-9, G_PI);
    if (id < project->keyframes->len)
        ((SwKeyframe *)g_ptr_array_index(project->keyframe_owner, id))->plumb = plumb;
}

static void load_sweep(SwRow *row, gpointer data)
{
    SwProject *project = data;
    guint id = sw_row_integer(row, 0, (gint64)project->keyframes->len - 1);
    SwSweep sweep = {0};
    sweep.index = sw_row_integer(row, 0, G_MAXINT64);
    sweep.time = sw_row_number(row, -MAX_TIME, MAX_TIME);
    sweep.health = sw_row_integer(row, SW_HEALTH_GOOD, SW_HEALTH_COUNT - 1);
    sweep.begin = sw_row_number(row, -MAX_TIME, MAX_TIME);
    sweep.end = sw_row_number(row, -MAX_TIME, MAX_TIME);
    sweep.n_knots = sw_row_integer(row, 1, SW_SWEEP_MAX_KNOTS);
    sw_row_poses(row, sweep.knots, sweep.n_knots);
    sweep.spin.direction = sw_row_integer(row, -1, 1);
    sweep.spin.seam = sw_row_number(row, -4 * G_PI, 4 * G_PI);
    sweep.turn.direction = sw_row_integer(row, -1, 1);
    sweep.turn.seam = sw_row_number(row, -4 * G_PI, 4 * G_PI);
    if (id < project->keyframes->len) {
        SwKeyframe *keyframe = g_ptr_array_index(project->keyframe_owner, id);
        g_array_append_val(keyframe->sweeps, sweep);
    }
}

static void load_edge(SwRow *row, gpointer data)
{
    SwProject *project = data;
    SwEdge edge = sw_tables_read_edge(row, project->keyframes->len);
    GArray *edges = project->draft.edges;
    sw_row_require(row,
                   sw_edges_locate((const SwEdge *)edges->data, edges->len, edge.id) == edges->len);
    project->next_loop_id = MAX(project->next_loop_id, edge.id + 1);
    g_array_append_val(edges, edge);
}

static void load_logged_edge(SwRow *row, gpointer data)
{
    SwProject *project = data;
    int id = sw_row_integer(row, -MAX_EDGE_ID, MAX_EDGE_ID);
    project->next_loop_id = MAX(project->next_loop_id, id + 1);
}

static const struct {
    const char *table, *sql;
    SwRowFunc load;
} loaders[] = {
    {"keyframes",
     "SELECT id, recording, predecessor, time, odometry_pose, information, scene_size, voxel, "
     "points, low, high, pose FROM keyframes LEFT JOIN poses ON keyframe = id ORDER BY id",
     load_keyframe},
    {"places", "SELECT keyframe, ground FROM places", load_ground},
    {"rigs", "SELECT keyframe, sensors, origins FROM rigs", load_rig},
    {"plumbs", "SELECT keyframe, up, deviation FROM plumbs", load_plumb},
    {"clouds", "SELECT keyframe, data FROM clouds LIMIT 0", NULL},
    {"sweeps",
     "SELECT keyframe, scan, time, health, first_offset, last_offset, knot_count, knots, spin, "
     "seam, turn, turn_seam FROM sweeps ORDER BY id",
     load_sweep},
    {"edges", "SELECT " SW_EDGE_COLUMNS " FROM edges ORDER BY id > 0, iif(id > 0, id, -id)",
     load_edge},
    {"edit_edges", "SELECT id FROM edit_edges", load_logged_edge},
};

gboolean sw_tables_load(SwProject *project, GError **error)
{
    project->next_loop_id = 1;
    for (gsize i = 0; i < G_N_ELEMENTS(loaders); i++) {
        if (!sw_database_query(project->database, loaders[i].table, loaders[i].sql, NULL,
                               loaders[i].load, project, error))
            return FALSE;
    }
    for (guint id = 0; id < project->keyframes->len; id++) {
        if (g_array_index(project->keyframes, SwMapKeyframe, id).keyframe->sweeps->len == 0)
            return sw_database_fail_table(project->database, "sweeps", error);
    }
    return TRUE;
}
