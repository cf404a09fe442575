/* Usage: ablate RECORDING FROM SECONDS [MECHANISM]...
 *
 * Tracks a stretch of a recording by the default method: once as it is, and once without each
 * mechanism. Prints a line for each scan of each run: the run's number, the scan's health, and its
 * pose as in a TUM file. With no arguments, lists the mechanisms. */
#include "input/recording.h"
#include "odometry/odometry.h"
#include "odometry/timing/trial.h"

#include <stdio.h>

/* Each with what switches it off. */
#define MECHANISMS(ROW)                                                                            \
    ROW("knots", parameters->knot_interval = 1)                                                    \
    ROW("overlap", parameters->overlap = 0)                                                        \
    ROW("swinging", parameters->swing_share = 0)                                                   \
    ROW("intensity-edges", parameters->ample_support = 0)                                          \
    ROW("noisy-normals", parameters->fair_support = 0)                                             \
    ROW("bridging", parameters->bridging_hold = INFINITY, parameters->coasting = 0)                \
    ROW("coasting", parameters->coasting = 0)                                                      \
    ROW("grazing", rules->plane_grazing = rules->blob_grazing = 0)                                 \
    ROW("specks", rules->speck_width = 0)                                                          \
    ROW("outlines", rules->outline_trust = 1)                                                      \
    ROW("floor-traces", rules->floor_trust = 0)                                                    \
    ROW("planes-lead", rules->planes_lead = FALSE)                                                 \
    ROW("seen-twice", rules->least_scans = 1)                                                      \
    ROW("least-move", parameters->least_move = 0)                                                  \
    ROW("young-map", parameters->young_scans = 8)                                                  \
    ROW("other-guesses", parameters->doubtful_score = 0)                                           \
    ROW("speed-vote", parameters->votes_for_speed = FALSE)                                         \
    ROW("later-starts", parameters->start_patience = 0)                                            \
    ROW("tracking-back", parameters->tracks_back = FALSE, parameters->start_patience = 0)          \
    ROW("check", parameters->checks_steps = FALSE)

static gboolean switch_off(const char *mechanism, SwTrackerParameters *parameters,
                           SwSurfelRules *rules)
{
#define SWITCH_OFF(name, ...) (g_str_equal(mechanism, name) && (__VA_ARGS__, TRUE)) ||
    return MECHANISMS(SWITCH_OFF) FALSE;
}

/* Of SwPreparedScan, or NULL. */
static GPtrArray *prepare_all(const char *path, const SwSettings *settings, GError **error)
{
    g_autoptr(SwRecording) recording = sw_recording_open(path, settings, error);
    if (!recording)
        return NULL;
    g_autoptr(SwOdometry) odometry = sw_odometry_new(settings);
    sw_odometry_set_timing(odometry, sw_timing_find(path, settings));
    g_autoptr(GPtrArray) scans =
        g_ptr_array_new_with_free_func((GDestroyNotify)sw_prepared_scan_free);
    g_auto(SwScan) scan = {0};
    while (!*error && sw_recording_read(recording, &scan, error)) {
        g_ptr_array_add(scans, sw_prepared_scan_new());
        sw_odometry_prepare(odometry, &scan, scans->pdata[scans->len - 1], error);
    }
    return *error ? NULL : g_steal_pointer(&scans);
}

static void print_keyframes(SwOdometry *odometry, int run)
{
    for (SwKeyframe *keyframe; (keyframe = sw_odometry_pop_keyframe(odometry));) {
        for (guint i = 0; i < keyframe->sweeps->len; i++) {
            const SwSweep *sweep = &g_array_index(keyframe->sweeps, SwSweep, i);
            SwPose pose =
                sw_pose_compose(keyframe->odometry_from_keyframe, sw_sweep_pose_at(sweep, 0));
            printf("%d %d %.6f %.6f %.6f %.6f %.9f %.9f %.9f %.9f\n", run, sweep->health,
                   sweep->time, pose.translation.x, pose.translation.y, pose.translation.z,
                   pose.rotation.x, pose.rotation.y, pose.rotation.z, pose.rotation.w);
        }
        sw_keyframe_free(keyframe);
    }
}

static void track_all(const GPtrArray *scans, const SwSettings *settings,
                      const SwTrackerParameters *parameters, int run)
{
    g_autoptr(SwOdometry) odometry = sw_odometry_new(settings);
    sw_odometry_set_parameters(odometry, parameters);
    for (guint i = 0; i < scans->len; i++) {
        sw_odometry_track(odometry, scans->pdata[i]);
        print_keyframes(odometry, run);
    }
    sw_odometry_finish(odometry);
    print_keyframes(odometry, run);
}

int main(int argc, char **argv)
{
    if (argc < 4) {
#define LIST(name, ...) name "\n"
        return fputs(MECHANISMS(LIST), stdout) == EOF;
    }
    SwSettings settings = sw_settings_default();
    settings.from = g_ascii_strtod(argv[2], NULL);
    settings.to = settings.from + g_ascii_strtod(argv[3], NULL);
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) scans = prepare_all(argv[1], &settings, &error);
    if (!scans) {
        g_printerr("%s\n", error->message);
        return 1;
    }
    for (int run = 0; run <= argc - 4; run++) {
        SwTrackerParameters parameters = sw_tracker_parameters;
        SwSurfelRules rules = sw_surfel_rules;
        parameters.surfels = &rules;
        if (run > 0 && !switch_off(argv[3 + run], &parameters, &rules)) {
            g_printerr("No mechanism is called %s.\n", argv[3 + run]);
            return 1;
        }
        track_all(scans, &settings, &parameters, run);
    }
    return 0;
}
