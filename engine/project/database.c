#include "project/database.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/write-ahead-log.h"

#define BUSY_MILLISECONDS 5000

struct SwDatabase {
    char *shown_path;
    GMutex mutex;
    sqlite3 *handle;        /* NULL once closed */
    GHashTable *statements; /* by the address of their text */
    gboolean in_transaction;
    gboolean can_log;
};

struct SwRow {
    sqlite3_stmt *statement;
    int column;
    gboolean sound;
};

static gboolean fail(const SwDatabase *database, int status, GError **error)
{
    const char *path = database->shown_path;
    const char *detail = sqlite3_errmsg(database->handle);
    switch (status) {
    case SQLITE_NOTADB:
        return sw_fail(error, SW_ERROR_UNSUPPORTED, path, _("this is not a Scanweave project"));
    case SQLITE_CORRUPT:
    case SQLITE_CONSTRAINT:
    case SQLITE_MISMATCH:
    case SQLITE_ERROR:
        return sw_fail(error, SW_ERROR_DAMAGED, path, _("the project is damaged (%s)"), detail);
    case SQLITE_RANGE:
        return sw_fail(error, SW_ERROR_FAILED, path,
                       _("a result is not a finite number, and has not been stored"));
    case SQLITE_FULL:
        return sw_fail(error, SW_ERROR_IO, path, _("the disk is full"));
    case SQLITE_BUSY:
        return sw_fail(error, SW_ERROR_IO, path, _("another program has locked the project"));
    default: {
        int cause = status == SQLITE_IOERR || status == SQLITE_CANTOPEN
                        ? sqlite3_system_errno(database->handle)
                        : 0;
        return sw_fail(error, SW_ERROR_IO, path, _("cannot read or write the project: %s"),
                       cause ? g_strerror(cause) : detail);
    }
    }
}

gboolean sw_database_fail_table(const SwDatabase *database, const char *table, GError **error)
{
    return sw_fail(error, SW_ERROR_DAMAGED, database->shown_path,
                   _("the project is damaged (wrong or missing values in the table “%s”)"), table);
}

static void finalize_statement(gpointer statement)
{
    sqlite3_finalize(statement);
}

static gboolean has_companion(const char *path, const char *suffix)
{
    g_autofree char *companion = g_strconcat(path, suffix, NULL);
    return g_file_test(companion, G_FILE_TEST_EXISTS);
}

static int open_handle(const char *path, SwDatabaseMode mode, sqlite3 **handle)
{
    const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX;
    if (!path)
        return sqlite3_open_v2(":memory:", handle, flags, NULL);
    /* A reader beside a writer may be the last to leave, and then has the log to clear away. */
    const char *options = "mode=rw";
    if (mode == SW_DATABASE_PROTECTED) {
        if (has_companion(path, "-wal"))
            return sw_wal_open_reader(path, handle);
        options = has_companion(path, "-journal") ? "mode=ro" : "mode=ro&immutable=1";
    }
    g_autofree char *escaped = g_uri_escape_string(path, "/", FALSE);
    g_autofree char *uri = g_strconcat("file://", escaped, "?", options, NULL);
    return sqlite3_open_v2(uri, handle, flags, NULL);
}

static void read_is_logging(SwRow *row, gpointer is_logging)
{
    *(gboolean *)is_logging = g_str_equal(sw_row_text(row), "wal");
}

/* A file may come with a log to where its index cannot be shared. It is then kept to this
 * connection, which needs no shared index, until it leaves logging. */
static gboolean avoid_shared_index(SwDatabase *database, GError **error)
{
    gboolean is_logging = FALSE;
    return sw_database_run(database, "PRAGMA locking_mode = EXCLUSIVE", NULL, error) &&
           sw_database_query(database, "sqlite_schema", "PRAGMA journal_mode", NULL,
                             read_is_logging, &is_logging, error) &&
           (is_logging || sw_database_set_logging(database, FALSE, error));
}

SwDatabase *sw_database_open(const char *path, const char *shown_path, SwDatabaseMode mode,
                             GError **error)
{
    g_autoptr(SwDatabase) database = g_new0(SwDatabase, 1);
    database->shown_path = g_strdup(shown_path);
    database->statements = g_hash_table_new_full(NULL, NULL, NULL, finalize_statement);
    g_mutex_init(&database->mutex);
    database->can_log = !path || sw_wal_is_shareable(path);

    int status = open_handle(path, mode, &database->handle);
    if (status != SQLITE_OK) {
        fail(database, status, error);
        return NULL;
    }
    /* The file may come from anywhere, so nothing in it is allowed to run. */
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_busy_timeout(database->handle, BUSY_MILLISECONDS);
    static const char *const setup[] = {"PRAGMA cell_size_check = ON",
                                        "PRAGMA temp_store = MEMORY"};
    if (!sw_database_run_all(database, setup, G_N_ELEMENTS(setup), error))
        return NULL;
    if (mode == SW_DATABASE_WRITE && !database->can_log && !avoid_shared_index(database, error))
        return NULL;
    return g_steal_pointer(&database);
}

gboolean sw_database_save(SwDatabase *database, SwStagedFile *file, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&database->mutex);
    sqlite3_int64 size = 0;
    guint8 *bytes = sqlite3_serialize(database->handle, "main", &size, 0);
    gboolean is_saved = bytes ? sw_staged_file_append(file, bytes, (gsize)size, error)
                              : fail(database, SQLITE_NOMEM, error);
    sqlite3_free(bytes);
    return is_saved;
}

void sw_database_close(SwDatabase *database)
{
    g_mutex_lock(&database->mutex);
    g_hash_table_remove_all(database->statements);
    sqlite3_close(g_steal_pointer(&database->handle));
    g_mutex_unlock(&database->mutex);
}

void sw_database_free(SwDatabase *database)
{
    if (!database)
        return;
    sw_database_close(database);
    g_hash_table_unref(database->statements);
    g_mutex_clear(&database->mutex);
    g_free(database->shown_path);
    g_free(database);
}

/* To or from little-endian. */
static void copy_doubles(gpointer target, gconstpointer source, gsize size)
{
    for (gsize at = 0; at < size; at += sizeof(guint64)) {
        guint64 bits;
        memcpy(&bits, (const char *)source + at, sizeof bits);
        bits = GUINT64_TO_LE(bits);
        memcpy((char *)target + at, &bits, sizeof bits);
    }
}

static gboolean are_finite(const double *doubles, gsize size)
{
    for (gsize i = 0; i < size / sizeof *doubles; i++) {
        if (!isfinite(doubles[i]))
            return FALSE;
    }
    return TRUE;
}

/* One number that is not finite would keep the whole project from opening again. */
static int bind_value(sqlite3_stmt *statement, int place, const SwValue *value)
{
    switch (value->type) {
    case SW_VALUE_INTEGER:
        return sqlite3_bind_int64(statement, place, value->integer);
    case SW_VALUE_NUMBER:
        return isfinite(value->number) ? sqlite3_bind_double(statement, place, value->number)
                                       : SQLITE_RANGE;
    case SW_VALUE_TEXT:
        return sqlite3_bind_text(statement, place, value->data ? value->data : "", -1,
                                 SQLITE_STATIC);
    case SW_VALUE_BYTES:
        return sqlite3_bind_blob64(statement, place, value->data, value->integer, SQLITE_STATIC);
    default: {
        if (!are_finite(value->data, value->integer))
            return SQLITE_RANGE;
        gpointer bytes = g_malloc(value->integer);
        copy_doubles(bytes, value->data, value->integer);
        return sqlite3_bind_blob64(statement, place, bytes, value->integer, g_free);
    }
    }
}

static int prepare(SwDatabase *database, const char *sql, const SwValue *values,
                   sqlite3_stmt **statement)
{
    int status = SQLITE_OK;
    *statement = g_hash_table_lookup(database->statements, sql);
    if (!*statement) {
        status = sqlite3_prepare_v2(database->handle, sql, -1, statement, NULL);
        /* Some pragmas act when they are compiled, and so cannot be kept. */
        if (*statement && !g_str_has_prefix(sql, "PRAGMA"))
            g_hash_table_insert(database->statements, (gpointer)sql, *statement);
    }
    for (int i = 0; status == SQLITE_OK && values && values[i].type != SW_VALUE_END; i++)
        status = bind_value(*statement, i + 1, &values[i]);
    return status;
}

static gboolean check_usable(const SwDatabase *database, GError **error)
{
    if (!database->handle)
        return sw_fail(error, SW_ERROR_IO, database->shown_path, _("the project has been closed"));
    /* A failed read on another thread can end the transaction, whose rest must then not run. */
    if (database->in_transaction && sqlite3_get_autocommit(database->handle))
        return sw_fail(error, SW_ERROR_IO, database->shown_path,
                       _("a change was dropped after a failed read or write"));
    return TRUE;
}

static gboolean query_locked(SwDatabase *database, const char *table, const char *sql,
                             const SwValue *values, SwRowFunc read, gpointer data, GError **error)
{
    if (!check_usable(database, error))
        return FALSE;
    SwRow row = {.sound = TRUE};
    int status = prepare(database, sql, values, &row.statement);
    while (row.sound && (status == SQLITE_OK || status == SQLITE_ROW)) {
        status = sqlite3_step(row.statement);
        row.column = 0;
        if (status == SQLITE_ROW && read)
            read(&row, data);
    }
    if (!row.sound)
        sw_database_fail_table(database, table, error);
    else if (status != SQLITE_DONE)
        fail(database, status, error);

    if (g_hash_table_contains(database->statements, sql)) {
        sqlite3_reset(row.statement);
        sqlite3_clear_bindings(row.statement);
    } else {
        sqlite3_finalize(row.statement);
    }
    return status == SQLITE_DONE;
}

gboolean sw_database_query(SwDatabase *database, const char *table, const char *sql,
                           const SwValue *values, SwRowFunc read, gpointer data, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&database->mutex);
    return query_locked(database, table, sql, values, read, data, error);
}

gboolean sw_database_run(SwDatabase *database, const char *sql, const SwValue *values,
                         GError **error)
{
    return sw_database_query(database, NULL, sql, values, NULL, NULL, error);
}

gboolean sw_database_run_all(SwDatabase *database, const char *const *statements, gsize count,
                             GError **error)
{
    for (gsize i = 0; i < count; i++) {
        if (!sw_database_run(database, statements[i], NULL, error))
            return FALSE;
    }
    return TRUE;
}

static void read_integer(SwRow *row, gpointer value)
{
    *(gint64 *)value = sqlite3_column_int64(row->statement, 0);
}

gboolean sw_database_get(SwDatabase *database, const char *sql, gint64 *value, GError **error)
{
    *value = 0;
    return sw_database_query(database, NULL, sql, NULL, read_integer, value, error);
}

gboolean sw_database_begin(SwDatabase *database, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&database->mutex);
    database->in_transaction = query_locked(database, NULL, "BEGIN", NULL, NULL, NULL, error);
    return database->in_transaction;
}

gboolean sw_database_commit(SwDatabase *database, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&database->mutex);
    if (!query_locked(database, NULL, "COMMIT", NULL, NULL, NULL, error))
        return FALSE;
    database->in_transaction = FALSE;
    return TRUE;
}

void sw_database_roll_back(SwDatabase *database)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&database->mutex);
    database->in_transaction = FALSE;
    /* It fails if SQLite has already rolled back by itself. */
    query_locked(database, NULL, "ROLLBACK", NULL, NULL, NULL, NULL);
}

gboolean sw_database_set_logging(SwDatabase *database, gboolean logging, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&database->mutex);
    if (!check_usable(database, error))
        return FALSE;
    const char *sql = logging ? "PRAGMA journal_mode = WAL" : "PRAGMA journal_mode = DELETE";
    if (!database->can_log) /* The lock goes with the next read. */
        sql = "PRAGMA journal_mode = DELETE; PRAGMA locking_mode = NORMAL; PRAGMA schema_version";
    int status = sqlite3_exec(database->handle, sql, NULL, NULL, NULL);
    return status == SQLITE_OK || (status == SQLITE_BUSY && !logging) ||
           fail(database, status, error);
}

void sw_row_require(SwRow *row, gboolean condition)
{
    row->sound = row->sound && condition;
}

static int next_column(SwRow *row, int type)
{
    sw_row_require(row, sqlite3_column_type(row->statement, row->column) == type);
    return row->column++;
}

gint64 sw_row_integer(SwRow *row, gint64 low, gint64 high)
{
    gint64 value = sqlite3_column_int64(row->statement, next_column(row, SQLITE_INTEGER));
    sw_row_require(row, value >= low && value <= high);
    return row->sound ? value : low;
}

double sw_row_number(SwRow *row, double low, double high)
{
    double value = sqlite3_column_double(row->statement, next_column(row, SQLITE_FLOAT));
    sw_row_require(row, value >= low && value <= high);
    return row->sound ? value : low;
}

const char *sw_row_text(SwRow *row)
{
    const guchar *text = sqlite3_column_text(row->statement, next_column(row, SQLITE_TEXT));
    return text ? (const char *)text : "";
}

const guint8 *sw_row_bytes(SwRow *row, gsize *size)
{
    int column = next_column(row, SQLITE_BLOB);
    const guint8 *bytes = sqlite3_column_blob(row->statement, column);
    *size = sqlite3_column_bytes(row->statement, column);
    return bytes;
}

void sw_row_doubles(SwRow *row, gpointer doubles, gsize size, double limit)
{
    gsize stored_size;
    const guint8 *bytes = sw_row_bytes(row, &stored_size);
    sw_row_require(row, stored_size == size);
    memset(doubles, 0, size);
    if (row->sound)
        copy_doubles(doubles, bytes, size);
    for (gsize i = 0; i < size / sizeof(double); i++)
        sw_row_require(row, fabs(((const double *)doubles)[i]) <= limit);
}

gboolean sw_pose_is_storable(SwPose pose)
{
    SwQuat q = pose.rotation;
    return sw_vec3_norm(pose.translation) <= SW_MAX_LENGTH &&
           fabs(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w - 1) < 1e-3;
}

void sw_row_poses(SwRow *row, SwPose *poses, guint count)
{
    sw_row_doubles(row, poses, count * sizeof *poses, SW_MAX_LENGTH);
    for (guint i = 0; i < count; i++)
        sw_row_require(row, sw_pose_is_storable(poses[i]));
}
