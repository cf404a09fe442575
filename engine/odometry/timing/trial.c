#include "odometry/timing/trial.h"

#include "input/clock.h"
#include "input/recording.h"
#include "odometry/scout.h"
#include "registration/search.h"

#define FIRST_SCANS 4   /* which show what there is to choose from */
#define MOST_SCANS 3000 /* five minutes of standing still */
#define MOST_TRACKED 160
#define RESTING_SCANS 8
#define MOST_PAIRS 16
#define MOST_CANDIDATES 8

#define USUAL_PERIOD 0.1
#define LONGEST_PERIOD 0.25

/* What makes a pair worth trying. */
#define LEAST_SKEW 0.4  /* voxels, by which the sensor's motion moves the points of a scan */
#define OTHER_SKEW 1.0  /* voxels, by which that differs between the two */
#define OTHER_PLACE 0.4 /* scene sizes */

/* A sequential test. A pair's evidence is the logarithm of the ratio of two fits. */
#define HANDICAP 0.01
#define MOST_EVIDENCE 0.15  /* from one pair */
#define AMPLE_SUPPORT 100.0 /* points; a fit by fewer is mostly chance */
#define TO_DISMISS (-0.15)
#define TO_WIN 0.35

typedef struct {
    SwTiming timing;
    double evidence; /* that it is better than the first */
    double gain;     /* by how much, in all */
} Candidate;

struct SwTimingTrial {
    SwSettings settings;
    guint offered;

    double stamps[FIRST_SCANS];
    guint n_stamps;
    gboolean has_own_times;
    SwSpin order;

    Candidate candidates[MOST_CANDIDATES]; /* the first is what holds without evidence */
    int n_candidates, n_pairs;
    gint64 paired_until; /* the earlier scan of the last pair */

    SwScout *scout;
    SwPreparedScan timed;
    SwSurfelMap map;
    SwSearch search;
};

SwTimingTrial *sw_timing_trial_new(const SwSettings *settings)
{
    SwTimingTrial *trial = g_new0(SwTimingTrial, 1);
    trial->settings = *settings;
    if (settings->method == SW_METHOD_GIVEN) /* its poses are for the points' own times alone */
        trial->settings.sweep_times = SW_SWEEP_TIMES_OFF;
    trial->paired_until = -1;
    return trial;
}

void sw_timing_trial_free(SwTimingTrial *trial)
{
    if (!trial)
        return;
    sw_scout_free(trial->scout);
    sw_prepared_scan_clear(&trial->timed);
    sw_surfel_map_clear(&trial->map);
    sw_search_clear(&trial->search);
    g_free(trial);
}

static void nominate(SwTimingTrial *trial, SwTiming timing)
{
    trial->candidates[trial->n_candidates++].timing = timing;
}

/* A turn lasts from stamp to stamp, unless scans have been left out. */
static void nominate_spin(SwTimingTrial *trial, SwSpin spin, gboolean follows_order)
{
    double interval = sw_median_step(trial->stamps, trial->n_stamps);
    gboolean may_be_turn = interval > 0 && interval <= LONGEST_PERIOD;
    if (may_be_turn)
        nominate(trial, (SwTiming){SW_TIMES_AZIMUTH, spin, follows_order, interval});
    if (!may_be_turn || interval > 1.3 * USUAL_PERIOD)
        nominate(trial, (SwTiming){SW_TIMES_AZIMUTH, spin, follows_order, USUAL_PERIOD});
}

/* Points that were sorted after the fact no longer show the true spin. Most heads turn clockwise,
 * and are cut at the back. A straight drive shows the direction but not the cut, so an order that
 * is clockwise is believed. */
static void nominate_all(SwTimingTrial *trial)
{
    static const SwSpin usual_spins[] = {{-1, G_PI}, {-1, 0}, {1, G_PI}, {1, 0}};
    const SwSettings *settings = &trial->settings;
    if (trial->has_own_times && settings->point_times != SW_POINT_TIMES_OFF) {
        nominate(trial, (SwTiming){SW_TIMES_OWN});
        if (settings->point_times == SW_POINT_TIMES_AUTO)
            nominate(trial, (SwTiming){SW_TIMES_NONE});
        return;
    }
    if (settings->sweep_times != SW_SWEEP_TIMES_ON)
        nominate(trial, (SwTiming){trial->has_own_times ? SW_TIMES_NONE : SW_TIMES_OWN});
    if (settings->sweep_times != SW_SWEEP_TIMES_OFF && trial->order.direction != 0) {
        nominate_spin(trial, trial->order, TRUE);
        if (trial->order.direction != usual_spins[0].direction)
            nominate_spin(trial, usual_spins[0], FALSE);
    } else if (settings->sweep_times == SW_SWEEP_TIMES_ON) {
        for (gsize i = 0; i < G_N_ELEMENTS(usual_spins); i++)
            nominate_spin(trial, usual_spins[i], FALSE);
    }
}

static void inspect(SwTimingTrial *trial, const SwScan *scan)
{
    SwSpin order = sw_spin_from_order(&scan->cloud);
    if (order.direction != 0)
        trial->order = order;
    trial->has_own_times |= scan->has_point_times;
    trial->stamps[trial->n_stamps++] = scan->time;
}

/* Fills `trial->timed`, and gives the motion that deskews it. */
static SwSweep suppose(SwTimingTrial *trial, const SwTiming *timing, const SwScoutedScan *scouted)
{
    sw_prepared_scan_copy(&trial->timed, &scouted->scan);
    sw_timing_apply(timing, scouted->order, INFINITY, &trial->timed);
    return sw_scouted_scan_sweep(scouted, trial->timed.begin, trial->timed.end);
}

/* How many points of the later scan lie on the earlier one's surfaces, in the weaker directions. */
static double measure_support(SwTimingTrial *trial, const SwTiming *timing,
                              const SwScoutedScan *earlier, const SwScoutedScan *later)
{
    const SwCloud *points = &trial->timed.thinned;
    SwSweep sweep = suppose(trial, timing, earlier);
    sw_surfel_map_reset(&trial->map);
    sw_surfel_map_insert(&trial->map, points, &sweep, trial->timed.voxel);

    SwPose pose =
        sw_pose_between(earlier->knots[1].map_from_sensor, later->knots[1].map_from_sensor);
    sweep = suppose(trial, timing, later);
    sw_search_aim(&trial->search, &trial->map, &trial->timed.picked, &sweep,
                  (SwGuess){pose, 1, 0.1});
    SwFound found =
        sw_search_polish(&trial->search, sw_search_descend(&trial->search, pose, SW_MATCH_FINE));
    sweep = sw_sweep_move(&sweep, found.map_from_sensor);
    sw_matches_find(&trial->search.matches, &trial->map, points, &sweep, SW_MATCH_FINE);
    return 1 + sw_fit_judge(&trial->search.matches, &sweep, 0).score * points->count;
}

static void try_pair(SwTimingTrial *trial, const SwScoutedScan *earlier, const SwScoutedScan *later)
{
    double plain = measure_support(trial, &trial->candidates[0].timing, earlier, later);
    for (int i = 1; i < trial->n_candidates; i++) {
        Candidate *rival = &trial->candidates[i];
        if (rival->evidence <= TO_DISMISS)
            continue;
        double support = measure_support(trial, &rival->timing, earlier, later);
        double gain = log(support / plain), weight = MIN(MAX(support, plain) / AMPLE_SUPPORT, 1);
        rival->evidence += weight * CLAMP(gain - HANDICAP, -MOST_EVIDENCE, MOST_EVIDENCE);
        rival->gain += weight * gain;
    }
    trial->n_pairs++;
    trial->paired_until = earlier->scan.index;
}

/* From the start of a scan to its end, taking a turn to be as long as usual. */
static SwPose find_skew(const SwScoutedScan *scouted)
{
    const SwPreparedScan *scan = &scouted->scan;
    SwSweep sweep = sw_scouted_scan_sweep(scouted, scan->begin,
                                          scan->end > scan->begin ? scan->end : USUAL_PERIOD);
    return sw_pose_between(sweep.knots[0], sweep.knots[sweep.n_knots - 1]);
}

/* Two scans that are skewed alike, and in the same places, fit each other under any timing. */
static gboolean is_telling_pair(const SwScoutedScan *a, const SwScoutedScan *b)
{
    double size = b->scan.scene_size, voxel = b->scan.voxel;
    double unlike = sw_pose_separation(find_skew(a), find_skew(b), size / 2);
    double skew = sw_pose_separation(find_skew(b), SW_POSE_IDENTITY, size / 2);
    double apart =
        sw_pose_separation(a->knots[1].map_from_sensor, b->knots[1].map_from_sensor, size);
    return unlike > OTHER_SKEW * voxel || (apart > OTHER_PLACE * size && skew > LEAST_SKEW * voxel);
}

/* No scan is the earlier of two pairs, so that one odd scan cannot decide. */
static void pair_latest(SwTimingTrial *trial)
{
    const SwScoutedScan *later = sw_scout_recall(trial->scout, 0), *earlier;
    for (guint age = 1; (earlier = sw_scout_recall(trial->scout, age)) &&
                        earlier->scan.index > trial->paired_until;
         age++) {
        if (is_telling_pair(earlier, later)) {
            try_pair(trial, earlier, later);
            return;
        }
    }
}

static const Candidate *find_best_rival(const SwTimingTrial *trial)
{
    const Candidate *best = NULL;
    for (int i = 1; i < trial->n_candidates; i++) {
        const Candidate *rival = &trial->candidates[i];
        if (rival->evidence > TO_DISMISS && (!best || rival->gain > best->gain))
            best = rival;
    }
    return best;
}

static gboolean is_open(const SwTimingTrial *trial)
{
    const Candidate *rival = find_best_rival(trial);
    return rival && rival->evidence < TO_WIN && trial->n_pairs < MOST_PAIRS;
}

gboolean sw_timing_trial_offer(SwTimingTrial *trial, const SwScan *scan)
{
    gboolean may_go_on = ++trial->offered < MOST_SCANS;
    if (trial->n_candidates == 0) {
        if (scan->cloud.count > 0)
            inspect(trial, scan);
        if (trial->n_stamps < FIRST_SCANS)
            return may_go_on;
        nominate_all(trial);
        if (!is_open(trial))
            return FALSE;
        /* Times from the azimuth that are wrong would lead the scout astray. */
        gboolean believes = trial->candidates[0].timing.source == SW_TIMES_OWN;
        trial->scout =
            sw_scout_new(&trial->settings, (SwTiming){believes ? SW_TIMES_OWN : SW_TIMES_NONE},
                         MOST_TRACKED, RESTING_SCANS);
    }
    may_go_on &= sw_scout_add(trial->scout, scan);
    while (is_open(trial) && sw_scout_advance(trial->scout))
        pair_latest(trial);
    return may_go_on && is_open(trial);
}

SwTiming sw_timing_trial_verdict(SwTimingTrial *trial)
{
    if (trial->n_candidates == 0)
        nominate_all(trial);
    const Candidate *rival = find_best_rival(trial);
    return (rival && rival->evidence >= TO_WIN ? rival : trial->candidates)->timing;
}

SwTiming sw_timing_find(const char *recording_path, const SwSettings *settings)
{
    SwSettings whole = *settings;
    whole.from = whole.to = 0;
    whole.poses[0] = '\0';
    whole.imu = SW_IMU_OFF;
    g_autoptr(SwRecording) recording = sw_recording_open(recording_path, &whole, NULL);
    g_autoptr(SwTimingTrial) trial = sw_timing_trial_new(settings);
    g_auto(SwScan) scan = {0};
    while (recording && sw_recording_read(recording, &scan, NULL) &&
           sw_timing_trial_offer(trial, &scan))
        continue;
    return sw_timing_trial_verdict(trial);
}
