#include "sample.h"

#include <glib/gstdio.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>

static guint count_neighbours(const char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    guint count = 0;
    while (g_dir_read_name(listing))
        count++;
    return count - 1;
}

static void assert_keyframe(SwProject *project, const SwMapKeyframe *entry, int id)
{
    g_autoptr(SwKeyframe) made = sample_keyframe(id);
    const SwKeyframe *read = entry->keyframe;
    g_assert_cmpint(read->id, ==, id);
    g_assert_cmpfloat(read->time, ==, made->time);
    g_assert_cmpfloat(read->voxel, ==, made->voxel);
    g_assert_cmpfloat(read->scene_size, ==, made->scene_size);
    g_assert_cmpfloat(read->information.m[0][0], ==, made->information.m[0][0]);
    sw_assert_pose_near(read->odometry_from_keyframe, made->odometry_from_keyframe, 0, 1e-12);
    sw_assert_pose_near(entry->map_from_keyframe, made->odometry_from_keyframe, 0, 1e-12);
    const SwSweep *sweep = &g_array_index(read->sweeps, SwSweep, 1);
    g_assert_cmpint(sweep->index, ==, 2 * id + 1);
    g_assert_true(sweep->spin.direction == -1 && sweep->spin.seam == 2.5);
    sw_assert_pose_near(sw_sweep_pose_at(sweep, 0.07),
                        sw_sweep_pose_at(&g_array_index(made->sweeps, SwSweep, 1), 0.07), 0, 1e-12);

    g_autoptr(GBytes) descriptor = NULL;
    g_assert_true(sw_project_load_descriptor(project, id, &descriptor, NULL));
    g_assert_cmpuint(descriptor ? g_bytes_get_size(descriptor) : 0, ==, id % 2 ? 5 : 0);

    g_auto(SwCloud) cloud = {0};
    g_assert_true(sw_project_load_cloud(project, id, &cloud, NULL));
    g_assert_cmpuint(cloud.count, ==, SAMPLE_POINTS);
    for (guint i = 0; i < cloud.count; i++) {
        guint source = (guint)cloud.intensity[i];
        g_assert_cmpfloat_with_epsilon(cloud.y[i], made->cloud->y[source], 0.2 / 32 + 1e-5);
        g_assert_true(cloud.z[i] >= entry->low.z && cloud.z[i] <= entry->high.z);
        g_assert_cmpfloat(cloud.time[i], ==, made->cloud->time[source]);
        g_assert_cmpfloat(cloud.time[i], ==, made->cloud->time[i]);
    }
}

/* Returns the number of keyframes. */
static guint assert_whole(SwProject *project)
{
    g_autoptr(SwMap) map = sw_project_get_map(project);
    for (guint id = 0; id < map->n_keyframes; id++)
        assert_keyframe(project, &map->keyframes[id], (int)id);
    g_assert_cmpuint(map->n_edges, ==, map->n_keyframes);
    g_assert_cmpint(map->n_points, ==, map->n_keyframes * SAMPLE_POINTS);
    return map->n_keyframes;
}

static void test_round_trip(void)
{
    g_autofree char *path = sw_test_path("a 100% “odd” name?mode=ro#.scanweave");
    sw_project_free(sample_create(path));
    g_assert_cmpuint(count_neighbours(path), ==, 0);

    SwProject *project = sample_open(path);
    g_assert_cmpuint(assert_whole(project), ==, SAMPLE_KEYFRAMES);
    g_assert_cmpfloat(sw_project_get_progress(project), ==, 0.25);
    g_assert_cmpstr(sw_project_get_source(project)->sensor, ==, "it's a VLP-16");
    g_assert_cmpfloat(sw_project_get_source(project)->settings.max_range, ==, 62.5);
    g_autoptr(SwMap) map = sw_project_get_map(project);
    sw_project_free(project);

    const SwEdge *loop = sw_map_find_edge(map, SAMPLE_LOOP);
    g_assert_true(loop->kind == SW_EDGE_LOOP && loop->to == 3 && loop->overlap == 0.75 &&
                  loop->residual == 0.03 && loop->strength == 0.125 && loop->shift == 2 &&
                  loop->doubt == SW_DOUBT_BENDS_PATH && loop->from_from_to.translation.z == 3);
    g_assert_null(sw_map_find_edge(map, SAMPLE_LOOP + 1));
    g_autoptr(GArray) points = sw_map_compute_path(map);
    g_assert_cmpuint(points->len, ==, 2 * SAMPLE_KEYFRAMES);
    g_autoptr(SwKeyframe) second = sample_keyframe(1);
    SwPathPoint point = g_array_index(points, SwPathPoint, 3);
    g_assert_true(point.keyframe == 1 && point.health == SW_HEALTH_WEAK);
    sw_assert_pose_near(point.map_from_sensor,
                        sw_pose_compose(second->odometry_from_keyframe,
                                        g_array_index(second->sweeps, SwSweep, 1).knots[0]),
                        1e-9, 1e-9);
}

static void test_overwriting(void)
{
    g_autofree char *path = sw_test_path("map.scanweave");
    g_autoptr(GError) error = NULL;
    g_autoptr(SwProject) old = sample_create(path);
    g_assert_null(sample_create_empty(path, TRUE, &error));
    assert_failure(&error, SW_ERROR_IO, path);
    g_assert_true(sw_project_close(old, NULL));
    g_assert_null(sample_create_empty(path, FALSE, &error));
    assert_failure(&error, SW_ERROR_EXISTS, path);
    SwProject *kept = sample_open(path);
    g_assert_cmpuint(assert_whole(kept), ==, SAMPLE_KEYFRAMES);
    sw_project_free(kept);

    g_autoptr(SwProject) fresh = sample_create_empty(path, TRUE, NULL);
    g_assert_cmpuint(assert_whole(fresh), ==, 0);
    g_assert_cmpuint(count_neighbours(path), ==, 0);

    g_autofree char *recording = sw_test_path("drive.pcap");
    g_assert_true(g_file_set_contents(recording, "packets", -1, NULL));
    g_assert_null(sample_create_empty(recording, TRUE, &error));
    assert_failure(&error, SW_ERROR_ARGUMENT, recording);
    g_autofree char *nowhere = sw_test_path("missing/map.scanweave");
    g_assert_null(sample_create_empty(nowhere, TRUE, &error));
    assert_failure(&error, SW_ERROR_IO, nowhere);
}

static void assert_source(const char *path, const char *expected_name)
{
    g_autoptr(SwProject) project = sample_open(path);
    g_autofree char *expected = sw_test_path(expected_name);
    g_assert_cmpstr(sw_project_get_source(project)->path, ==, expected);
}

static void test_moved(void)
{
    g_autofree char *path = sw_test_path("map.scanweave");
    g_autofree char *recording = sw_test_path("drive.pcap");
    g_autofree char *folder = sw_test_path("other");
    g_autofree char *moved = sw_test_path("other/map.scanweave");
    g_autofree char *moved_recording = sw_test_path("other/drive.pcap");
    g_assert_true(g_file_set_contents(recording, "packets", -1, NULL));
    sw_project_free(sample_create(path));
    g_assert_no_errno(g_mkdir(folder, 0700));
    g_assert_no_errno(g_rename(path, moved));
    assert_source(moved, "drive.pcap");
    g_assert_no_errno(g_rename(recording, moved_recording));
    assert_source(moved, "other/drive.pcap");
}

static void test_open_twice(void)
{
    g_autofree char *path = sw_test_path("map.scanweave");
    g_autoptr(GError) error = NULL;
    g_autoptr(SwProject) writer = sample_create(path);
    g_autoptr(SwProject) reader = sample_open(path);
    g_assert_false(sample_accept_loop(reader, &error));
    assert_failure(&error, SW_ERROR_IO, path);
    g_assert_true(sample_add_keyframe(writer, SAMPLE_KEYFRAMES, NULL));
    g_assert_true(sw_project_close(writer, NULL));
    g_assert_cmpuint(assert_whole(reader), ==, SAMPLE_KEYFRAMES);
    g_assert_true(sw_project_close(reader, NULL));
    g_assert_cmpuint(count_neighbours(path), ==, 0);

    g_auto(SwCloud) cloud = {0};
    g_assert_false(sw_project_load_cloud(reader, 0, &cloud, &error));
    assert_failure(&error, SW_ERROR_IO, path);

    /* The header still says "write-ahead log", which a protected file must not be given. */
    g_assert_no_errno(g_chmod(path, 0444));
    g_autoptr(SwProject) protected = sample_open(path);
    g_assert_cmpuint(assert_whole(protected), ==, SAMPLE_KEYFRAMES + 1);
    g_assert_false(sample_accept_loop(protected, &error));
    assert_failure(&error, SW_ERROR_IO, path);
    g_assert_cmpuint(count_neighbours(path), ==, 0);
}

static void test_warnings(void)
{
    g_autofree char *path = sw_test_path("map.scanweave");
    SwProject *project = sample_create(path);
    for (int round = 0; round < 2; round++) {
        g_autoptr(SwDraft) draft = sw_draft_begin(project, SW_DRAFT_MAPPING, NULL);
        for (int i = 0; i < (round == 0 ? 4 : 1000); i++)
            g_ptr_array_add(draft->warnings, sw_warning_new(i / 2 == 1, "'); -- %d", i / 2));
        g_assert_true(sw_draft_commit(draft, NULL));
    }
    sw_project_free(project);
    g_autoptr(SwProject) reopened = sample_open(path);
    g_auto(GStrv) warnings = sw_project_get_warnings(reopened);
    g_assert_cmpuint(g_strv_length(warnings), ==, 201);
    g_assert_cmpstr(warnings[199], ==, "'); -- 199");
    g_assert_nonnull(strstr(warnings[200], "more warnings"));
    g_auto(GStrv) notes = sw_project_get_notes(reopened);
    g_assert_cmpstrv(notes, ((const char *[]){"'); -- 1", NULL}));
}

static void test_full_disk(void)
{
    g_autofree char *path = sw_test_path("map.scanweave");
    g_autoptr(GError) error = NULL;
    SwProject *project = sample_create(path);
    struct rlimit usual;
    g_assert_no_errno(getrlimit(RLIMIT_FSIZE, &usual));
    signal(SIGXFSZ, SIG_IGN);
    g_assert_no_errno(setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000000, usual.rlim_max}));
    int count = SAMPLE_KEYFRAMES;
    while (count < 1000 && sample_add_keyframe(project, count, &error))
        count++;
    g_assert_no_errno(setrlimit(RLIMIT_FSIZE, &usual));
    assert_failure(&error, SW_ERROR_IO, path);
    g_assert_cmpuint(assert_whole(project), ==, count);

    g_assert_true(sample_add_keyframe(project, count, NULL));
    sw_project_free(project);

    g_assert_no_errno(setrlimit(RLIMIT_FSIZE, &(struct rlimit){20000, usual.rlim_max}));
    project = sample_create_empty(path, TRUE, &error);
    g_assert_no_errno(setrlimit(RLIMIT_FSIZE, &usual));
    g_assert_null(project);
    assert_failure(&error, SW_ERROR_IO, path);
    g_assert_cmpuint(count_neighbours(path), ==, 0);
    g_autoptr(SwProject) reopened = sample_open(path);
    g_assert_cmpuint(assert_whole(reopened), ==, count + 1);
}

/* Confirms an edit through the pipe, and then stores keyframes until it is killed. */
static void write_until_killed(const char *path, int pipe_end)
{
    SwProject *project = sample_create(path);
    g_assert_true(sample_accept_loop(project, NULL));
    g_assert_cmpint(write(pipe_end, "!", 1), ==, 1);
    for (int id = SAMPLE_KEYFRAMES; id < 5000; id++)
        g_assert_true(sample_add_keyframe(project, id, NULL));
    _exit(0);
}

static void test_killed(void)
{
    g_autofree char *path = sw_test_path("map.scanweave");
    for (int round = 0; round < 8; round++) {
        int ends[2];
        g_assert_no_errno(pipe(ends));
        pid_t child = fork();
        g_assert_cmpint(child, >=, 0);
        if (child == 0)
            write_until_killed(path, ends[1]);
        close(ends[1]);
        char confirmation;
        g_assert_cmpint(read(ends[0], &confirmation, 1), ==, 1);
        close(ends[0]);
        SwProject *beside = sample_open(path);
        gboolean shared = sw_project_check_writable(beside, NULL);
        sw_project_free(beside);
        g_usleep(round * 1500UL);
        kill(child, SIGKILL);
        waitpid(child, NULL, 0);
        g_assert_false(shared);

        g_autoptr(SwProject) project = sample_open(path);
        g_autoptr(SwMap) map = sw_project_get_map(project);
        g_assert_cmpint(sw_map_find_edge(map, SAMPLE_LOOP)->state, ==, SW_EDGE_ACCEPTED);
        g_assert_true(sample_add_keyframe(project, (int)assert_whole(project), NULL));
        g_assert_true(sw_project_close(project, NULL));
        g_assert_cmpuint(count_neighbours(path), ==, 0);
        g_unlink(path);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/storage/round-trip", test_round_trip);
    g_test_add_func("/storage/overwriting", test_overwriting);
    g_test_add_func("/storage/moved", test_moved);
    g_test_add_func("/storage/open-twice", test_open_twice);
    g_test_add_func("/storage/warnings", test_warnings);
    g_test_add_func("/storage/full-disk", test_full_disk);
    g_test_add_func("/storage/killed", test_killed);
    return g_test_run();
}
