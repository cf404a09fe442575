/* A ROS 2 bag whose recorder left messages in SQLite's write-ahead log. */
#include "spinner-truth.h"
#include "support/network-mount.h"

#include <glib/gstdio.h>
#include <sqlite3.h>

static GString *read_file(const char *name)
{
    g_autofree char *path = sw_test_path(name), *content = NULL;
    gsize size = 0;
    g_assert_true(g_file_get_contents(path, &content, &size, NULL));
    return g_string_new_len(content, (gssize)size);
}

/* Leaves "live.db3" open, with all its messages in the log. */
static sqlite3 *start_recording(void)
{
    g_autoptr(GArray) packets = packets_make(HI_RES, FALSE), messages = messages_new();
    for (guint i = 0; i < packets->len; i++) {
        const Message *packet = &g_array_index(packets, Message, i);
        messages_add(messages, packet->topic, "velodyne_msgs/VelodynePacket", packet->time,
                     packet_wrap(packet, "TD", CDR, 1));
    }
    g_autoptr(GString) bag = bag_make(messages, (BagOptions){DB3, NULL, CDR});
    g_autofree char *path = write_file("live.db3", bag);
    sqlite3 *database = NULL;
    sqlite3_open(path, &database);
    const char *script =
        "CREATE TEMP TABLE waiting AS SELECT * FROM messages; DELETE FROM messages;"
        "PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0;"
        "INSERT INTO messages SELECT * FROM waiting";
    g_assert_cmpint(sqlite3_exec(database, script, NULL, NULL, NULL), ==, SQLITE_OK);
    return database;
}

static void assert_whole(const char *name)
{
    g_autofree char *path = sw_test_path(name);
    g_autoptr(Reading) reading = reading_new(path, NULL);
    assert_turns(reading, (Spin){HI_RES});
    g_assert_cmpstr(reading->warnings->str, ==, "");
}

static void assert_unchanged(const char *name, const GString *content)
{
    g_autoptr(GString) now = read_file(name);
    g_assert_true(g_string_equal(now, content));
}

static void test_while_recording(void)
{
    mounted_type = EXT4_SUPER_MAGIC;
    sqlite3 *recorder = start_recording();
    assert_whole("live.db3");
    sqlite3_close(recorder);
}

/* Root may write anywhere, so it is also asserted that nothing was. */
static void test_interrupted(void)
{
    sqlite3 *recorder = start_recording();
    g_autoptr(GString) bag = read_file("live.db3"), log = read_file("live.db3-wal");
    g_autoptr(GString) index = read_file("live.db3-shm");
    sqlite3_close(recorder);
    g_autofree char *folder = sw_test_path("bag"), *index_path = sw_test_path("bag/a b.db3-shm");
    g_free(write_file("bag/a b.db3", bag));
    g_free(write_file("bag/a b.db3-wal", log));

    mounted_type = EXT4_SUPER_MAGIC;
    g_assert_no_errno(g_chmod(folder, 0500));
    assert_whole("bag");
    g_assert_no_errno(g_chmod(folder, 0700));
    g_assert_false(g_file_test(index_path, G_FILE_TEST_EXISTS));

    g_assert_no_errno(g_mkdir(index_path, 0700)); /* an index that cannot be opened */
    assert_whole("bag/a b.db3");
    g_assert_no_errno(g_rmdir(index_path));

    mounted_type = NFS_SUPER_MAGIC;
    memset(index->str, 0x55, index->len);
    g_free(write_file("bag/a b.db3-shm", index));
    assert_whole("bag");
    assert_unchanged("bag/a b.db3-shm", index);
    assert_unchanged("bag/a b.db3-wal", log);
    assert_unchanged("bag/a b.db3", bag);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/write-ahead-log/while-recording", test_while_recording);
    g_test_add_func("/write-ahead-log/interrupted", test_interrupted);
    return g_test_run();
}
