#include "ride.h"

#include <glib/gstdio.h>
#include <signal.h>
#include <sqlite3.h>
#include <sys/resource.h>

static gboolean same_poses(const SwMap *a, const SwMap *b)
{
    g_assert_cmpuint(a->n_keyframes, ==, b->n_keyframes);
    for (guint id = 0; id < a->n_keyframes; id++) {
        if (sw_vec3_distance(a->keyframes[id].map_from_keyframe.translation,
                             b->keyframes[id].map_from_keyframe.translation) != 0)
            return FALSE;
    }
    return TRUE;
}

static void assert_same_bytes(const char *first, const char *second)
{
    g_autoptr(GMappedFile) a = g_mapped_file_new(first, FALSE, NULL);
    g_autoptr(GMappedFile) b = g_mapped_file_new(second, FALSE, NULL);
    g_assert_cmpmem(g_mapped_file_get_contents(a), g_mapped_file_get_length(a),
                    g_mapped_file_get_contents(b), g_mapped_file_get_length(b));
}

static SwMap *map_whole(const char *recording, const char *path, int threads)
{
    g_autoptr(SwMapper) mapper = ride_start(recording, path, threads);
    g_autoptr(SwSnapshot) snapshot = ride_wait(mapper, SW_MAPPER_FINISHED);
    g_assert_cmpfloat(snapshot->progress, ==, 1);
    /* A finished project can be copied while it is still open. */
    g_autofree char *log = g_strconcat(path, "-wal", NULL);
    g_assert_false(g_file_test(log, G_FILE_TEST_EXISTS));
    return sw_map_ref(snapshot->map);
}

static void assert_true_path(const SwMap *map)
{
    g_autoptr(SwSimulation) village = sw_simulate_village();
    g_autoptr(GArray) path = sw_map_compute_path(map);
    g_assert_cmpuint(path->len, ==, RIDE_SCANS);
    SwPathPoint first = g_array_index(path, SwPathPoint, 0);
    SwPose start = sw_simulation_pose(village, first.time - SW_SIMULATION_EPOCH);
    for (guint i = 0; i < path->len; i++) {
        SwPathPoint point = g_array_index(path, SwPathPoint, i);
        SwPose truth = sw_simulation_pose(village, point.time - SW_SIMULATION_EPOCH);
        sw_assert_pose_near(sw_pose_between(first.map_from_sensor, point.map_from_sensor),
                            sw_pose_between(start, truth), 0.022, 0.1 * SW_DEGREE);
    }
}

static SwMap *edit(SwMapper *mapper, SwEditKind kind, const int *loops, guint n_loops)
{
    g_autoptr(GError) error = NULL;
    sw_mapper_edit(mapper, &(SwEdit){kind, loops, n_loops}, NULL, &error);
    g_assert_no_error(error);
    return sw_project_get_map(sw_mapper_get_project(mapper));
}

static void check_edits(const char *path, const SwMap *closed)
{
    g_autoptr(GArray) ids = g_array_new(FALSE, FALSE, sizeof(int));
    for (guint i = 0; i < closed->n_edges; i++) {
        if (closed->edges[i].kind == SW_EDGE_LOOP)
            g_array_append_val(ids, closed->edges[i].id);
    }
    g_autoptr(SwMapper) mapper = sw_mapper_open(path, NULL);
    g_autoptr(SwMap) open = edit(mapper, SW_EDIT_REJECT, (int *)ids->data, ids->len);
    g_assert_null(ride_find_loop(open));
    g_assert_false(same_poses(open, closed));
    const SwMapKeyframe *last = &open->keyframes[open->n_keyframes - 1];
    /* The odometry is left, and the ground that holds it level. */
    sw_assert_pose_near(last->map_from_keyframe, last->keyframe->odometry_from_keyframe, 0.002,
                        0.01 * SW_DEGREE);

    /* An odometry edge is no loop, and spoils the whole edit. */
    g_autoptr(GError) error = NULL;
    int mixed[] = {ride_find_loop(closed)->id, -1};
    g_assert_false(sw_mapper_edit(mapper, &(SwEdit){SW_EDIT_ACCEPT, mixed, 2}, NULL, &error));
    g_assert_error(error, SW_ERROR, SW_ERROR_FAILED);

    g_autoptr(SwMap) undone = edit(mapper, SW_EDIT_UNDO, NULL, 0);
    g_assert_true(same_poses(undone, closed));
    g_assert_cmpint(ride_find_loop(undone)->decided_by, ==, SW_DECIDED_BY_PROGRAM);
    g_assert_cmpstr(undone->redo_name, ==, open->undo_name);
    g_autoptr(SwMap) redone = edit(mapper, SW_EDIT_REDO, NULL, 0);
    g_assert_true(same_poses(redone, open));
    g_autoptr(SwMap) accepted = edit(mapper, SW_EDIT_ACCEPT, mixed, 1);
    g_assert_cmpint(ride_find_loop(accepted)->decided_by, ==, SW_DECIDED_BY_PERSON);
    g_assert_false(same_poses(accepted, open));
}

/* A limit on the size of files ends a run at the same keyframe, however busy the machine is. */
static SwMapper *map_until_full(const char *recording, const char *path, rlim_t bytes)
{
    struct rlimit usual;
    g_assert_no_errno(getrlimit(RLIMIT_FSIZE, &usual));
    signal(SIGXFSZ, SIG_IGN);
    g_assert_no_errno(setrlimit(RLIMIT_FSIZE, &(struct rlimit){bytes, usual.rlim_max}));
    SwMapper *mapper = ride_start(recording, path, 3);
    g_autoptr(GError) error = NULL;
    sw_mapper_wait(mapper, &error);
    g_assert_no_errno(setrlimit(RLIMIT_FSIZE, &usual));
    g_assert_error(error, SW_ERROR, SW_ERROR_IO);
    g_autoptr(SwSnapshot) snapshot = sw_mapper_get_snapshot(mapper);
    g_assert_cmpint(snapshot->state, ==, SW_MAPPER_FAILED);
    g_assert_cmpstr(snapshot->error->message, ==, error->message);
    g_assert_cmpuint(snapshot->map->n_keyframes, >, 0);
    g_assert_cmpfloat(snapshot->progress, <, 1);
    return mapper;
}

static void check_resume(const char *recording, const SwMap *unbroken)
{
    g_autofree char *path = sw_test_path("broken.scanweave");
    g_object_unref(map_until_full(recording, path, 1500000));
    g_autofree char *moved = sw_test_path("moved");
    g_assert_no_errno(g_rename(recording, moved));
    g_autofree char *other = ride_write("other", 5);

    g_autoptr(SwMapper) mapper = sw_mapper_open(path, NULL);
    sw_snapshot_unref(ride_wait(mapper, SW_MAPPER_STOPPED));
    g_assert_false(sw_mapper_resume(mapper, NULL, 0, NULL));
    g_autoptr(GError) error = NULL;
    g_assert_false(sw_mapper_resume(mapper, other, 0, &error));
    g_assert_error(error, SW_ERROR, SW_ERROR_UNSUPPORTED);
    g_assert_true(sw_mapper_resume(mapper, moved, 0, NULL));
    g_autoptr(SwSnapshot) snapshot = ride_wait(mapper, SW_MAPPER_FINISHED);
    g_assert_true(same_poses(snapshot->map, unbroken));
    g_assert_cmpuint(snapshot->map->n_edges, ==, unbroken->n_edges);
    g_assert_cmpint(snapshot->map->n_points, ==, unbroken->n_points);
    g_autoptr(SwProject) reopened = sw_project_open(path, NULL);
    g_assert_cmpstr(sw_project_get_source(reopened)->path, ==, moved);
}

static void test_whole_ride(void)
{
    g_autofree char *recording = ride_write("ride", RIDE_SCANS);
    g_autofree char *one = sw_test_path("one.scanweave");
    g_autofree char *three = sw_test_path("three.scanweave");
    g_autoptr(SwMap) map = map_whole(recording, one, 1);
    assert_true_path(map);
    g_assert_nonnull(ride_find_loop(map));
    sw_map_unref(map_whole(recording, three, 3));
    assert_same_bytes(one, three);
    check_resume(recording, map);
    check_edits(one, map); /* by now without the recording */
}

/* As under a later release, or on another processor: the keyframes begin at other scans. */
static void test_resume_with_other_keyframes(void)
{
    g_autofree char *recording = ride_write("ride", RIDE_SCANS);
    g_autofree char *path = sw_test_path("broken.scanweave");
    g_object_unref(map_until_full(recording, path, 1500000));
    sqlite3 *database;
    g_assert_cmpint(sqlite3_open(path, &database), ==, SQLITE_OK);
    sqlite3_exec(database,
                 "INSERT INTO settings SELECT id, 'keyframe.spacing', '7' FROM recordings", NULL,
                 NULL, NULL);
    g_assert_cmpint(sqlite3_changes(database), ==, 1);
    sqlite3_close(database);

    g_autoptr(SwMapper) mapper = sw_mapper_open(path, NULL);
    g_assert_true(sw_mapper_resume(mapper, NULL, 0, NULL));
    g_autoptr(SwSnapshot) after = ride_wait(mapper, SW_MAPPER_FINISHED);
    assert_true_path(after->map);
    g_assert_nonnull(ride_find_loop(after->map));
    const SwMapKeyframe *last = &after->map->keyframes[after->map->n_keyframes - 1];
    g_assert_cmpfloat(sw_vec3_distance(last[-2].map_from_keyframe.translation,
                                       last[-1].map_from_keyframe.translation),
                      >, 6.5);
}

static void test_failed_start(void)
{
    g_autofree char *recording = ride_write("ride", 5);
    g_autofree char *path = sw_test_path("map.scanweave");
    g_autofree char *missing = sw_test_path("missing.pcap");
    sw_map_unref(map_whole(recording, path, 0));

    SwSettings settings = sw_settings_default();
    g_autoptr(GError) error = NULL;
    g_assert_null(sw_mapper_create(recording, path, &settings, FALSE, &error));
    g_assert_error(error, SW_ERROR, SW_ERROR_EXISTS);
    g_assert_null(sw_mapper_create(missing, path, &settings, TRUE, NULL));
    settings.from = 1000;
    g_assert_null(sw_mapper_create(recording, path, &settings, TRUE, NULL));

    g_autoptr(SwMapper) mapper = sw_mapper_open(path, NULL);
    g_assert_true(sw_mapper_resume(mapper, NULL, 0, NULL));
    g_autoptr(SwSnapshot) snapshot = ride_wait(mapper, SW_MAPPER_FINISHED);
    g_assert_cmpint(snapshot->map->n_scans, ==, 5);
}

static void test_pause_and_stop(void)
{
    g_autofree char *recording = ride_write("ride", 100);
    for (int threads = 1; threads <= 3; threads += 2) {
        g_autofree char *path = sw_test_path(threads == 1 ? "one" : "three");
        g_autoptr(SwMapper) mapper = ride_start(recording, path, threads);
        sw_mapper_set_paused(mapper, TRUE);
        g_autoptr(SwSnapshot) before = sw_mapper_get_snapshot(mapper);
        g_usleep(100000);
        g_autoptr(SwSnapshot) after = sw_mapper_get_snapshot(mapper);
        g_assert_cmpint(after->state, ==, SW_MAPPER_PAUSED);
        g_assert_cmpfloat(after->progress, <, before->progress + 0.025); /* the scan under way */
        sw_mapper_stop(mapper);
        sw_snapshot_unref(ride_wait(mapper, SW_MAPPER_STOPPED));

        g_assert_true(sw_mapper_resume(mapper, NULL, threads, NULL));
        sw_mapper_set_paused(mapper, TRUE);
        sw_mapper_set_paused(mapper, FALSE);
        g_autoptr(SwSnapshot) snapshot = ride_wait(mapper, SW_MAPPER_FINISHED);
        g_assert_cmpint(snapshot->map->n_scans, ==, 100);
        g_assert_true(sw_mapper_close(mapper, NULL));
        g_assert_false(sw_mapper_edit(mapper, &(SwEdit){SW_EDIT_UNDO}, NULL, NULL));
        g_assert_false(sw_mapper_resume(mapper, NULL, threads, NULL));
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/runs/whole-ride", test_whole_ride);
    g_test_add_func("/runs/resume-with-other-keyframes", test_resume_with_other_keyframes);
    g_test_add_func("/runs/failed-start", test_failed_start);
    g_test_add_func("/runs/pause-and-stop", test_pause_and_stop);
    return g_test_run();
}
