#include "odometry/tracker/opening.h"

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
    SwSweep sweeps[SW_OPENING_SCANS];
    int count;
    double second_score;
    double evidence; /* places that held the later scans in their weakest direction */
    SwMat3 weakness; /* the sum of d d' over the directions that those scans held least */
} Rehearsal;

void sw_opening_clear(SwOpening *opening)
{
    for (int i = 0; i < SW_OPENING_SCANS; i++)
        sw_prepared_scan_clear(&opening->scans[i]);
}

void sw_opening_add(SwOpening *opening, const SwPreparedScan *scan)
{
    g_assert(opening->count < SW_OPENING_SCANS);
    sw_prepared_scan_copy(&opening->scans[opening->count++], scan);
}

void sw_opening_drop_first(SwOpening *opening)
{
    SwPreparedScan first = opening->scans[0];
    memmove(opening->scans, opening->scans + 1, (SW_OPENING_SCANS - 1) * sizeof first);
    opening->scans[SW_OPENING_SCANS - 1] = first;
    opening->count--;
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
static Start start_at_speed(const Rehearsal *base, SwVec3 along, double speed)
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

static void seed_map(SwPiece *piece, const SwOpening *opening, const Start *start)
{
    sw_piece_forget_map(piece);
    for (int i = 0; i < start->n_seeds; i++)
        sw_piece_offer_to_map(piece, &opening->scans[i], &start->seeds[i]);
    sw_estimator_forget_directions(&piece->follower.estimator, start->weakest);
}

static void play(const SwOpening *opening, SwPiece *piece, const Start *start,
                 SwReleaseFunc release, gpointer data)
{
    sw_piece_start(piece, opening->scans, start->from, start->to, release, data);
    for (int i = 0; i < opening->count; i++)
        sw_piece_add(piece, &opening->scans[i]);
}

static void take_notes(const SwHeldScan *held, const SwSweep *sweep,
                       const SwStepCovariance *covariance, gpointer data)
{
    Rehearsal *rehearsal = data;
    if (rehearsal->count == 1)
        rehearsal->second_score = held->fit.score;
    if (rehearsal->count > UNSURE_SCANS && held->health != SW_HEALTH_LOST) {
        rehearsal->evidence +=
            held->fit.painted + sw_fit_count_places(&held->surfaces, sweep, held->fit.weakest,
                                                    held->scan.scene_size / PLACES_PER_SCENE);
        rehearsal->weakness =
            sw_mat3_add(rehearsal->weakness, sw_mat3_outer(held->fit.across, held->fit.across));
    }
    rehearsal->sweeps[rehearsal->count++] = *sweep;
}

static Rehearsal rehearse(const SwOpening *opening, SwPiece *piece, Start start)
{
    Rehearsal rehearsal = {start};
    seed_map(piece, opening, &start);
    play(opening, piece, &start, take_notes, &rehearsal);
    sw_piece_flush(piece);
    return rehearsal;
}

/* Whether the opening is one run of scans with point times, all tracked. */
static gboolean is_unbroken(const SwOpening *opening, const Rehearsal *rehearsal)
{
    for (int i = 0; i < opening->count; i++) {
        const SwPreparedScan *scan = &opening->scans[i];
        if (!sw_prepared_scan_is_usable(scan) || rehearsal->sweeps[i].health == SW_HEALTH_LOST ||
            (i > 0 && scan->time - scan[-1].time > 2.5 * (scan->end - scan->begin)))
            return FALSE;
    }
    return opening->count == SW_OPENING_SCANS;
}

/* Scans that lie far apart follow the last seed, wherever it was put. So their evidence speaks for
 * the seeds only if they go on at the seeds' speed. */
static gboolean bears_out_seeds(const Rehearsal *rehearsal)
{
    const SwSweep *first = rehearsal->sweeps, *seed = first + rehearsal->start.n_seeds - 1;
    const SwSweep *last = first + rehearsal->count - 1;
    SwVec3 assumed = sw_vec3_sub(seed->knots[0].translation, first->knots[0].translation);
    SwVec3 expected =
        sw_vec3_scale(assumed, (last->time - seed->time) / (seed->time - first->time));
    SwVec3 found = sw_vec3_sub(last->knots[0].translation, seed->knots[0].translation);
    return sw_vec3_distance(found, expected) < SAME_SPEED * sw_vec3_norm(expected);
}

/* Earlier starts are the likelier, and give way only to clearly more evidence. */
static void keep_better(Rehearsal *best, const Rehearsal *other)
{
    if (other->evidence > 1.15 * best->evidence + 1)
        *best = *other;
}

/* Evenly spaced posts fit several speeds equally well, so the votes count too. */
static void try_speeds(const SwOpening *opening, SwPiece *piece, const Rehearsal *base,
                       SwVec3 along, Rehearsal *best)
{
    SwVotedSpeeds voted = sw_vote_speeds(opening->scans, base->sweeps, base->count, along,
                                         base->start.to.time - base->start.from.time);
    for (const SwVotedSpeed *vote = voted.speeds; vote < voted.speeds + voted.count; vote++) {
        Rehearsal other = rehearse(opening, piece, start_at_speed(base, along, vote->speed));
        other.evidence *= vote->credit;
        if (is_unbroken(opening, &other) || bears_out_seeds(&other))
            keep_better(best, &other);
    }
}

/* TRUE if a speed that was voted for has won. */
static gboolean try_directions(const SwOpening *opening, SwPiece *piece, Rehearsal *best)
{
    const Rehearsal base = *best;
    SwVec3 road = sw_find_road(opening->scans);
    try_speeds(opening, piece, &base, road, best);
    SwEigen3 weakness = sw_mat3_eigen(base.weakness);
    if (weakness.values[2] > 0 && fabs(sw_vec3_dot(weakness.vectors[2], road)) < cos(SAME_HEADING))
        try_speeds(opening, piece, &base, weakness.vectors[2], best);
    return best->evidence > base.evidence;
}

/* Two starts that lead to the same place confirm each other, unless they only stay where they are.
 */
static gboolean arrive_together(const Rehearsal *a, const Rehearsal *b, double voxel)
{
    SwVec3 end = a->sweeps[a->count - 1].knots[0].translation;
    return sw_vec3_norm(end) > 4 * voxel &&
           sw_vec3_distance(end, b->sweeps[b->count - 1].knots[0].translation) < voxel / 2;
}

static Rehearsal find_best_start(const SwOpening *opening, SwPiece *piece)
{
    const SwPreparedScan *first = opening->scans, *second = first + 1;
    while (second < first + opening->count && !sw_prepared_scan_is_usable(second))
        second++;
    if (second == first + opening->count) {
        SwKnot still = {sw_scan_middle(first) + 0.1, SW_POSE_IDENTITY};
        return rehearse(opening, piece, start_with_step(first, still, sw_vec3(0, 0, 0)));
    }

    if (first->has_given_pose && second->has_given_pose) {
        SwPose given = sw_pose_between(sw_prepared_scan_given_middle(first),
                                       sw_prepared_scan_given_middle(second));
        return rehearse(opening, piece,
                        start_with_step(first, (SwKnot){sw_scan_middle(second), given},
                                        sw_vec3_normalize(given.translation)));
    }

    SwFirstStep step = sw_first_step_find(&piece->follower.search,
                                          &piece->follower.estimator.surfaces, first, second);
    double time = sw_scan_middle(second);
    Start searched = start_with_step(first, (SwKnot){time, step.best}, step.weakest);
    Start still = start_with_step(first, (SwKnot){time, step.still}, step.weakest);
    gboolean has_moved = sw_vec3_norm(step.best.translation) > first->voxel;
    Rehearsal best = rehearse(opening, piece, step.firm ? searched : still), moving = {0};
    if (step.firm && has_moved)
        return best;
    if (has_moved) {
        moving = rehearse(opening, piece, searched);
        if (arrive_together(&best, &moving, first->voxel))
            return moving;
        /* Standing still may slip for a step or two, and then track as well. */
        if (!is_unbroken(opening, &moving) && moving.evidence > best.evidence &&
            moving.second_score > CLEARLY_BETTER * best.second_score)
            best = moving;
    }

    /* Too few surfaces hold the step, or those that do may be traffic at our own speed. */
    if (!try_directions(opening, piece, &best))
        keep_better(&best, &moving);
    return best;
}

gboolean sw_opening_perform(SwOpening *opening, SwPiece *piece, double least_score,
                            SwReleaseFunc release, gpointer data)
{
    Rehearsal best = find_best_start(opening, piece);
    if (best.second_score < least_score)
        return FALSE;
    if (is_unbroken(opening, &best)) {
        /* The later scans were deskewed better, so they alone make the map that stays. */
        sw_piece_forget_map(piece);
        for (int i = UNSURE_SCANS; i < opening->count; i++)
            sw_piece_offer_to_map(piece, &opening->scans[i], &best.sweeps[i]);
        const SwSweep *sure = &best.sweeps[UNSURE_SCANS];
        best.start.from = knot_of(&sure[-1], sure[-1].time);
        best.start.to = knot_of(&sure[1], sure[1].time);
    } else {
        seed_map(piece, opening, &best.start);
    }
    play(opening, piece, &best.start, release, data);
    opening->count = 0;
    return TRUE;
}
