#include "odometry/tracker/spin-trial.h"

#include "odometry/tracker/estimator.h"

#define USUAL_PERIOD 0.1
#define PAIRS 5
#define LOSSES_ALLOWED 1
#define GAIN_NEEDED 1.04
#define MIN_SCORE 20 /* points; a pair with fewer on its surfaces tells nothing */
#define MAX_ATTEMPTS 16
#define ORDER_SAMPLES 256
#define ORDER_STRIDE 128 /* whole firings of a head with up to so many beams */

static double azimuth(const SwCloud *cloud, guint i)
{
    return atan2f(cloud->y[i], cloud->x[i]);
}

SwSpin sw_spin_from_order(const SwCloud *cloud)
{
    guint stride = MIN(ORDER_STRIDE, cloud->count / 32), octants = 0;
    int rising = 0;
    if (stride == 0)
        return (SwSpin){0};
    for (guint sample = 0; sample < ORDER_SAMPLES; sample++) {
        guint i = (guint)((guint64)sample * (cloud->count - stride) / ORDER_SAMPLES);
        double here = azimuth(cloud, i);
        rising += remainder(azimuth(cloud, i + stride) - here, 2 * G_PI) > 0 ? 1 : -1;
        octants |= 1U << (int)(here / G_PI * 4 + 4) % 8;
    }
    if (ABS(rising) < ORDER_SAMPLES * 3 / 4 || __builtin_popcount(octants) < 5)
        return (SwSpin){0};
    return (SwSpin){rising > 0 ? 1 : -1, azimuth(cloud, 0)};
}

double sw_spin_period(double interval)
{
    return CLAMP(interval, USUAL_PERIOD / 2, USUAL_PERIOD);
}

void sw_spin_trial_clear(SwSpinTrial *trial)
{
    sw_prepared_scan_clear(&trial->samples[0].scan);
    sw_prepared_scan_clear(&trial->samples[1].scan);
    sw_surface_map_clear(&trial->map);
    sw_search_clear(&trial->search);
}

/* Points that were sorted after the fact no longer show the true spin. Most heads turn clockwise,
 * and are cut at the back. */
static SwSpin candidate(int number, const SwPreparedScan *scan)
{
    const SwSpin spins[SW_SPIN_CANDIDATES] = {{0}, scan->order, {-1, G_PI}};
    return spins[number];
}

/* Times the cloud as the candidate would, and returns the sweep that then deskews it. */
static SwSweep suppose(const SwSpinSample *sample, int number, SwCloud *cloud)
{
    if (number == 0)
        memset(cloud->time, 0, cloud->count * sizeof(float));
    else
        sw_spin_assign_times(candidate(number, &sample->scan), sample->sweep.begin,
                             sample->sweep.end, cloud);
    return sample->sweep;
}

static double score_pair(SwSpinTrial *trial, int number)
{
    SwSpinSample *earlier = &trial->samples[0], *later = &trial->samples[1];
    SwSweep sweep = suppose(earlier, number, &earlier->scan.thinned);
    sw_surface_map_reset(&trial->map);
    sw_surface_map_insert(&trial->map, &earlier->scan.thinned, &sweep, earlier->scan.voxel);

    SwCloud *points = &later->scan.thinned;
    sweep = suppose(later, number, points);
    SwPose pose = sw_sweep_pose_at(&sweep, 0);
    sweep = sw_sweep_move(&sweep, sw_pose_inverse(pose));
    sw_search_aim(&trial->search, &trial->map, points, &sweep, (SwGuess){pose, 10, 1});
    sweep = sw_sweep_move(&sweep,
                          sw_search_descend(&trial->search, pose, SW_MATCH_FINE).map_from_sensor);
    sw_matches_find(&trial->search.matches, &trial->map, points, &sweep, SW_MATCH_FINE);
    SwFit fit = sw_fit_judge(&trial->search.matches, &sweep, 0);
    return fit.score * points->count;
}

static void try_pair(SwSpinTrial *trial)
{
    double plain = score_pair(trial, 0);
    trial->is_over = ++trial->attempts == MAX_ATTEMPTS;
    if (plain < MIN_SCORE)
        return;
    int best = 0;
    trial->scores[0] += plain;
    for (int i = 1; i < SW_SPIN_CANDIDATES; i++) {
        if (trial->losses[i] > LOSSES_ALLOWED)
            continue;
        double score = score_pair(trial, i);
        trial->scores[i] += score;
        trial->losses[i] += (score <= plain) + (score < 0.95 * plain);
        if (trial->losses[i] <= LOSSES_ALLOWED &&
            (best == 0 || trial->scores[i] > trial->scores[best]))
            best = i;
    }
    if (++trial->pairs == PAIRS && trial->scores[best] > GAIN_NEEDED * trial->scores[0])
        trial->chosen = best;
    trial->is_over |= best == 0 || trial->pairs == PAIRS;
}

void sw_spin_trial_offer(SwSpinTrial *trial, const SwPreparedScan *scan, const SwMotion *motion)
{
    if (trial->is_over || scan->order.direction == 0)
        return;
    double half = sw_spin_period(motion->last.time - motion->before.time) / 2;
    SwSweep sweep = {.begin = -half, .end = half, .n_knots = 2};
    for (int i = 0; i < 2; i++)
        sweep.knots[i] =
            sw_knot_interpolate(motion->before, motion->last, scan->time + (2 * i - 1) * half);

    /* A pair tells something only if its scans are skewed, and skewed in different places. */
    if (sw_pose_separation(sweep.knots[0], sweep.knots[1], scan->scene_size / 2) < scan->voxel)
        return;
    if (trial->has_sample && sw_pose_separation(trial->samples[0].sweep.knots[0], sweep.knots[0],
                                                scan->scene_size) < 0.4 * scan->scene_size)
        return;

    SwSpinSample *sample = &trial->samples[trial->has_sample];
    sw_prepared_scan_copy(&sample->scan, scan);
    sample->sweep = sweep;
    if (trial->has_sample) {
        try_pair(trial);
        SwSpinSample spent = trial->samples[0];
        trial->samples[0] = trial->samples[1];
        trial->samples[1] = spent;
    }
    trial->has_sample = TRUE;
}

SwSpin sw_spin_trial_verdict(const SwSpinTrial *trial, const SwPreparedScan *scan)
{
    return candidate(trial->chosen, scan);
}
