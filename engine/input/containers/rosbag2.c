/* A ROS 2 bag's SQLite file. */
#include "input/containers/container.h"

#include "base/error.h"
#include "base/i18n.h"
#include "base/write-ahead-log.h"
#include "input/clock.h"
#include "input/parsing/file.h"

#include <glib/gstdio.h>

#define ROW_OVERHEAD 40 /* bytes that a message takes in the file besides its payload */

typedef struct {
    SwReader reader;
    const char *path;
    SwWarnings *warnings;
    sqlite3 *database;
    sqlite3_stmt *rows, *payload;
    GHashTable *channel_by_number;
    double bytes_read, file_size;
    gboolean is_cut_off, has_ended;
} Bag;

static gboolean recognise(SwBytes head)
{
    return sw_bytes_start_with(head, "SQLite format 3");
}

static double bag_get_progress(const SwReader *reader)
{
    const Bag *self = (const Bag *)reader;
    return self->has_ended ? 1 : MIN(self->bytes_read / self->file_size, 1);
}

static SwBytes get_bytes(sqlite3_stmt *statement, int column)
{
    const void *data = sqlite3_column_blob(statement, column);
    return data ? sw_bytes(data, (gsize)sqlite3_column_bytes(statement, column)) : sw_bytes("", 0);
}

static gboolean finish(Bag *self, int status, GError **error)
{
    self->has_ended = TRUE;
    if (status == SQLITE_IOERR)
        sw_fail(error, SW_ERROR_IO, self->path, "%s", sqlite3_errstr(status));
    else if (self->is_cut_off)
        sw_warn(self->warnings, self->path, _("is cut off; using all that is whole"));
    else if (status != SQLITE_DONE)
        sw_warn(self->warnings, self->path, _("is damaged (%s); using all that came before"),
                sqlite3_errstr(status));
    return FALSE;
}

static gboolean bag_next(SwReader *reader, SwMessage *message, GError **error)
{
    Bag *self = (Bag *)reader;
    while (!self->has_ended) {
        int status = sqlite3_step(self->rows);
        if (status != SQLITE_ROW)
            return finish(self, status, error);
        self->bytes_read += ROW_OVERHEAD + sqlite3_column_double(self->rows, 3);
        message->channel = g_hash_table_lookup(self->channel_by_number,
                                               GINT_TO_POINTER(sqlite3_column_int(self->rows, 1)));
        if (!message->channel || message->channel->is_ignored)
            continue;
        sqlite3_reset(self->payload);
        sqlite3_bind_int64(self->payload, 1, sqlite3_column_int64(self->rows, 0));
        status = sqlite3_step(self->payload);
        if (status != SQLITE_ROW)
            return finish(self, status == SQLITE_DONE ? SQLITE_CORRUPT : status, error);
        gint64 time = sqlite3_column_int64(self->rows, 2);
        message->time = sw_nanoseconds(0, (guint64)MAX(time, 0));
        message->payload = get_bytes(self->payload, 0);
        return TRUE;
    }
    return FALSE;
}

static void bag_free(SwReader *reader)
{
    Bag *self = (Bag *)reader;
    sqlite3_finalize(self->rows);
    sqlite3_finalize(self->payload);
    sqlite3_close(self->database);
    g_hash_table_unref(self->channel_by_number);
    g_free(self);
}

static gboolean measure_file(Bag *self, const char *location, GError **error)
{
    g_auto(SwFile) file = {0};
    SwBytes head;
    if (!sw_file_open_stream(&file, location, self->path, error) ||
        !sw_file_read(&file, 0, 100, &head, error))
        return FALSE;
    guint64 page_size = sw_bytes_at_be(head, 16, 2), pages = sw_bytes_at_be(head, 28, 4);
    self->file_size = (double)MAX(file.size, 1);
    self->is_cut_off = pages * (page_size == 1 ? 65536 : page_size) > file.size;
    return TRUE;
}

/* "Immutable" leaves the folder untouched, but would miss the messages that an interrupted
 * recorder left in its write-ahead log. */
static int open_database(Bag *self, const char *location)
{
    g_autofree char *log = g_strconcat(location, "-wal", NULL);
    GStatBuf status;
    gboolean has_log = g_stat(log, &status) == 0 && status.st_size > 0;
    g_autofree char *escaped = g_uri_escape_string(location, NULL, FALSE);
    g_autofree char *uri = g_strconcat("file:", escaped, "?immutable=1", NULL);
    const int flags = SQLITE_OPEN_READONLY | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX;
    int result = has_log ? sw_wal_open_reader(location, &self->database)
                         : sqlite3_open_v2(uri, &self->database, flags, NULL);
    if (result != SQLITE_OK)
        return result;
    /* A view could compute without end. A writable schema is SQLite's way to read a short file. */
    sqlite3_db_config(self->database, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_db_config(self->database, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_db_config(self->database, SQLITE_DBCONFIG_WRITABLE_SCHEMA, self->is_cut_off, NULL);
    sqlite3_limit(self->database, SQLITE_LIMIT_LENGTH, SW_MAX_RECORD_BYTES);
    return sqlite3_exec(self->database, "PRAGMA cell_size_check = ON", NULL, NULL, NULL);
}

static int read_topics(Bag *self, SwChannels *channels)
{
    sqlite3_stmt *topics = NULL;
    int status = sqlite3_prepare_v2(self->database,
                                    "SELECT id, name, type, serialization_format FROM topics", -1,
                                    &topics, NULL);
    if (status != SQLITE_OK)
        return status;
    for (int i = 0; i < SW_MAX_CHANNELS && sqlite3_step(topics) == SQLITE_ROW; i++)
        g_hash_table_insert(self->channel_by_number, GINT_TO_POINTER(sqlite3_column_int(topics, 0)),
                            sw_channels_add(channels, get_bytes(topics, 1), get_bytes(topics, 2),
                                            sw_serialisation_find(get_bytes(topics, 3))));
    return sqlite3_finalize(topics);
}

/* Payloads are fetched one by one, so that a file without an index of times sorts only numbers. */
static int prepare_queries(Bag *self)
{
    g_autofree char *rows =
        g_strconcat("SELECT rowid, topic_id, timestamp, length(data) FROM messages ORDER BY ",
                    self->is_cut_off ? "rowid" : "timestamp, rowid", NULL);
    int status = sqlite3_prepare_v2(self->database, rows, -1, &self->rows, NULL);
    if (status != SQLITE_OK)
        return status;
    return sqlite3_prepare_v2(self->database, "SELECT data FROM messages WHERE rowid = ?", -1,
                              &self->payload, NULL);
}

static SwReader *bag_open(const SwReaderContext *context, GError **error)
{
    Bag *self = g_new0(Bag, 1);
    g_autoptr(SwReader) reader = &self->reader;
    *reader = (SwReader){bag_next, bag_get_progress, bag_free, "rosbag2"};
    self->path = context->path;
    self->warnings = context->warnings;
    self->channel_by_number = g_hash_table_new(NULL, NULL);
    if (!measure_file(self, context->location, error))
        return NULL;
    int status = open_database(self, context->location);
    if (status == SQLITE_OK)
        status = read_topics(self, context->channels);
    if (status == SQLITE_OK)
        status = prepare_queries(self);
    if (status == SQLITE_OK)
        return g_steal_pointer(&reader);
    sw_fail(error, status == SQLITE_ERROR ? SW_ERROR_UNSUPPORTED : SW_ERROR_DAMAGED, self->path,
            _("is an SQLite database that cannot be read as a ROS 2 bag (%s)"),
            sqlite3_errmsg(self->database));
    return NULL;
}

const SwContainer sw_rosbag2_container = {recognise, bag_open};
