/* Mapping by the poses that the user gives, and finding them again. */
#include "input/recording.h"
#include "ride.h"

#include <glib/gstdio.h>

#define SCANS 150

static SwSettings settings_for(const char *poses)
{
    SwSettings settings = sw_settings_default();
    g_assert_true(sw_settings_assign(&settings, "method=given", NULL));
    g_assert_true(sw_settings_set(&settings, "input.poses", poses, NULL));
    return settings;
}

static void assert_given_path(SwMapper *mapper)
{
    g_autoptr(SwSimulation) village = sw_simulate_village();
    g_autoptr(SwSnapshot) snapshot = ride_wait(mapper, SW_MAPPER_FINISHED);
    g_assert_cmpuint(snapshot->map->n_scans, ==, SCANS);
    for (guint id = 0; id < snapshot->map->n_keyframes; id++) {
        const SwKeyframe *keyframe = snapshot->map->keyframes[id].keyframe;
        for (guint i = 0; i < keyframe->sweeps->len; i++) {
            const SwSweep *sweep = &g_array_index(keyframe->sweeps, SwSweep, i);
            SwPose truth = sw_simulation_pose(village, sweep->time - SW_SIMULATION_EPOCH + 0.06);
            g_assert_cmpint(sweep->health, ==, SW_HEALTH_GOOD);
            sw_assert_pose_near(
                sw_pose_compose(keyframe->odometry_from_keyframe, sw_sweep_pose_at(sweep, 0.06)),
                sw_pose_between(sw_simulation_pose(village, 0), truth), 0.002, 5e-4);
        }
    }
}

static void test_given(void)
{
    g_autofree char *scans = ride_write("ride", SCANS), *path = sw_test_path("ride.scanweave");
    g_autofree char *truth = sw_test_path("ride/truth.tum");
    g_autoptr(GError) error = NULL;
    SwSettings settings = settings_for("");
    g_assert_null(sw_mapper_create(scans, path, &settings, FALSE, &error));
    g_assert_nonnull(strstr(error->message, "needs poses"));
    g_assert_false(g_file_test(path, G_FILE_TEST_EXISTS));

    settings = settings_for(truth);
    g_autoptr(SwMapper) mapper = sw_mapper_create(scans, path, &settings, FALSE, NULL);
    assert_given_path(mapper);
}

/* site/ride.scanweave, with nothing mapped yet of site/ride by site/ride/truth.tum. */
static void begin_project(void)
{
    g_autofree char *scans = ride_write("site/ride", SCANS),
                    *truth = sw_test_path("site/ride/truth.tum");
    g_autofree char *path = sw_test_path("site/ride.scanweave");
    SwSettings settings = settings_for(truth);
    g_autoptr(SwRecording) recording = sw_recording_open(scans, &settings, NULL);
    const SwRecordingInfo *info = sw_recording_get_info(recording);
    SwProjectSource source = {scans, info->fingerprint, info->format, info->sensor, settings};
    sw_project_free(sw_project_create(path, &source, FALSE, NULL));
}

static void move(const char *from, const char *to)
{
    g_autofree char *old_path = sw_test_path(from), *new_path = sw_test_path(to);
    g_assert_no_errno(g_rename(old_path, new_path));
}

static void resume(const char *project, const char *recording, gboolean is_told, const char *found)
{
    g_autofree char *path = sw_test_path(project), *expected = sw_test_path(found);
    g_autofree char *scans = recording ? sw_test_path(recording) : NULL;
    g_autoptr(SwMapper) mapper = sw_mapper_open(path, NULL);
    g_autoptr(GError) error = NULL;
    if (is_told) {
        g_assert_false(sw_mapper_resume(mapper, scans, 0, &error));
        g_assert_nonnull(strstr(error->message, "truth.tum"));
        sw_mapper_locate_poses(mapper, expected);
    }
    g_assert_true(sw_mapper_resume(mapper, scans, 0, NULL));
    assert_given_path(mapper);
    g_assert_true(sw_mapper_close(mapper, NULL));
    g_autoptr(SwProject) again = sw_project_open(path, NULL);
    g_assert_cmpstr(sw_project_get_source(again)->settings.poses, ==, expected);
}

static void test_all_moved(void)
{
    begin_project();
    move("site", "other");
    resume("other/ride.scanweave", NULL, FALSE, "other/ride/truth.tum");
}

static void test_project_moved(void)
{
    begin_project();
    move("site/ride.scanweave", "alone.scanweave");
    resume("alone.scanweave", NULL, FALSE, "site/ride/truth.tum");
}

static void test_recording_moved(void)
{
    begin_project();
    move("site/ride", "away");
    resume("site/ride.scanweave", "away/scans", FALSE, "away/truth.tum");
}

static void test_poses_moved(void)
{
    begin_project();
    move("site/ride/truth.tum", "mine.tum");
    resume("site/ride.scanweave", NULL, TRUE, "mine.tum");
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/poses/given", test_given);
    g_test_add_func("/poses/all-moved", test_all_moved);
    g_test_add_func("/poses/project-moved", test_project_moved);
    g_test_add_func("/poses/recording-moved", test_recording_moved);
    g_test_add_func("/poses/poses-moved", test_poses_moved);
    return g_test_run();
}
