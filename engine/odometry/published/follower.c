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

/* Shares of the recent grip, or of the sound one. */
#define DOUBTFUL_SHARE 0.7
#define DOUBTFUL_HOLD 0.6
#define SLIPPING_HOLD 0.35
#define POOR_SHARE 0.5
#define LOST_SHARE 0.35
#define RECENT_RATE 0.2
#define SOUND_RATE 0.02

#define PATIENCE 8 /* poor scans in a row */
#define FEWEST_INLIERS 15
#define WEAK_SPREAD 0.01
#define FIRM_SPREAD 0.015
#define OTHER_YAW (12 * SW_DEGREE)

gpointer sw_follower_new(const SwFollowerClass *class, const SwSettings *settings,
                         SwKeyframer *keyframer)
{
    SwFollower *follower = g_malloc0(class->size);
    follower->settings = settings;
    follower->class = class;
    follower->keyframer = keyframer;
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

static SwAttempt first_attempt(const SwPace *pace, const SwPreparedScan *scan)
{
    SwAttempt attempt = loose_attempt(pace, scan, sw_pace_likeliest(pace, scan));
    attempt.widest = WIDEST * scan->voxel;
    if (pace->scans < 2) {
        attempt.prior.position = AT_REST;
    } else if (sw_pace_is_unbroken(pace, scan)) {
        /* The scan begins where the last one ended, and goes on at about the same pace. */
        SwMotion onward = attempt.motion;
        onward.middle = sw_motion_pose(&pace->last, 0.5);
        attempt.motion.middle.rotation = sw_motion_pose(&onward, 0.5).rotation;
        double squared = pow(scan->end - scan->begin, 2);
        attempt.prior = (SwPrior){attempt.motion, JOINT_ACCELERATION * squared, JOINT_RADIANS,
                                  ACCELERATION * squared, TURN_CHANGE};
    } else {
        /* The longer a step, the more the next may differ from it. Without the prior, a narrow view
         * would take a missed turn for a step aside. */
        double stride = sw_vec3_norm(pace->step) / 2 + SW_TYPICAL_RANGE * sw_vec3_norm(pace->turn);
        attempt.widest = CLAMP(stride, attempt.widest, WIDEST_IN_DOUBT * scan->voxel);
        attempt.prior.position = CLAMP(pace->usual_miss, LEAST_MISS, WILD_METRES);
    }
    return attempt;
}

static SwGrip grip_of(SwFit fit)
{
    double share = fit.inliers < FEWEST_INLIERS ? 0 : (double)fit.inliers / fit.points;
    return (SwGrip){share, share * fit.spread};
}

static gboolean falls_short(SwGrip grip, SwGrip usual, double share, double weakest)
{
    return grip.share < share * usual.share || grip.weakest < weakest * usual.weakest;
}

/* The ground fits a wrong pose as well as the right one, so after a gap the weakest direction
 * counts too. Without a gap, it is far likelier that the sensor has turned to face a wall. */
static gboolean is_doubtful(const SwFollower *follower, const SwPreparedScan *scan, SwFit fit)
{
    double weakest = sw_pace_is_unbroken(&follower->pace, scan) ? 0 : DOUBTFUL_HOLD;
    return falls_short(grip_of(fit), follower->recent, DOUBTFUL_SHARE, weakest);
}

/* Farther than the sensor can have gone, a better fit is another place that looks alike. */
static gboolean has_strayed(const SwPace *pace, const SwAttempt *attempt)
{
    double reach = sw_vec3_norm(pace->step) + 3 * pace->usual_miss + WIDEST * attempt->scan->voxel;
    return sw_vec3_distance(attempt->motion.middle.translation,
                            attempt->prior.expected.middle.translation) > reach;
}

/* Sets a doubtful answer against those from other steps and headings. Returns whether one of them
 * was clearly better. */
static gboolean try_other_guesses(SwFollower *follower, SwAttempt *best, SwFit *fit)
{
    const SwPace *pace = &follower->pace;
    const SwPreparedScan *scan = best->scan;
    double steps = sw_pace_likeliest(pace, scan).steps, share = grip_of(*fit).share;
    const SwGuess guesses[] = {
        {0}, {steps, 0, OTHER_YAW}, {steps, 0, -OTHER_YAW}, {1}, sw_pace_steady(pace, scan)};
    guint count = pace->scans < 2 ? 3 : G_N_ELEMENTS(guesses); /* the last two need a step */

    SwAttempt start = first_attempt(pace, scan);
    double bar = MAX(1.1 * share, share + 0.03);
    gboolean improved = FALSE;
    for (guint i = 0; i < count; i++) {
        SwAttempt attempt = loose_attempt(pace, scan, guesses[i]), tried = attempt;
        SwFit found = follower->class->align(follower, &tried);
        if (grip_of(found).share > bar && found.spread > FIRM_SPREAD &&
            !has_strayed(pace, &tried)) {
            start = attempt;
            bar = grip_of(found).share;
            improved = TRUE;
        }
    }
    *best = start;
    *fit = follower->class->align(follower, best);
    return improved;
}

static void follow_grip(SwGrip *usual, SwGrip latest, double rate)
{
    rate = usual->share > 0 ? rate : 1;
    usual->share += rate * (latest.share - usual->share);
    usual->weakest += rate * (latest.weakest - usual->weakest);
}

/* A method that has slipped soon fits its own smeared map about as well as it did a moment ago. So
 * a scan is also held to the grip of the last hundred or so. */
static SwHealth judge(SwFollower *follower, SwFit fit)
{
    SwGrip grip = grip_of(fit);
    SwHealth health = SW_HEALTH_GOOD;
    if (grip.share <= LOST_SHARE * follower->recent.share)
        health = SW_HEALTH_LOST;
    else if (fit.spread < WEAK_SPREAD || falls_short(grip, follower->recent, DOUBTFUL_SHARE, 0) ||
             falls_short(grip, follower->sound, DOUBTFUL_SHARE, SLIPPING_HOLD))
        health = SW_HEALTH_WEAK;
    follower->poor_scans =
        falls_short(grip, follower->sound, POOR_SHARE, 0) ? follower->poor_scans + 1 : 0;
    follow_grip(&follower->recent, grip, RECENT_RATE);
    follow_grip(&follower->sound, grip, health == SW_HEALTH_GOOD ? SOUND_RATE : SOUND_RATE / 4);
    return health;
}

/* Misplaced scans spoil the map for those that follow, and it would never heal. */
static void begin_anew(SwFollower *follower)
{
    follower->class->forget(follower);
    follower->recent = follower->sound = (SwGrip){0};
    follower->poor_scans = 0;
}

static SwHealth place(SwFollower *follower, const SwPreparedScan *scan, SwMotion *motion)
{
    const SwPace *pace = &follower->pace;
    SwAttempt attempt = first_attempt(pace, scan);
    SwFit fit = follower->class->align(follower, &attempt);
    gboolean recovered = FALSE;
    if (pace->scans < 2)
        try_other_guesses(follower, &attempt, &fit);
    else if (is_doubtful(follower, scan, fit))
        recovered = try_other_guesses(follower, &attempt, &fit);

    SwHealth health = judge(follower, fit);
    if (follower->poor_scans == PATIENCE) {
        begin_anew(follower);
        health = SW_HEALTH_LOST;
    }
    if (health == SW_HEALTH_LOST) {
        /* The guess slows down, so that a long loss does not carry the path far away. */
        double steps = 0.8 * MIN(sw_pace_steady(pace, scan).steps, 1);
        *motion = sw_pace_extrapolate(pace, scan, (SwGuess){steps, steps});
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
    sw_keyframer_add(follower->keyframer, scan, &sweep, NULL);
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
