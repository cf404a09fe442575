#include "odometry/tracker/initialisation.h"

#include "odometry/tracker/first-step.h"
#include "odometry/tracker/speed-vote.h"

#define UNSURE_SCANS 2 /* the very first, which have too little to go by */
#define PLACES_PER_SCENE 6
#define SAME_HEADING (3 * SW_DEGREE)
#define SAME_SPEED 0.3 /* as a share of it */
#define CLEARLY_BETTER 1.3

/* What is assumed of the first scans. */
typedef struct {
    SwKnot from, to; /* the steady motion of the first */
    SwVec3 weakest;
    SwSweep seeds[UNSURE_SCANS + 1]; /* of those that make the first map */
    int n_seeds;
} Start;

typedef struct {
    Start start;
    SwSweep sweeps[SW_INITIAL_SCANS];
    int count;
    double second_score;
    double evidence; /* places that held the later scans in their weakest direction */
    SwMat3 weakness; /* the sum of d d' over the directions that those scans held least */
} Hypothesis;

void sw_initialisation_clear(SwInitialisation *initialisation)
{
    for (int i = 0; i < SW_INITIAL_SCANS; i++)
        sw_prepared_scan_clear(&initialisation->scans[i]);
}

void sw_initialisation_add(SwInitialisation *initialisation, const SwPreparedScan *scan)
{
    g_assert(initialisation->count < SW_INITIAL_SCANS);
    sw_prepared_scan_copy(&initialisation->scans[initialisation->count++], scan);
}

void sw_initialisation_drop_first(SwInitialisation *initialisation)
{
    SwPreparedScan first = initialisation->scans[0];
    memmove(initialisation->scans, initialisation->scans + 1,
            (SW_INITIAL_SCANS - 1) * sizeof first);
    initialisation->scans[SW_INITIAL_SCANS - 1] = first;
    initialisation->count--;
}

static Start start_with_step(const SwPreparedScan *first, SwKnot second, SwVec3 weakest)
{
    Start start = {{sw_scan_middle(first), SW_POSE_IDENTITY}, second, weakest, .n_seeds = 1};
    start.seeds[0] =
        (SwSweep){.begin = first->begin,
                  .end = first->end,
                  .n_knots = 2,
                  .knots = {sw_knot_interpolate(start.from, second, first->time + first->begin),
                            sw_knot_interpolate(start.from, second, first->time + first->end)}};
    return start;
}

static SwKnot knot_of(const SwSweep *sweep, double time)
{
    return (SwKnot){time, sw_sweep_pose_at(sweep, time - sweep->time)};
}

/* Several scans make the first map, since the traces of one would pull the next back onto it. */
static Start start_at_speed(const Hypothesis *base, SwVec3 along, double speed)
{
    Start start = {.weakest = along, .n_seeds = MIN(base->count, UNSURE_SCANS + 1)};
    double interval = base->start.to.time - base->start.from.time;
    for (int i = 0; i < start.n_seeds; i++)
        start.seeds[i] =
            sw_sweep_at_speed(&base->sweeps[i], along, speed / interval, base->start.from.time);
    const SwSweep *last = &start.seeds[start.n_seeds - 1];
    start.from = knot_of(start.seeds, base->start.from.time);
    start.to.time = base->start.to.time;
    start.to.map_from_sensor =
        sw_knot_interpolate(start.from, knot_of(last, last->time), start.to.time);
    return start;
}

static void seed_map(SwPiece *piece, const SwInitialisation *initialisation, const Start *start)
{
    sw_piece_forget_map(piece);
    for (int i = 0; i < start->n_seeds; i++)
        sw_piece_offer_to_map(piece, &initialisation->scans[i], &start->seeds[i]);
    sw_estimator_forget_directions(&piece->follower.estimator, start->weakest);
}

static void play(const SwInitialisation *initialisation, SwPiece *piece, const Start *start,
                 SwReleaseFunc release, gpointer data)
{
    sw_piece_start(piece, initialisation->scans, start->from, start->to, release, data);
    for (int i = 0; i < initialisation->count; i++)
        sw_piece_add(piece, &initialisation->scans[i]);
}

static void take_notes(const SwHeldScan *held, const SwSweep *sweep,
                       const SwStepCovariance *covariance, gpointer data)
{
    Hypothesis *hypothesis = data;
    if (hypothesis->count == 1)
        hypothesis->second_score = held->fit.score;
    if (hypothesis->count > UNSURE_SCANS && held->health != SW_HEALTH_LOST) {
        hypothesis->evidence += held->fit.edges_in_place +
                                sw_fit_count_places(&held->surfaces, sweep, held->fit.weakest,
                                                    held->scan.scene_size / PLACES_PER_SCENE);
        hypothesis->weakness =
            sw_mat3_add(hypothesis->weakness, sw_mat3_outer(held->fit.across, held->fit.across));
    }
    hypothesis->sweeps[hypothesis->count++] = *sweep;
}

static Hypothesis test_hypothesis(const SwInitialisation *initialisation, SwPiece *piece,
                                  Start start)
{
    Hypothesis hypothesis = {start};
    seed_map(piece, initialisation, &start);
    play(initialisation, piece, &start, take_notes, &hypothesis);
    sw_piece_flush(piece);
    return hypothesis;
}

/* Whether the initialisation is one run of scans with point times, all tracked. */
static gboolean is_unbroken(const SwInitialisation *initialisation, const Hypothesis *hypothesis)
{
    for (int i = 0; i < initialisation->count; i++) {
        const SwPreparedScan *scan = &initialisation->scans[i];
        if (!sw_prepared_scan_is_usable(scan) || hypothesis->sweeps[i].health == SW_HEALTH_LOST ||
            (i > 0 && scan->time - scan[-1].time > 2.5 * (scan->end - scan->begin)))
            return FALSE;
    }
    return initialisation->count == SW_INITIAL_SCANS;
}

/* Scans that lie far apart follow the last seed, wherever it was put. So their evidence speaks for
 * the seeds only if they go on at the seeds' speed. */
static gboolean bears_out_seeds(const Hypothesis *hypothesis)
{
    const SwSweep *first = hypothesis->sweeps, *seed = first + hypothesis->start.n_seeds - 1;
    const SwSweep *last = first + hypothesis->count - 1;
    SwVec3 assumed = sw_vec3_sub(seed->knots[0].translation, first->knots[0].translation);
    SwVec3 expected =
        sw_vec3_scale(assumed, (last->time - seed->time) / (seed->time - first->time));
    SwVec3 found = sw_vec3_sub(last->knots[0].translation, seed->knots[0].translation);
    return sw_vec3_distance(found, expected) < SAME_SPEED * sw_vec3_norm(expected);
}

/* Earlier starts are the likelier, and give way only to clearly more evidence. */
static void keep_better(Hypothesis *best, const Hypothesis *other)
{
    if (other->evidence > 1.15 * best->evidence + 1)
        *best = *other;
}

/* Evenly spaced posts fit several speeds equally well, so the votes count too. */
static void try_speeds(const SwInitialisation *initialisation, SwPiece *piece,
                       const Hypothesis *base, SwVec3 along, Hypothesis *best)
{
    SwVotedSpeeds voted = sw_vote_speeds(initialisation->scans, base->sweeps, base->count, along,
                                         base->start.to.time - base->start.from.time);
    for (const SwVotedSpeed *vote = voted.speeds; vote < voted.speeds + voted.count; vote++) {
        Hypothesis other =
            test_hypothesis(initialisation, piece, start_at_speed(base, along, vote->speed));
        other.evidence *= vote->credit;
        if (is_unbroken(initialisation, &other) || bears_out_seeds(&other))
            keep_better(best, &other);
    }
}

/* TRUE if a speed that was voted for has won. */
static gboolean try_directions(const SwInitialisation *initialisation, SwPiece *piece,
                               Hypothesis *best)
{
    const Hypothesis base = *best;
    SwVec3 road = sw_find_road(initialisation->scans);
    try_speeds(initialisation, piece, &base, road, best);
    SwEigen3 weakness = sw_mat3_eigen(base.weakness);
    if (weakness.values[2] > 0 && fabs(sw_vec3_dot(weakness.vectors[2], road)) < cos(SAME_HEADING))
        try_speeds(initialisation, piece, &base, weakness.vectors[2], best);
    return best->evidence > base.evidence;
}

/* Two starts that lead to the same place confirm each other, unless they only stay where they are.
 */
static gboolean arrive_together(const Hypothesis *a, const Hypothesis *b, double voxel)
{
    SwVec3 end = a->sweeps[a->count - 1].knots[0].translation;
    return sw_vec3_norm(end) > 4 * voxel &&
           sw_vec3_distance(end, b->sweeps[b->count - 1].knots[0].translation) < voxel / 2;
}

static Hypothesis find_best_start(const SwInitialisation *initialisation, SwPiece *piece)
{
    const SwPreparedScan *first = initialisation->scans, *second = first + 1;
    while (second < first + initialisation->count && !sw_prepared_scan_is_usable(second))
        second++;
    if (second == first + initialisation->count) {
        SwKnot still = {sw_scan_middle(first) + 0.1, SW_POSE_IDENTITY};
        return test_hypothesis(initialisation, piece,
                               start_with_step(first, still, sw_vec3(0, 0, 0)));
    }

    if (first->has_given_pose && second->has_given_pose) {
        SwPose given = sw_pose_between(sw_prepared_scan_given_middle(first),
                                       sw_prepared_scan_given_middle(second));
        return test_hypothesis(initialisation, piece,
                               start_with_step(first, (SwKnot){sw_scan_middle(second), given},
                                               sw_vec3_normalize(given.translation)));
    }

    SwFirstStep step = sw_first_step_find(&piece->follower.search,
                                          &piece->follower.estimator.surfaces, first, second);
    double time = sw_scan_middle(second);
    Start searched = start_with_step(first, (SwKnot){time, step.best}, step.weakest);
    Start still = start_with_step(first, (SwKnot){time, step.still}, step.weakest);
    gboolean has_moved = sw_vec3_norm(step.best.translation) > first->voxel;
    Hypothesis best = test_hypothesis(initialisation, piece, step.firm ? searched : still),
               moving = {0};
    if (step.firm && has_moved)
        return best;
    if (has_moved) {
        moving = test_hypothesis(initialisation, piece, searched);
        if (arrive_together(&best, &moving, first->voxel))
            return moving;
        /* Standing still may slip for a step or two, and then track as well. */
        if (!is_unbroken(initialisation, &moving) && moving.evidence > best.evidence &&
            moving.second_score > CLEARLY_BETTER * best.second_score)
            best = moving;
    }

    /* Too few surfaces hold the step, or those that do may be traffic at our own speed. */
    if (!try_directions(initialisation, piece, &best))
        keep_better(&best, &moving);
    return best;
}

gboolean sw_initialisation_perform(SwInitialisation *initialisation, SwPiece *piece,
                                   double least_score, SwReleaseFunc release, gpointer data)
{
    Hypothesis best = find_best_start(initialisation, piece);
    if (best.second_score < least_score)
        return FALSE;
    if (is_unbroken(initialisation, &best)) {
        /* The later scans were deskewed better, so they alone make the map that stays. */
        sw_piece_forget_map(piece);
        for (int i = UNSURE_SCANS; i < initialisation->count; i++)
            sw_piece_offer_to_map(piece, &initialisation->scans[i], &best.sweeps[i]);
        const SwSweep *sure = &best.sweeps[UNSURE_SCANS];
        best.start.from = knot_of(&sure[-1], sure[-1].time);
        best.start.to = knot_of(&sure[1], sure[1].time);
    } else {
        seed_map(piece, initialisation, &best.start);
    }
    play(initialisation, piece, &best.start, release, data);
    initialisation->count = 0;
    return TRUE;
}
