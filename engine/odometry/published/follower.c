#include "odometry/published/follower.h"

/* Scales of the loss, in voxels of the scan. */
#define FINEST 0.3
#define WIDEST 2
#define WIDEST_IN_DOUBT 8
#define RANGE_NOISE 0.04 /* metres, below which no scale goes */

/* Deviations of the guess: at the joint with the last scan, and of the motion within this one. */
#define JOINT_ACCELERATION 4 /* m/s^2 */
#define JOINT_RADIANS 0.003
#define ACCELERATION 6
#define TURN_CHANGE 0.03 /* radians */
#define AT_REST 0.02     /* metres: the start, unless a wide search firmly shows otherwise */
#define LEAST_MISS 0.05  /* metres, across a gap */
#define WILD_METRES 2
#define WILD_RADIANS 1

/* Other guesses, and what their answers must show. */
#define OTHER_YAW (12 * SW_DEGREE)
#define FIRM_SPREAD 0.015
#define CLEAR_GAIN 0.1  /* of the share of inliers */
#define LEAST_GAIN 0.03 /* of all points */
#define MISSES 3        /* times the usual, by which a guess can be wrong */
#define JOLT (3 * SW_DEGREE)

/* Poor scans in a row, after which the guess slows down, and after which the map is given up. */
#define BRIEF_LOSS 2
#define PATIENCE 8
#define SLOWING 0.8

gpointer sw_follower_new(const SwFollowerClass *class, const SwSettings *settings,
                         SwMonitor *monitor)
{
    SwFollower *follower = g_malloc0(class->size);
    follower->settings = settings;
    follower->class = class;
    follower->monitor = monitor;
    follower->solver.threads =
        settings->threads > 0 ? settings->threads : (int)g_get_num_processors();
    follower->pace = SW_PACE_UNKNOWN;
    return follower;
}

void sw_follower_free(gpointer state)
{
    SwFollower *follower = state;
    follower->class->forget(follower);
    sw_solver_clear(&follower->solver);
    sw_extractor_clear(&follower->extractor);
    sw_prepared_scan_clear(&follower->first);
    g_free(follower);
}

gboolean sw_follower_find_shapes(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                                 GError **error)
{
    SwFollower *follower = state;
    if (!sw_extractor_begin(&follower->extractor, follower->settings, scan, error))
        return FALSE;
    sw_extractor_find_shapes(&follower->extractor, prepared);
    return TRUE;
}

SwFit sw_follower_search(SwFollower *follower, SwAttempt *attempt, SwFindFunc find,
                         gconstpointer data)
{
    SwSearch search = {find, data, attempt->widest, attempt->finest};
    SwFit fit = sw_solver_align(&follower->solver, &search, &attempt->prior, &attempt->motion);
    follower->solver.count = 0;
    attempt->widest = MAX(attempt->widest / 2, attempt->finest);
    return fit;
}

/* The guess from which to search widely, with the scan's shape held. */
static SwAttempt loose_attempt(const SwPace *pace, const SwPreparedScan *scan, SwGuess guess)
{
    SwMotion motion = sw_pace_extrapolate(pace, scan, guess);
    return (SwAttempt){scan,
                       {motion, WILD_METRES, WILD_RADIANS},
                       WIDEST_IN_DOUBT * scan->voxel,
                       MAX(FINEST * scan->voxel, RANGE_NOISE),
                       motion};
}

/* A scan begins where the last one ended, and goes on at about the same pace. Where something near
 * blocks the view, scans are shorter and have pauses between them. */
static SwPrior joint_prior(const SwPace *pace, const SwPreparedScan *scan, SwMotion expected)
{
    double length = scan->end - scan->begin, pause = sw_pace_pause(pace, scan);
    return (SwPrior){expected, JOINT_ACCELERATION * pow(pace->period + pause, 2),
                     JOINT_RADIANS + TURN_CHANGE * pause / pace->period,
                     ACCELERATION * pace->period * length, TURN_CHANGE * length / pace->period};
}

static SwAttempt first_attempt(const SwPace *pace, const SwPreparedScan *scan)
{
    SwAttempt attempt = loose_attempt(pace, scan, sw_pace_likeliest(pace, scan));
    attempt.widest = WIDEST * scan->voxel;
    if (pace->scans < 2) {
        attempt.prior.position = pace->has_given_step ? WILD_METRES : AT_REST;
    } else if (sw_pace_is_unbroken(pace, scan)) {
        attempt.motion = sw_pace_carry_on(pace, scan);
        attempt.prior = joint_prior(pace, scan, attempt.motion);
    } else {
        /* The longer a step, the more the next may differ from it. Without the prior, a narrow view
         * would take a missed turn for a step aside. */
        double stride = sw_vec3_norm(pace->step) / 2 + SW_TYPICAL_RANGE * sw_vec3_norm(pace->turn);
        attempt.widest = CLAMP(stride, attempt.widest, WIDEST_IN_DOUBT * scan->voxel);
        attempt.prior.position = CLAMP(pace->step_miss, LEAST_MISS, WILD_METRES);
    }
    return attempt;
}

/* Farther than the sensor can have gone or turned, a better fit is another place that looks alike.
 * The longer since it was last well placed, the farther that is. */
static gboolean has_strayed(const SwFollower *follower, const SwAttempt *attempt)
{
    const SwPace *pace = &follower->pace;
    const SwPreparedScan *scan = attempt->scan;
    SwMotion expected = sw_pace_extrapolate(pace, scan, sw_pace_steady(pace, scan));
    double metres = sw_vec3_norm(pace->step) + MISSES * pace->step_miss + WIDEST * scan->voxel;
    double radians = MISSES * pace->turn_miss + JOLT, scans = 1 + follower->judge.poor_scans;
    if (!sw_pace_is_unbroken(pace, scan)) { /* any guess may then be the right one */
        expected = attempt->prior.expected;
        radians += OTHER_YAW;
        scans += MAX(sw_pace_likeliest(pace, scan).steps - 1, 0);
    }
    SwPose miss = sw_pose_between(expected.middle, attempt->motion.middle);
    return sw_vec3_norm(miss.translation) > scans * metres ||
           sw_quat_angle(miss.rotation) > scans * radians;
}

/* A scan from inside a cloud of dust or a passing lorry may fit the map anywhere. */
static SwFit align_plausibly(SwFollower *follower, SwAttempt *attempt)
{
    SwFit fit = follower->class->align(follower, attempt);
    if (has_strayed(follower, attempt) && sw_judge_sees_slack(&follower->judge, fit))
        fit.inliers = 0;
    return fit;
}

/* Sets a doubtful answer against those from other steps and headings. Returns whether one of them
 * was clearly better. */
static gboolean try_other_guesses(SwFollower *follower, SwAttempt *best, SwFit *fit)
{
    const SwPace *pace = &follower->pace;
    const SwPreparedScan *scan = best->scan;
    double steps = sw_pace_likeliest(pace, scan).steps, share = sw_grip_of(*fit).share;
    const SwGuess guesses[] = {
        {0}, {steps, 0, OTHER_YAW}, {steps, 0, -OTHER_YAW}, {1}, sw_pace_steady(pace, scan)};
    guint count = pace->scans < 2 ? 3 : G_N_ELEMENTS(guesses); /* the last two need a step */

    SwAttempt start = first_attempt(pace, scan);
    double bar = share + MAX(CLEAR_GAIN * share, LEAST_GAIN);
    gboolean improved = FALSE;
    for (guint i = 0; i < count; i++) {
        SwAttempt attempt = loose_attempt(pace, scan, guesses[i]), tried = attempt;
        SwFit found = follower->class->align(follower, &tried);
        if (sw_grip_of(found).share > bar && found.spread > FIRM_SPREAD &&
            !has_strayed(follower, &tried)) {
            start = attempt;
            bar = sw_grip_of(found).share;
            improved = TRUE;
        }
    }
    *best = start;
    *fit = align_plausibly(follower, best);
    return improved;
}

/* Misplaced scans spoil the map for those that follow, and it would never heal. */
static void begin_anew(SwFollower *follower)
{
    follower->class->forget(follower);
    follower->judge = (SwJudge){0};
}

static SwHealth place(SwFollower *follower, const SwPreparedScan *scan, SwMotion *motion)
{
    const SwPace *pace = &follower->pace;
    SwAttempt attempt = first_attempt(pace, scan);
    SwFit fit = align_plausibly(follower, &attempt);
    gboolean recovered = FALSE;
    if (pace->scans < 2)
        try_other_guesses(follower, &attempt, &fit);
    else if (sw_judge_doubts(&follower->judge, fit, !sw_pace_is_unbroken(pace, scan)))
        recovered = try_other_guesses(follower, &attempt, &fit);

    SwHealth health = sw_judge_rule(&follower->judge, fit);
    if (follower->judge.poor_scans == PATIENCE) {
        begin_anew(follower);
        health = SW_HEALTH_LOST;
    }
    if (health == SW_HEALTH_LOST) {
        /* The guess soon slows down, so that a long loss does not carry the path far away. */
        SwGuess guess = sw_pace_likeliest(pace, scan);
        if (follower->judge.poor_scans > BRIEF_LOSS)
            guess = (SwGuess){SLOWING * MIN(guess.steps, 1), SLOWING * MIN(guess.turns, 1)};
        *motion = sw_pace_extrapolate(pace, scan, guess);
        return health;
    }
    *motion = attempt.motion;
    return recovered ? SW_HEALTH_RECOVERED : health;
}

/* A lost scan enters the method's map too: the next ones then have something to hold on to. */
static void hand_over(SwFollower *follower, const SwPreparedScan *scan, const SwMotion *motion,
                      SwHealth health)
{
    SwSweep sweep = sw_motion_to_sweep(motion);
    sweep.index = scan->index;
    sweep.time = scan->time;
    sweep.health = health;
    if (sw_prepared_scan_is_usable(scan))
        follower->class->remember(follower, scan, motion, &sweep);
    sw_monitor_add(follower->monitor, scan, &sweep, NULL);
}

static void hold_first(SwFollower *follower, const SwPreparedScan *scan)
{
    SwMotion still = sw_pace_motion_at(&follower->pace, scan, SW_POSE_IDENTITY);
    SwSweep sweep = sw_motion_to_sweep(&still);
    follower->class->remember(follower, scan, &still, &sweep);
    sw_pace_advance(&follower->pace, scan, &still);
    sw_prepared_scan_copy(&follower->first, scan);
    follower->holds_first = TRUE;
}

/* Maps the first scan again, now at the pace that is known, with its stamp at the origin. Returns
 * where its middle has gone. */
static SwPose release_first(SwFollower *follower)
{
    SwMotion motion = sw_pace_motion_at(&follower->pace, &follower->first, SW_POSE_IDENTITY);
    SwPose shift = sw_pose_inverse(sw_motion_pose(&motion, sw_motion_share(&motion, 0)));
    follower->pace.step = sw_quat_apply(shift.rotation, follower->pace.step);
    motion = sw_pace_motion_at(&follower->pace, &follower->first, shift);
    follower->holds_first = FALSE;
    follower->class->forget(follower);
    hand_over(follower, &follower->first, &motion, SW_HEALTH_GOOD);
    return shift;
}

void sw_follower_track(gpointer state, const SwPreparedScan *scan)
{
    SwFollower *follower = state;
    if (!sw_prepared_scan_is_usable(scan)) {
        sw_follower_finish(follower);
        SwMotion guess =
            sw_pace_extrapolate(&follower->pace, scan, sw_pace_likeliest(&follower->pace, scan));
        hand_over(follower, scan, &guess, SW_HEALTH_WEAK);
        return;
    }
    if (follower->pace.scans == 0) {
        hold_first(follower, scan);
        return;
    }

    SwMotion motion;
    sw_pace_consult_given(&follower->pace, scan);
    SwHealth health = place(follower, scan, &motion);
    sw_pace_advance(&follower->pace, scan, &motion);
    if (follower->holds_first) {
        SwPose middle = sw_pose_compose(release_first(follower), motion.middle);
        follower->pace.last = sw_pace_motion_at(&follower->pace, scan, middle);
    }
    hand_over(follower, scan, &follower->pace.last, health);
}

void sw_follower_finish(gpointer state)
{
    SwFollower *follower = state;
    if (follower->holds_first)
        release_first(follower);
}

void sw_follower_forget(gpointer state)
{
    SwFollower *follower = state;
    begin_anew(follower);
    follower->pace = SW_PACE_UNKNOWN;
}
