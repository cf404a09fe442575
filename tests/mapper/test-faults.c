/* Mapping, editing, refining and exporting, each cut short at seeded moments by a kill, a failed
 * write and a full disk. For a kill, this program runs itself: test-faults JOB MOMENT FOLDER. */
#include "disk.h"
#include "ride.h"

#include <glib/gstdio.h>
#include <signal.h>
#include <unistd.h>

#define SCANS 5
#define OLD_EXPORT "a good export"

static const char *program;

typedef struct {
    char *folder, *recording, *project, *export;
    guint confirmed; /* edits */
    gboolean confirms_aloud;
    GPtrArray *states; /* if not NULL, gets the map's digest before and after each edit */
} Site;

static Site site_at(const char *folder)
{
    return (Site){g_strdup(folder), g_build_filename(folder, "..", "ride", "scans", NULL),
                  g_build_filename(folder, "map.scanweave", NULL),
                  g_build_filename(folder, "map.ply", NULL)};
}

static void site_clear(Site *site)
{
    g_free(site->folder);
    g_free(site->recording);
    g_free(site->project);
    g_free(site->export);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Site, site_clear)

/* Of every pose, point, decision and name; reading it shows that the project is whole. */
static char *digest(SwMapper *mapper)
{
    SwProject *project = sw_mapper_get_project(mapper);
    g_autoptr(SwMap) map = sw_project_get_map(project);
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_MD5);
    g_auto(SwCloud) cloud = {0};
    for (guint id = 0; id < map->n_keyframes; id++) {
        g_assert_true(sw_project_load_cloud(project, (int)id, &cloud, NULL));
        g_checksum_update(sum, (const guchar *)cloud.x, (gssize)(cloud.count * sizeof(float)));
        g_checksum_update(sum, (const guchar *)&map->keyframes[id].map_from_keyframe,
                          sizeof(SwPose));
        g_checksum_update(sum, (const guchar *)&map->keyframes[id].correction.elevation,
                          sizeof(double));
    }
    for (guint i = 0; i < map->n_edges; i++)
        g_checksum_update(sum, (const guchar *)&map->edges[i].state, sizeof(SwEdgeState));
    g_checksum_update(sum, (const guchar *)&map->world_from_map, sizeof(SwPose));
    return g_strdup_printf("%s, undo %s, redo %s", g_checksum_get_string(sum),
                           map->undo_name ? map->undo_name : "-",
                           map->redo_name ? map->redo_name : "-");
}

/* As “map --resume” does. */
static gboolean run_mapping(Site *site, GError **error)
{
    SwSettings settings = sw_settings_default();
    settings.threads = 1;
    settings.keyframe_spacing = 0.01;
    settings.elevation = -0.5; /* for refining to find */
    g_autoptr(SwMapper) mapper =
        g_file_test(site->project, G_FILE_TEST_EXISTS)
            ? sw_mapper_open(site->project, error)
            : sw_mapper_create(site->recording, site->project, &settings, FALSE, error);
    return mapper && sw_mapper_wait(mapper, error) && sw_mapper_resume(mapper, NULL, 1, error) &&
           sw_mapper_wait(mapper, error) && sw_mapper_close(mapper, error);
}

static gboolean make_edits(Site *site, const SwEdit *edits, guint count, GError **error)
{
    g_autoptr(SwMapper) mapper = sw_mapper_open(site->project, error);
    for (site->confirmed = 0; mapper; site->confirmed++) {
        if (site->states)
            g_ptr_array_add(site->states, digest(mapper));
        if (site->confirmed == count)
            return sw_mapper_close(mapper, error);
        g_auto(SwEditOutcome) outcome = {0};
        if (!sw_mapper_edit(mapper, &edits[site->confirmed], &outcome, error))
            break;
        g_assert_nonnull(outcome.name);
        if (site->confirms_aloud)
            g_assert_cmpint(write(STDOUT_FILENO, "!", 1), ==, 1);
    }
    return FALSE;
}

static gboolean run_editing(Site *site, GError **error)
{
    const int loop = 1;
    const int keyframe = 2;
    const SwControlPoint point = {"A", {500000, 5400000, 100}, 1};
    const SwEdit edits[] = {
        {SW_EDIT_USE_GNSS},
        {SW_EDIT_ADD, .loop = {.to = 3,
                               .from_from_to = {{0.5, 0, 0}, SW_QUAT_IDENTITY},
                               .information = sw_information_from_deviations(0.01, 0.001)}},
        {SW_EDIT_DISABLE_STEP, &keyframe, 1},
        {SW_EDIT_UNDO},
        {SW_EDIT_SET_CONTROL_POINTS, .control_points = &point, .n_control_points = 1},
        {SW_EDIT_REJECT, &loop, 1},
        {SW_EDIT_UNDO},
        {SW_EDIT_REDO},
        {SW_EDIT_REMOVE, &loop, 1},
    };
    return make_edits(site, edits, G_N_ELEMENTS(edits), error);
}

static gboolean run_refining(Site *site, GError **error)
{
    const SwEdit edits[] = {{SW_EDIT_REFINE, .threads = 1}, {SW_EDIT_UNDO}};
    return make_edits(site, edits, G_N_ELEMENTS(edits), error);
}

static gboolean run_exporting(Site *site, GError **error)
{
    g_autoptr(SwMapper) mapper = sw_mapper_open(site->project, error);
    SwExportOptions options = sw_export_options_default();
    options.keep_moving = TRUE;
    return mapper &&
           sw_mapper_export(mapper, site->export, &options, NULL, NULL, NULL, NULL, error);
}

typedef struct {
    const char *name;
    gboolean (*run)(Site *site, GError **error);
    int kills, failures;
} Job;

static const Job jobs[] = {
    {"mapping", run_mapping, 35, 8},
    {"editing", run_editing, 55, 60},
    {"refining", run_refining, 8, 6},
    {"exporting", run_exporting, 10, 10},
};

static GBytes *read_file(const char *path)
{
    char *content;
    gsize size;
    g_assert_true(g_file_get_contents(path, &content, &size, NULL));
    return g_bytes_new_take(content, size);
}

/* What a job starts from, and what it gives when nothing goes wrong. */
typedef struct {
    GBytes *project, *export;
    GPtrArray *states;
    int moments;
} Unbroken;

static Site prepare(const Job *job, const Unbroken *unbroken)
{
    static int count;
    g_autofree char *name = g_strdup_printf("site %d", count++);
    g_autofree char *folder = sw_test_path(name);
    g_assert_no_errno(g_mkdir(folder, 0700));
    Site site = site_at(folder);
    g_assert_true(g_file_set_contents(site.export, OLD_EXPORT, -1, NULL));
    if (job->run != run_mapping)
        g_assert_true(g_file_set_contents(site.project, g_bytes_get_data(unbroken->project, NULL),
                                          (gssize)g_bytes_get_size(unbroken->project), NULL));
    return site;
}

static char *digest_file(const char *path)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(SwMapper) mapper = sw_mapper_open(path, &error);
    g_assert_no_error(error);
    return digest(mapper);
}

static void write_fixes(const SwSimulation *ride)
{
    g_autofree char *path = sw_test_path("ride/gnss.csv");
    g_autoptr(GString) table = g_string_new(NULL);
    for (int i = 0; i < SCANS; i++) {
        double time = i * ride->sensor.period;
        SwVec3 at = sw_simulation_pose(ride, time).translation;
        g_string_append_printf(table, "%.3f,%.9f,%.9f,%.3f,0.02,0.02\n", SW_SIMULATION_EPOCH + time,
                               at.y / 110574, 9 + at.x / 111319, at.z);
    }
    g_assert_true(g_file_set_contents(path, table->str, -1, NULL));
}

static Unbroken run_unbroken(const Job *job)
{
    gboolean is_long = job->run == run_refining; /* or there is nothing to gain */
    g_autoptr(SwSimulation) ride = is_long ? sw_simulate_street() : sw_simulate_room();
    g_autofree char *folder = sw_test_path("ride");
    ride->sensor.columns = is_long ? 240 : 90;
    ride->duration = ((is_long ? 30 : SCANS) + 0.5) * ride->sensor.period;
    g_assert_true(sw_simulation_write_folder(ride, folder, NULL, NULL));
    write_fixes(ride);

    Unbroken unbroken = {.states = g_ptr_array_new_with_free_func(g_free)};
    g_auto(Site) mapped = prepare(&jobs[0], &unbroken);
    g_assert_true(run_mapping(&mapped, NULL));
    unbroken.project = read_file(mapped.project);

    g_auto(Site) site = prepare(job, &unbroken);
    site.states = unbroken.states;
    disk_arm(DISK_SOUND, 0);
    g_autoptr(GError) error = NULL;
    job->run(&site, &error);
    g_assert_no_error(error);
    unbroken.moments = disk_count_moments();
    unbroken.export = read_file(site.export);
    g_ptr_array_add(unbroken.states, digest_file(site.project));
    return unbroken;
}

static void kill_job(const Job *job, int moment, Site *site)
{
    g_autofree char *number = g_strdup_printf("%d", moment);
    g_autoptr(GSubprocess) child = g_subprocess_new(G_SUBPROCESS_FLAGS_STDOUT_PIPE, NULL, program,
                                                    job->name, number, site->folder, NULL);
    g_autofree char *confirmations = NULL;
    g_assert_true(g_subprocess_communicate_utf8(child, NULL, NULL, &confirmations, NULL, NULL));
    g_assert_true(g_subprocess_get_if_signaled(child));
    g_assert_cmpint(g_subprocess_get_term_sig(child), ==, SIGKILL);
    site->confirmed = strlen(confirmations);
}

/* TRUE if it came through: SQLite can do without some of its writes, and tries others again. */
static gboolean fail_job(const Job *job, DiskFault fault, int moment, Site *site)
{
    g_autoptr(GError) error = NULL;
    disk_arm(fault, moment);
    gboolean succeeded = job->run(site, &error);
    disk_arm(DISK_SOUND, 0);
    if (!succeeded) {
        g_assert_error(error, SW_ERROR, SW_ERROR_IO);
        g_assert_true(g_str_has_prefix(error->message, site->folder));
    }
    return succeeded;
}

static void assert_nothing_lost(const Job *job, const Unbroken *unbroken, Site *site,
                                gboolean succeeded)
{
    g_autoptr(GBytes) export = read_file(site->export);
    g_autoptr(GBytes) old = g_bytes_new_static(OLD_EXPORT, strlen(OLD_EXPORT));
    g_assert_true(g_bytes_equal(export, succeeded ? unbroken->export : old));

    if (job->run == run_mapping && !succeeded) {
        if (g_file_test(site->project, G_FILE_TEST_EXISTS))
            g_free(digest_file(site->project));
        g_autoptr(GError) error = NULL;
        run_mapping(site, &error);
        g_assert_no_error(error);
    }
    /* The edit that was under way may have been stored, but not in part. */
    g_autofree char *state = digest_file(site->project);
    if (!g_str_equal(state, unbroken->states->pdata[site->confirmed])) {
        g_assert_cmpuint(site->confirmed + 1, <, unbroken->states->len);
        g_assert_cmpstr(state, ==, unbroken->states->pdata[site->confirmed + 1]);
    }
    g_autofree char *log = g_strconcat(site->project, "-wal", NULL);
    g_assert_false(g_file_test(log, G_FILE_TEST_EXISTS));
}

static void test_job(gconstpointer data)
{
    const Job *job = data;
    Unbroken unbroken = run_unbroken(job);
    SwRandom random = {9};
    int n_noticed = 0;
    for (int round = 0; round < job->kills + job->failures; round++) {
        DiskFault fault = round < job->kills ? DISK_KILLS : DISK_FAILS + round % 2;
        int moment = (int)sw_random_index(&random, unbroken.moments);
        g_test_message("fault %d at moment %d of %d", fault, moment, unbroken.moments);
        g_auto(Site) site = prepare(job, &unbroken);
        gboolean succeeded = FALSE;
        if (fault == DISK_KILLS) {
            kill_job(job, moment, &site);
        } else {
            succeeded = fail_job(job, fault, moment, &site);
            n_noticed += !succeeded;
        }
        assert_nothing_lost(job, &unbroken, &site, succeeded);
    }
    g_assert_cmpint(n_noticed, >, job->failures / 2);
    g_bytes_unref(unbroken.project);
    g_bytes_unref(unbroken.export);
    g_ptr_array_unref(unbroken.states);
}

int main(int argc, char **argv)
{
    for (gsize i = 0; argc == 4 && i < G_N_ELEMENTS(jobs); i++) {
        if (g_str_equal(argv[1], jobs[i].name)) {
            g_auto(Site) site = site_at(argv[3]);
            site.confirms_aloud = TRUE;
            disk_arm(DISK_KILLS, (int)g_ascii_strtoll(argv[2], NULL, 10));
            return !jobs[i].run(&site, NULL);
        }
    }
    program = argv[0];
    sw_test_init(&argc, &argv);
    for (gsize i = 0; i < G_N_ELEMENTS(jobs); i++) {
        g_autofree char *path = g_strconcat("/faults/", jobs[i].name, NULL);
        g_test_add_data_func(path, &jobs[i], test_job);
    }
    return g_test_run();
}
