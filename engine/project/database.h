/* One SQLite connection, with bound values, checked columns and errors in the user's words. Any
 * thread may call; statements run one at a time. */
#pragma once

#include "base/pose.h"
#include "base/staged-file.h"

#define SW_MAX_LENGTH 1e9

typedef struct SwDatabase SwDatabase;

typedef enum {
    SW_VALUE_END,
    SW_VALUE_INTEGER,
    SW_VALUE_NUMBER,
    SW_VALUE_TEXT,
    SW_VALUE_BYTES,
    SW_VALUE_DOUBLES,
} SwValueType;

typedef struct {
    SwValueType type;
    gint64 integer; /* for bytes and doubles, their size in bytes */
    double number;
    gconstpointer data;
} SwValue;

#define SW_INTEGER(value) ((SwValue){SW_VALUE_INTEGER, .integer = (value)})
#define SW_NUMBER(value) ((SwValue){SW_VALUE_NUMBER, .number = (value)})
#define SW_TEXT(value) ((SwValue){SW_VALUE_TEXT, .data = (value)})
#define SW_BYTES(bytes, size) ((SwValue){SW_VALUE_BYTES, (gint64)(size), .data = (bytes)})
/* `count` structs made of doubles alone, stored little-endian. */
#define SW_DOUBLES(items, count)                                                                   \
    ((SwValue){SW_VALUE_DOUBLES, (gint64)((count) * sizeof *(items)), .data = (items)})
#define SW_VALUES(...) ((const SwValue[]){__VA_ARGS__, {SW_VALUE_END}})

/* A row of a result, read from left to right. A column of the wrong type or range gives a harmless
 * value and makes the query fail as damaged, so a reader need not check each one. */
typedef struct SwRow SwRow;
typedef void (*SwRowFunc)(SwRow *row, gpointer data);

typedef enum {
    SW_DATABASE_WRITE,
    SW_DATABASE_READ,      /* beside a writer */
    SW_DATABASE_PROTECTED, /* without creating any file */
} SwDatabaseMode;

/* `path` is absolute and exists, or is NULL for a new database in memory. Messages name
 * `shown_path`. */
SwDatabase *sw_database_open(const char *path, const char *shown_path, SwDatabaseMode mode,
                             GError **error);

/* Writes the whole database into an empty file. */
gboolean sw_database_save(SwDatabase *database, SwStagedFile *file, GError **error);

/* Statements fail afterwards. */
void sw_database_close(SwDatabase *database);
void sw_database_free(SwDatabase *database);

/* `sql` is one statement in static storage, and `values` is SW_VALUES() or NULL. */
gboolean sw_database_run(SwDatabase *database, const char *sql, const SwValue *values,
                         GError **error);

/* Several without values, up to the first that fails. */
gboolean sw_database_run_all(SwDatabase *database, const char *const *statements, gsize count,
                             GError **error);

/* As sw_database_run(), calling `read` for each row. `table` is named if a row is damaged. */
gboolean sw_database_query(SwDatabase *database, const char *table, const char *sql,
                           const SwValue *values, SwRowFunc read, gpointer data, GError **error);

/* For a statement that gives one whole number. */
gboolean sw_database_get(SwDatabase *database, const char *sql, gint64 *value, GError **error);

gboolean sw_database_begin(SwDatabase *database, GError **error);
gboolean sw_database_commit(SwDatabase *database, GError **error);
void sw_database_roll_back(SwDatabase *database);

/* Enters or leaves write-ahead logging. Leaving is put off if a reader is still attached.
 * On a network file system a rollback journal stays in use. */
gboolean sw_database_set_logging(SwDatabase *database, gboolean logging, GError **error);

/* Reports a damaged table, and returns FALSE. */
gboolean sw_database_fail_table(const SwDatabase *database, const char *table, GError **error);

void sw_row_require(SwRow *row, gboolean condition);
gint64 sw_row_integer(SwRow *row, gint64 low, gint64 high);
double sw_row_number(SwRow *row, double low, double high);

/* Both last until the next row. The text need not be UTF-8. */
const char *sw_row_text(SwRow *row);
const guint8 *sw_row_bytes(SwRow *row, gsize *size);

/* Fills `size` bytes with doubles that lie within plus and minus `limit`. */
void sw_row_doubles(SwRow *row, gpointer doubles, gsize size, double limit);
void sw_row_poses(SwRow *row, SwPose *poses, guint count);

/* Whether sw_row_poses() would take it. */
gboolean sw_pose_is_storable(SwPose pose);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwDatabase, sw_database_free)
