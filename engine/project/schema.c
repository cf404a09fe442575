/* The tables of format 1, and the changes that lead from each format to the next.
 *
 * A new project is made by applying every change. An older one is not written to until it is first
 * edited or resumed. Until then it is seen through an overlay: the same changes, made to copies of
 * its tables in SQLite's temporary schema, which lies in memory and is searched first. */
#include "project/project-private.h"

#define EDGE_DEFINITION                                                                            \
    "kind INTEGER, from_keyframe INTEGER, to_keyframe INTEGER, pose BLOB, information BLOB, "      \
    "origin INTEGER, state INTEGER, decided_by INTEGER, overlap REAL, residual REAL, "             \
    "strength REAL, shift REAL, doubt INTEGER, contradicts INTEGER"

/* Clouds and poses have tables of their own, so that opening reads no cloud and a new solution
 * rewrites few pages. */
static const char *const format_1[] = {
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

typedef struct {
    int version; /* the first format that has it */
    const char *in_file;
    const char *copy, *in_overlay, *drop; /* `copy` and `drop` may be NULL */
} Change;

#define COPY(table) "CREATE TEMP TABLE IF NOT EXISTS " table " AS SELECT * FROM main." table
#define DROP(table) "DROP TABLE IF EXISTS temp." table

#define ADD_TABLE(table, columns)                                                                  \
    "CREATE TABLE " table " (" columns ")", NULL, "CREATE TEMP TABLE " table " (" columns ")",     \
        DROP(table)

/* `sql` writes to that table alone. Never use it on `clouds`, which is too large to copy. */
#define CHANGE_TABLE(table, sql) sql, COPY(table), sql, DROP(table)

/* Give the column a DEFAULT for the rows that exist. */
#define ADD_COLUMN(table, column) CHANGE_TABLE(table, "ALTER TABLE " table " ADD COLUMN " column)

/* In order. Those of a released format never change. */
static const Change changes[] = {
    {2, ADD_COLUMN("warnings", "is_note INTEGER DEFAULT 0")},
    /* Format 1 was written in three languages. */
    {2, CHANGE_TABLE("warnings", "UPDATE warnings SET is_note = 1 "
                                 "WHERE text GLOB 'The points carry no times.*' "
                                 "OR text GLOB 'Die Punkte haben keine Zeiten.*' "
                                 "OR text GLOB '点不带时间。*'")},
    /* The scans of format 1 are numbered as the recording's messages are. */
    {2, CHANGE_TABLE("settings", "INSERT INTO settings "
                                 "SELECT id, 'input.gather', 'off' FROM recordings UNION ALL "
                                 "SELECT id, 'input.frame', 'sensor' FROM recordings")},
    {2, ADD_COLUMN("recordings", "steps_were_checked INTEGER DEFAULT 0")},
    {2, ADD_TABLE("dismissals", "id INTEGER PRIMARY KEY, edit INTEGER, kind INTEGER, "
                                "first_scan INTEGER, last_scan INTEGER, is_break INTEGER, "
                                "recording INTEGER")},
    {2, ADD_TABLE("rigs", "keyframe INTEGER PRIMARY KEY, sensors INTEGER, origins BLOB")},
    {2, ADD_TABLE("pose_files", "recording INTEGER PRIMARY KEY, relative_path TEXT")},
    {2, ADD_COLUMN("keyframes", "predecessor INTEGER DEFAULT -1")},
    {2, CHANGE_TABLE("keyframes", "UPDATE keyframes SET predecessor = id - 1")},
    {2, ADD_TABLE("plumbs", "keyframe INTEGER PRIMARY KEY, up BLOB, deviation REAL")},
    {2, ADD_TABLE("imus", "recording INTEGER PRIMARY KEY, stream TEXT, verdict INTEGER, "
                          "accelerometer INTEGER, used_share REAL, sensor_from_imu BLOB, "
                          "time_offset REAL, gyro_scale BLOB, gyro_bias BLOB, force_scale REAL, "
                          "force_bias BLOB, gravity REAL")},
    {2, ADD_TABLE("checkpoint_poses", "keyframe INTEGER PRIMARY KEY, pose BLOB")},
    {2, ADD_TABLE("checkpoint_loops", "id INTEGER PRIMARY KEY, contradicts INTEGER")},
    {2,
     ADD_TABLE("refinements", "edit INTEGER PRIMARY KEY, thickness_before REAL, thickness REAL")},
    {2, ADD_TABLE("corrections", "edit INTEGER, keyframe INTEGER, elevation REAL, "
                                 "segments INTEGER, wobble BLOB")},
    {2, ADD_COLUMN("sweeps", "turn INTEGER DEFAULT 0")},
    {2, ADD_COLUMN("sweeps", "turn_seam REAL DEFAULT 0")},
    {2, ADD_COLUMN("control_points", "is_check INTEGER DEFAULT 0")},
    {2,
     ADD_TABLE("georeferences", "edit INTEGER, is_after INTEGER, projection BLOB, bends INTEGER, "
                                "track INTEGER, antenna_origin INTEGER, antenna BLOB, "
                                "up_origin INTEGER, up BLOB, PRIMARY KEY (edit, is_after)")},
    {2,
     ADD_TABLE("tracks", "id INTEGER PRIMARY KEY, recording INTEGER, name TEXT, heights INTEGER")},
    {2, ADD_TABLE("fixes", "track INTEGER, time REAL, latitude REAL, longitude REAL, height REAL, "
                           "horizontal REAL, vertical REAL")},
    {2, ADD_TABLE("gnss_fit", "name TEXT, heights INTEGER, antenna BLOB, accuracy REAL, "
                              "scatter REAL, firmness BLOB")},
    {2, ADD_TABLE("placed_fixes", "id INTEGER PRIMARY KEY, time REAL, keyframe INTEGER, "
                                  "is_refused INTEGER, position BLOB, residual BLOB")},
};

static gboolean run_if_any(SwDatabase *database, const char *sql, GError **error)
{
    return !sql || sw_database_run(database, sql, NULL, error);
}

gboolean sw_schema_overlay(SwDatabase *database, int version, GError **error)
{
    for (const Change *change = changes; change < changes + G_N_ELEMENTS(changes); change++) {
        if (change->version > version && (!run_if_any(database, change->copy, error) ||
                                          !run_if_any(database, change->in_overlay, error)))
            return FALSE;
    }
    return TRUE;
}

gboolean sw_schema_upgrade(SwDatabase *database, int version, GError **error)
{
    if (version == SW_PROJECT_VERSION)
        return TRUE;
    for (gsize i = 0; i < G_N_ELEMENTS(changes); i++) {
        if (!run_if_any(database, changes[i].drop, error))
            return FALSE;
    }
    for (gsize i = 0; i < G_N_ELEMENTS(changes); i++) {
        if (changes[i].version > version && !run_if_any(database, changes[i].in_file, error))
            return FALSE;
    }
    return sw_database_run(database, "PRAGMA user_version = " G_STRINGIFY(SW_PROJECT_VERSION), NULL,
                           error);
}

gboolean sw_schema_create(SwDatabase *database, GError **error)
{
    SwMap unplaced = {.world_from_map = SW_POSE_IDENTITY};
    return sw_database_run_all(database, format_1, G_N_ELEMENTS(format_1), error) &&
           sw_schema_upgrade(database, 1, error) &&
           sw_placement_store(database, SW_PLACEMENT_NOW, &unplaced, error);
}
