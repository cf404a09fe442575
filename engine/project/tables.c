/* The schema, and the rows of the tables that hold the map. */
#include "project/project-private.h"

#define MAX_TIME 1e19 /* a folder's scans may be named in nanoseconds */
#define MAX_INFORMATION 1e100
#define MAX_EDGE_ID (G_MAXINT / 2)

#define EDGE_DEFINITION                                                                            \
    "kind INTEGER, from_keyframe INTEGER, to_keyframe INTEGER, pose BLOB, information BLOB, "      \
    "origin INTEGER, state INTEGER, decided_by INTEGER, overlap REAL, residual REAL, "             \
    "strength REAL, shift REAL, doubt INTEGER, contradicts INTEGER"

/* Clouds and poses have tables of their own, so that opening reads no cloud and a new solution
 * rewrites few pages. */
static const char *const schema[] = {
    ("CREATE TABLE recordings (id INTEGER PRIMARY KEY, relative_path TEXT, absolute_path TEXT, "
     "fingerprint TEXT, format TEXT, sensor TEXT, progress REAL)"),
    "CREATE TABLE settings (recording INTEGER, key TEXT, value TEXT)",
    ("CREATE TABLE keyframes (id INTEGER PRIMARY KEY, recording INTEGER, time REAL, "
     "odometry_pose BLOB, information BLOB, scene_size REAL, voxel REAL, points INTEGER, "
     "low BLOB, high BLOB)"),
    "CREATE TABLE poses (keyframe INTEGER PRIMARY KEY, pose BLOB)",
    "CREATE TABLE places (keyframe INTEGER PRIMARY KEY, ground BLOB, descriptor BLOB)",
    "CREATE TABLE clouds (keyframe INTEGER PRIMARY KEY, data BLOB)",
    ("CREATE TABLE sweeps (id INTEGER PRIMARY KEY, keyframe INTEGER, scan INTEGER, time REAL, "
     "health INTEGER, first_offset REAL, last_offset REAL, knot_count INTEGER, knots BLOB, "
     "spin INTEGER, seam REAL)"),
    "CREATE TABLE edges (id INTEGER PRIMARY KEY, " EDGE_DEFINITION ")",
    ("CREATE TABLE edits (id INTEGER PRIMARY KEY, kind INTEGER, count INTEGER, "
     "subject INTEGER, moves_world INTEGER, undone INTEGER)"),
    ("CREATE TABLE placements (edit INTEGER, is_after INTEGER, world_from_map BLOB, crs TEXT, "
     "PRIMARY KEY (edit, is_after)) WITHOUT ROWID"),
    ("CREATE TABLE control_points (id INTEGER PRIMARY KEY, edit INTEGER, is_after INTEGER, "
     "name TEXT, keyframe INTEGER, position BLOB, surveyed BLOB)"),
    "CREATE TABLE edit_edges (edit INTEGER, is_after INTEGER, id INTEGER, " EDGE_DEFINITION ")",
    "CREATE TABLE warnings (id INTEGER PRIMARY KEY, text TEXT)",
};

gboolean sw_tables_create(SwDatabase *database, GError **error)
{
    SwMap unplaced = {.world_from_map = SW_POSE_IDENTITY};
    return sw_database_run_all(database, schema, G_N_ELEMENTS(schema), error) &&
           sw_placement_store(database, SW_PLACEMENT_NOW, &unplaced, error);
}

static gboolean insert_sweep(SwDatabase *database, int keyframe, const SwSweep *sweep,
                             GError **error)
{
    return sw_database_run(
        database, "INSERT INTO sweeps VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        SW_VALUES(SW_INTEGER(keyframe), SW_INTEGER(sweep->index), SW_NUMBER(sweep->time),
                  SW_INTEGER(sweep->health), SW_NUMBER(sweep->begin), SW_NUMBER(sweep->end),
                  SW_INTEGER(sweep->n_knots), SW_DOUBLES(sweep->knots, sweep->n_knots),
                  SW_INTEGER(sweep->spin.direction), SW_NUMBER(sweep->spin.seam)),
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
    return sw_database_run(project->database, "INSERT INTO clouds VALUES (?, ?)",
                           SW_VALUES(SW_INTEGER(keyframe->id), SW_BYTES(cloud->bytes, cloud->size)),
                           error) &&
           sw_database_run(
               project->database, "INSERT INTO keyframes VALUES (?, 1, ?, ?, ?, ?, ?, ?, ?, ?)",
               SW_VALUES(SW_INTEGER(keyframe->id), SW_NUMBER(keyframe->time),
                         SW_DOUBLES(&keyframe->odometry_from_keyframe, 1),
                         SW_DOUBLES(&keyframe->information, 1), SW_NUMBER(keyframe->scene_size),
                         SW_NUMBER(keyframe->voxel), SW_INTEGER(entry->n_points),
                         SW_DOUBLES(&entry->low, 1), SW_DOUBLES(&entry->high, 1)),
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

static void load_keyframe(SwRow *row, gpointer data)
{
    SwProject *project = data;
    SwKeyframe *keyframe = sw_keyframe_new();
    SwMapKeyframe entry = {keyframe};
    keyframe->id = sw_row_integer(row, project->keyframes->len, project->keyframes->len);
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

static void load_warning(SwRow *row, gpointer data)
{
    SwProject *project = data;
    g_ptr_array_add(project->warnings, g_utf8_make_valid(sw_row_text(row), -1));
}

static const struct {
    const char *table, *sql;
    SwRowFunc load;
} loaders[] = {
    {"keyframes",
     "SELECT id, time, odometry_pose, information, scene_size, voxel, points, low, high, pose "
     "FROM keyframes LEFT JOIN poses ON keyframe = id ORDER BY id",
     load_keyframe},
    {"places", "SELECT keyframe, ground FROM places", load_ground},
    {"clouds", "SELECT keyframe, data FROM clouds LIMIT 0", NULL},
    {"sweeps",
     "SELECT keyframe, scan, time, health, first_offset, last_offset, knot_count, knots, spin, "
     "seam FROM sweeps ORDER BY id",
     load_sweep},
    {"edges", "SELECT " SW_EDGE_COLUMNS " FROM edges ORDER BY id > 0, iif(id > 0, id, -id)",
     load_edge},
    {"edit_edges", "SELECT id FROM edit_edges", load_logged_edge},
    {"warnings", "SELECT text FROM warnings ORDER BY id", load_warning},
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
