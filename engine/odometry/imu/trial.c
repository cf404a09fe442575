#include "odometry/imu/trial.h"

#include "odometry/imu/identification.h"
#include "odometry/scout.h"

#define MOST_SCANS 6000
#define MOST_TRACKED 2400
#define RESTING_SCANS 30 /* a shorter wait does not break the path */
#define MOST_DELAY 2.0   /* seconds, by which samples may follow their scan in a recording */

/* A stretch is the last so many knots of a path, and is tried after every few. */
#define KNOT_INTERVAL 0.18 /* seconds at least */
#define SHORTEST_STRETCH 15
#define LONGEST_STRETCH 75
#define STRIDE 5
#define MOST_FAILURES 30 /* of stretches that had motion enough */

/* From here on the tracker does better, as it goes. */
#define CLOSE_MOUNTING (0.5 * SW_DEGREE)
#define CLOSE_CLOCK 0.003

/* The tracker sees the same samples again, and one stretch has errors of its own. */
#define MODESTY 2

typedef struct {
    SwKnot knot;
    gboolean follows_break;
} Arrival;

struct SwImuTrial {
    SwSettings settings;
    SwPose claimed;
    gboolean has_claim;
    SwScout *scout;
    SwImuSamples *samples;
    guint offered;

    GQueue arrivals; /* that wait for their samples, so that the order in a file does not matter */
    GArray *path;    /* of SwKnot */
    guint untried;   /* at its end */
    guint failures;
    SwImuFinding best;
};

SwImuTrial *sw_imu_trial_new(const SwSettings *settings, SwTiming timing,
                             const SwPose *sensor_from_imu)
{
    SwImuTrial *trial = g_new(SwImuTrial, 1);
    *trial = (SwImuTrial){*settings,
                          sensor_from_imu ? *sensor_from_imu : SW_POSE_IDENTITY,
                          sensor_from_imu != NULL,
                          sw_scout_new(settings, timing, MOST_TRACKED, RESTING_SCANS),
                          sw_imu_samples_new(),
                          .path = g_array_new(FALSE, FALSE, sizeof(SwKnot))};
    return trial;
}

void sw_imu_trial_free(SwImuTrial *trial)
{
    if (!trial)
        return;
    sw_scout_free(trial->scout);
    sw_imu_samples_free(trial->samples);
    g_queue_clear_full(&trial->arrivals, g_free);
    g_array_unref(trial->path);
    g_free(trial);
}

/* In multiples of what is close enough. The path may be to blame for a disagreement. */
static double doubt_of(const SwImuFinding *finding)
{
    const SwImuCalibration *calibration = &finding->calibration;
    if (finding->verdict != SW_IMU_USED)
        return INFINITY;
    return MAX(sw_imu_calibration_doubt(calibration, SW_IMU_MOUNTING) / CLOSE_MOUNTING,
               calibration->deviations[SW_IMU_CLOCK] / CLOSE_CLOCK) +
           (finding->accelerometer == SW_IMU_DISAGREES ? 10 : 0);
}

static gboolean is_open(const SwImuTrial *trial)
{
    return doubt_of(&trial->best) > 1 && trial->failures < MOST_FAILURES;
}

static void try_stretch(SwImuTrial *trial)
{
    SwImuFinding finding =
        sw_imu_identify(trial->samples, (SwKnot *)trial->path->data, (int)trial->path->len,
                        &trial->settings, trial->has_claim ? &trial->claimed : NULL);
    trial->untried = 0;
    trial->failures += finding.verdict != SW_IMU_TOO_STILL && finding.verdict != SW_IMU_TOO_SPARSE;
    gboolean says_more =
        finding.verdict == SW_IMU_MIRRORED ||
        (finding.verdict > trial->best.verdict && trial->best.verdict != SW_IMU_MIRRORED);
    if (doubt_of(&finding) < doubt_of(&trial->best) ||
        (trial->best.verdict != SW_IMU_USED && says_more))
        trial->best = finding;
}

static void end_path(SwImuTrial *trial)
{
    if (trial->untried > 0 && trial->path->len >= SHORTEST_STRETCH / 2)
        try_stretch(trial);
    g_array_set_size(trial->path, 0);
}

static void extend_path(SwImuTrial *trial, const Arrival *arrival)
{
    GArray *path = trial->path;
    if (arrival->follows_break)
        end_path(trial);
    if (path->len > 0 &&
        arrival->knot.time < g_array_index(path, SwKnot, path->len - 1).time + KNOT_INTERVAL)
        return;
    if (path->len == LONGEST_STRETCH)
        g_array_remove_index(path, 0);
    g_array_append_val(path, arrival->knot);
    if (++trial->untried >= STRIDE && path->len >= SHORTEST_STRETCH)
        try_stretch(trial);
    sw_imu_samples_forget(trial->samples, g_array_index(path, SwKnot, 0).time - SW_IMU_MARGIN);
}

static void take_arrivals(SwImuTrial *trial, double until)
{
    for (Arrival *next; is_open(trial) && (next = g_queue_peek_head(&trial->arrivals)) &&
                        next->knot.time < until;) {
        extend_path(trial, next);
        g_free(g_queue_pop_head(&trial->arrivals));
    }
}

gboolean sw_imu_trial_offer(SwImuTrial *trial, const SwScan *scan)
{
    sw_imu_samples_add(trial->samples, scan->time, scan->measurements);
    gboolean may_go_on = sw_scout_add(trial->scout, scan) && ++trial->offered < MOST_SCANS;
    while (sw_scout_advance(trial->scout)) {
        Arrival arrival = {sw_scout_recall(trial->scout, 0)->knots[1],
                           !sw_scout_recall(trial->scout, 1)};
        g_queue_push_tail(&trial->arrivals, g_memdup2(&arrival, sizeof arrival));
    }
    take_arrivals(trial,
                  MAX(sw_imu_samples_end(trial->samples), scan->time - MOST_DELAY) - SW_IMU_MARGIN);
    return may_go_on && is_open(trial);
}

SwImuFinding sw_imu_trial_verdict(SwImuTrial *trial)
{
    take_arrivals(trial, INFINITY);
    if (is_open(trial))
        end_path(trial);
    SwImuFinding finding = trial->best;
    if (finding.verdict == SW_IMU_ABSENT)
        finding.verdict =
            isfinite(sw_imu_samples_end(trial->samples)) ? SW_IMU_TOO_STILL : SW_IMU_TOO_SPARSE;
    for (int i = 0; i < SW_IMU_GRAVITY; i++)
        if (finding.calibration.deviations[i] > SW_IMU_FIXED)
            finding.calibration.deviations[i] *= MODESTY;
    return finding;
}

static SwImuFinding try_recording(SwRecording *recording, const SwSettings *settings,
                                  SwTiming timing, GCancellable *cancellable)
{
    if (settings->imu == SW_IMU_OFF)
        return (SwImuFinding){SW_IMU_SWITCHED_OFF};
    if (settings->method != SW_METHOD_AUTO)
        return (SwImuFinding){SW_IMU_OTHER_METHOD};
    g_autoptr(SwImuTrial) trial =
        sw_imu_trial_new(settings, timing, sw_recording_get_info(recording)->sensor_from_imu);
    g_auto(SwScan) scan = {0};
    while (!g_cancellable_is_cancelled(cancellable) && sw_recording_read(recording, &scan, NULL) &&
           sw_imu_trial_offer(trial, &scan))
        continue;
    return sw_imu_trial_verdict(trial);
}

SwImuFinding sw_imu_find(const char *recording_path, const SwRecordingInfo *info,
                         const SwSettings *settings, SwTiming timing, GCancellable *cancellable)
{
    const char *stream = settings->imu == SW_IMU_OFF && info->imus ? info->imus[0] : info->imu;
    if (!stream)
        return (SwImuFinding){SW_IMU_ABSENT};
    SwSettings whole = *settings;
    whole.from = whole.to = 0;
    whole.poses[0] = '\0';
    g_autoptr(SwRecording) recording = sw_recording_open(recording_path, &whole, NULL);
    SwImuFinding finding = recording ? try_recording(recording, settings, timing, cancellable)
                                     : (SwImuFinding){SW_IMU_TOO_SPARSE};
    g_autofree char *name = g_path_get_basename(stream);
    sw_imu_finding_set_stream(&finding, g_file_test(stream, G_FILE_TEST_EXISTS) ? name : stream);
    return finding;
}
