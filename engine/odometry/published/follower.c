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

#define FEWEST_INLIERS 15
#define DOUBTFUL_SHARE 0.7 /* of the usual share of inliers */
#define DOUBTFUL_HOLD 0.6
#define LOST_SHARE 0.35
#define WEAK_SPREAD 0.005
#define FIRM_SPREAD 0.015
#define OTHER_YAW (12 * SW_DEGREE)
#define LONGEST_GUESS 4 /* times the last step */

gpointer sw_follower_new(const SwFollowerClass *class, const SwSettings *settings,
                         SwKeyframer *keyframer)
{
    SwFollower *follower = g_malloc0(class->size);
    follower->settings = settings;
    follower->class = class;
    follower->keyframer = keyframer;
    follower->last.middle = SW_POSE_IDENTITY;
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

static double middle_time(const SwPreparedScan *scan)
{
    return scan->time + (scan->begin + scan->end) / 2;
}

/* A scan at this pose, during which the sensor keeps the pace of its last step. */
static SwMotion at_last_pace(const SwFollower *follower, const SwPreparedScan *scan, SwPose middle)
{
    double share = follower->interval > 0 ? (scan->end - scan->begin) / follower->interval : 0;
    share = MIN(share, LONGEST_GUESS);
    return (SwMotion){middle, sw_vec3_scale(follower->step, share),
                      sw_vec3_scale(follower->turn, share), scan->begin, scan->end};
}

/* How many of its last steps the sensor has made since, if it kept its speed. */
static double steps_since(const SwFollower *follower, const SwPreparedScan *scan)
{
    if (!(follower->interval > 0))
        return 0;
    return CLAMP((middle_time(scan) - follower->last_time) / follower->interval, 0, LONGEST_GUESS);
}

/* ROLO's equation 3, and the same for the rotation. */
static SwMotion extrapolate(const SwFollower *follower, const SwPreparedScan *scan, double steps)
{
    SwMotion onward = {follower->last.middle, follower->step, follower->turn};
    return at_last_pace(follower, scan, sw_motion_pose(&onward, steps));
}

static gboolean follows_at_once(const SwFollower *follower, const SwPreparedScan *scan)
{
    double length = scan->end - scan->begin;
    return follower->placed >= 2 && middle_time(scan) - follower->last_time < 1.2 * length;
}

/* The guess from which to search widely, with the scan's shape held. */
static SwAttempt loose_attempt(const SwFollower *follower, const SwPreparedScan *scan, double steps)
{
    SwMotion guess = extrapolate(follower, scan, steps);
    return (SwAttempt){scan,
                       {guess, 2, 1, 0, 0},
                       WIDEST_IN_DOUBT * scan->voxel,
                       MAX(FINEST * scan->voxel, RANGE_NOISE),
                       guess};
}

/* A scan begins where the last one ended, and goes on at about the same pace. */
static SwAttempt first_attempt(const SwFollower *follower, const SwPreparedScan *scan)
{
    SwAttempt attempt = loose_attempt(follower, scan, steps_since(follower, scan));
    attempt.widest = WIDEST * scan->voxel;
    if (follows_at_once(follower, scan)) {
        SwMotion onward = attempt.motion;
        onward.middle = sw_motion_pose(&follower->last, 0.5);
        attempt.motion.middle.rotation = sw_motion_pose(&onward, 0.5).rotation;
        double squared = pow(scan->end - scan->begin, 2);
        attempt.prior = (SwPrior){attempt.motion, JOINT_ACCELERATION * squared, JOINT_RADIANS,
                                  ACCELERATION * squared, TURN_CHANGE};
    } else if (follower->placed < 2) {
        attempt.prior.position = AT_REST;
    } else {
        /* The longer a step, the more the next may differ from it. */
        double stride = sw_vec3_norm(follower->step) / 2 + 10 * sw_vec3_norm(follower->turn);
        attempt.widest = CLAMP(stride, attempt.widest, WIDEST_IN_DOUBT * scan->voxel);
    }
    return attempt;
}

static double inlier_share(SwFit fit)
{
    return fit.inliers < FEWEST_INLIERS ? 0 : (double)fit.inliers / fit.points;
}

/* The ground fits a wrong pose as well as the right one, so this looks past it. */
static double weakest_hold(SwFit fit)
{
    return inlier_share(fit) * fit.spread;
}

static gboolean is_doubtful(const SwFollower *follower, SwFit fit)
{
    return inlier_share(fit) < DOUBTFUL_SHARE * follower->usual_share ||
           weakest_hold(fit) < DOUBTFUL_HOLD * follower->usual_hold;
}

/* Many folders hold scans spaced by distance and not by time, so a doubtful answer is set against
 * those from other steps and headings. Returns whether one of them was far better. */
static gboolean try_other_steps(SwFollower *follower, SwAttempt *best, SwFit *fit)
{
    double steady = steps_since(follower, best->scan);
    const struct {
        double steps, yaw;
    } guesses[] = {{steady}, {1}, {0}, {1, OTHER_YAW}, {1, -OTHER_YAW}};
    SwAttempt start = first_attempt(follower, best->scan);
    double bar = (follower->placed < 2 ? 1 : 1.1) * inlier_share(*fit);
    gboolean improved = FALSE;
    for (guint i = 0; i < G_N_ELEMENTS(guesses); i++) {
        if (i > 0 && guesses[i].yaw == 0 && fabs(guesses[i].steps - steady) < 0.1)
            continue;
        SwAttempt attempt = loose_attempt(follower, best->scan, guesses[i].steps);
        attempt.motion.middle =
            sw_pose_retract(attempt.motion.middle, (double[6]){[5] = guesses[i].yaw});
        SwAttempt tried = attempt;
        SwFit found = follower->class->align(follower, &tried);
        if (inlier_share(found) > bar && found.spread > FIRM_SPREAD) {
            start = attempt;
            bar = inlier_share(found);
            improved = TRUE;
        }
    }
    *best = start;
    *fit = follower->class->align(follower, best);
    return improved;
}

static SwHealth place(SwFollower *follower, const SwPreparedScan *scan, SwMotion *motion)
{
    SwAttempt attempt = first_attempt(follower, scan);
    SwFit fit = follower->class->align(follower, &attempt);
    double usual = follower->usual_share;
    gboolean starting = follower->placed < 2;
    gboolean recovered = (starting || is_doubtful(follower, fit)) &&
                         try_other_steps(follower, &attempt, &fit) && !starting;
    gboolean weak = fit.spread < WEAK_SPREAD || is_doubtful(follower, fit);
    double share = inlier_share(fit), rate = usual > 0 ? 0.2 : 1;
    follower->usual_share += rate * (share - usual);
    follower->usual_hold += rate * (weakest_hold(fit) - follower->usual_hold);

    if (share <= LOST_SHARE * usual) {
        /* The guess slows down, so that a long loss does not carry the path far away. */
        *motion = extrapolate(follower, scan, 0.8 * MIN(steps_since(follower, scan), 1));
        return SW_HEALTH_LOST;
    }
    *motion = attempt.motion;
    if (recovered)
        return SW_HEALTH_RECOVERED;
    return weak ? SW_HEALTH_WEAK : SW_HEALTH_GOOD;
}

static void advance(SwFollower *follower, const SwPreparedScan *scan, const SwMotion *motion)
{
    if (follower->placed++ > 0) {
        follower->interval = middle_time(scan) - follower->last_time;
        follower->step = sw_vec3_sub(motion->middle.translation, follower->last.middle.translation);
        follower->turn = sw_turn_between(follower->last.middle.rotation, motion->middle.rotation);
    }
    follower->last = *motion;
    follower->last_time = middle_time(scan);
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
    SwMotion still = at_last_pace(follower, scan, SW_POSE_IDENTITY);
    SwSweep sweep = sw_motion_to_sweep(&still);
    follower->class->remember(follower, scan, &still, &sweep);
    advance(follower, scan, &still);
    sw_prepared_scan_copy(&follower->first, scan);
    follower->holds_first = TRUE;
}

/* Maps the first scan again, now at the pace that is known, with its stamp at the origin. Returns
 * where its middle has gone. */
static SwPose release_first(SwFollower *follower)
{
    SwMotion motion = at_last_pace(follower, &follower->first, SW_POSE_IDENTITY);
    SwPose shift = sw_pose_inverse(sw_motion_pose(&motion, sw_motion_share(&motion, 0)));
    follower->step = sw_quat_apply(shift.rotation, follower->step);
    motion = at_last_pace(follower, &follower->first, shift);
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
        SwMotion guess = extrapolate(follower, scan, steps_since(follower, scan));
        hand_over(follower, scan, &guess, SW_HEALTH_WEAK);
        return;
    }
    if (follower->placed == 0) {
        hold_first(follower, scan);
        return;
    }

    SwMotion motion;
    SwHealth health = place(follower, scan, &motion);
    advance(follower, scan, &motion);
    if (follower->holds_first) {
        SwPose middle = sw_pose_compose(release_first(follower), motion.middle);
        follower->last = at_last_pace(follower, scan, middle);
    }
    hand_over(follower, scan, &follower->last, health);
}

void sw_follower_finish(gpointer state)
{
    SwFollower *follower = state;
    if (follower->holds_first)
        release_first(follower);
}
