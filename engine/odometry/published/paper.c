#include "odometry/published/paper.h"

/* Scales of the kernel, in voxels of the scan. */
#define FINEST 0.3
#define WIDEST 2
#define WIDEST_IN_DOUBT 8
#define RANGE_NOISE 0.04 /* metres, below which no scale goes */

/* Deviations of the guess: at the joint with the last scan, and of the motion within this one. */
#define JOINT_ACCELERATION 4 /* m/s^2 */
#define JOINT_RADIANS 0.003
#define ACCELERATION 6
#define TURN_CHANGE 0.03 /* radians */
#define LEAST_MISS 0.05  /* metres, across a gap */
#define AXIS_SHARE 0.6   /* of a miss's mean length, that is its deviation along one axis */
#define WILD_METRES 2
#define WILD_RADIANS 1

#define FEWEST_INLIERS 15
#define WEAK_SPREAD 0.01
#define FIRM_SPREAD 0.015 /* that the answer from another guess must have */

/* A method that has slipped soon fits its own smeared map about as well as it did a moment ago. So
 * a scan is held to shares of what is usual over the last fifty or so that were not weak. */
#define WEAK_SHARE 0.7
#define WEAK_HOLD 0.35
#define LEARNING_RATE 0.02

gpointer sw_paper_new(const SwPaperClass *class, const SwSettings *settings)
{
    SwPaper *paper = g_malloc0(class->size);
    paper->settings = settings;
    paper->class = class;
    paper->solver.threads = settings->threads > 0 ? settings->threads : (int)g_get_num_processors();
    return paper;
}

void sw_paper_free(gpointer state)
{
    SwPaper *paper = state;
    paper->class->forget(paper);
    sw_solver_clear(&paper->solver);
    sw_extractor_clear(&paper->extractor);
    g_free(paper);
}

gboolean sw_paper_find_shapes(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                              GError **error)
{
    SwPaper *paper = state;
    if (!sw_extractor_begin(&paper->extractor, paper->settings, scan, error))
        return FALSE;
    sw_extractor_find_shapes(&paper->extractor, prepared);
    return TRUE;
}

SwAlignment sw_paper_search(SwPaper *paper, SwAttempt *attempt, SwFindFunc find, gconstpointer data)
{
    SwAlignment alignment = sw_solver_align(&paper->solver, (SwPairer){find, data}, &attempt->prior,
                                            attempt->widest, attempt->finest, &attempt->motion);
    paper->solver.count = 0;
    attempt->widest = MAX(attempt->widest / 2, attempt->finest);
    return alignment;
}

/* A scan begins where the last one ended, and goes on at about the same pace. Where something near
 * blocks the view, scans are shorter and have pauses between them. */
static void join_to_last(const SwPaper *paper, double period, SwAttempt *attempt)
{
    const SwPreparedScan *scan = attempt->scan;
    double length = scan->end - scan->begin;
    double pause = MAX(scan->time + scan->begin - paper->last_end, 0);
    SwMotion onward = {sw_motion_pose(&paper->last, 0.5), .turn = attempt->motion.turn};
    attempt->motion.middle.rotation = sw_motion_pose(&onward, pause / length + 0.5).rotation;
    attempt->prior = (SwPrior){attempt->motion, JOINT_ACCELERATION * pow(period + pause, 2),
                               JOINT_RADIANS + TURN_CHANGE * pause / period,
                               ACCELERATION * period * length, TURN_CHANGE * length / period};
}

static SwAttempt make_attempt(const SwPaper *paper, const SwPreparedScan *scan,
                              const SwPrediction *prediction)
{
    SwSweep predicted = sw_prediction_sweep(prediction, scan);
    SwMotion motion = sw_motion_from_sweep(&predicted);

    /* Without a prior on the position, a narrow view would take a missed turn for a step aside. */
    double deviation = CLAMP(AXIS_SHARE * prediction->guess.metres, LEAST_MISS, WILD_METRES);
    SwAttempt attempt = {scan,
                         {motion, deviation, WILD_RADIANS},
                         WIDEST_IN_DOUBT * scan->voxel,
                         MAX(FINEST * scan->voxel, RANGE_NOISE),
                         motion};
    if (prediction->is_remote)
        return attempt;
    if (!prediction->follows_gap) {
        attempt.widest = WIDEST * scan->voxel;
        join_to_last(paper, prediction->period, &attempt);
        return attempt;
    }

    /* The longer a step, the more the next may differ from it. */
    double stride = sw_pose_separation(prediction->before.map_from_sensor,
                                       prediction->last.map_from_sensor, 2 * SW_TYPICAL_RANGE) /
                    2;
    attempt.widest = CLAMP(stride, WIDEST * scan->voxel, attempt.widest);
    return attempt;
}

static void set_sweep(SwTrackedScan *tracked, const SwMotion *motion)
{
    tracked->sweep = sw_motion_to_sweep(motion);
    tracked->sweep.index = tracked->scan.index;
    tracked->sweep.time = tracked->scan.time;
}

SwEstimate sw_paper_align(gpointer state, SwTrackedScan *tracked, const SwPrediction *prediction)
{
    SwPaper *paper = state;
    SwAttempt attempt = make_attempt(paper, &tracked->scan, prediction);
    const SwAlignment found = paper->alignment = paper->class->align(paper, &attempt);
    paper->answer = attempt.motion;
    set_sweep(tracked, &attempt.motion);
    if (found.solution.status == SW_SOLVE_FAILED || found.inliers < FEWEST_INLIERS ||
        (prediction->is_remote && found.spread[0] < FIRM_SPREAD))
        return (SwEstimate){SW_SOLVE_FAILED};

    double share = (double)found.inliers / found.points;
    gboolean is_weak = found.spread[0] < WEAK_SPREAD || share < WEAK_SHARE * paper->usual_share ||
                       share * found.spread[0] < WEAK_HOLD * paper->usual_hold;
    double score =
        2 * share *
        sqrt((found.spread[0] + 1.0 / found.inliers) * (found.spread[1] + 1.0 / found.inliers));
    return (SwEstimate){found.solution.status, score, is_weak};
}

static void remember(SwPaper *paper, const SwPreparedScan *scan, SwMotion motion, SwSweep *sweep)
{
    paper->class->remember(paper, scan, &motion, sweep);
    paper->last = motion;
    paper->last_end = scan->time + scan->end;
}

void sw_paper_accept(gpointer state, SwTrackedScan *tracked)
{
    SwPaper *paper = state;
    const SwAlignment *found = &paper->alignment;
    double share = (double)found->inliers / found->points;
    double rate = tracked->sweep.health == SW_HEALTH_GOOD ? LEARNING_RATE : LEARNING_RATE / 4;
    rate = paper->usual_share > 0 ? rate : 1;
    paper->usual_share += rate * (share - paper->usual_share);
    paper->usual_hold += rate * (share * found->spread[0] - paper->usual_hold);
    remember(paper, &tracked->scan, paper->answer, &tracked->sweep);
}

void sw_paper_seed(gpointer state, SwTrackedScan *tracked)
{
    remember(state, &tracked->scan, sw_motion_from_sweep(&tracked->sweep), NULL);
}

void sw_paper_forget(gpointer state)
{
    SwPaper *paper = state;
    paper->class->forget(paper);
    paper->usual_share = paper->usual_hold = 0;
}
