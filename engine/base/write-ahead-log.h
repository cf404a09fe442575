/* SQLite's write-ahead log has an index that all connections map from a third file. That cannot be
 * made in a read-only folder, and is not coherent on a network file system. */
#pragma once

#include <glib.h>
#include <sqlite3.h>

/* FALSE if the file lies where connections cannot share the index. */
gboolean sw_wal_is_shareable(const char *path);

/* Opens a database that has a log, only to read all that is in both, and creates no file. Gives
 * SQLite's status. The caller closes `handle`, also after a failure. */
int sw_wal_open_reader(const char *path, sqlite3 **handle);
