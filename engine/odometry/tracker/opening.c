#include "odometry/tracker/opening.h"

#include "odometry/tracker/first-step.h"

#define UNSURE_SCANS 2 /* the very first, which have too little to go by */
#define PLACES_PER_SCENE 6

typedef struct {
    SwKnot from, to; /* the steady motion that was assumed for the first scan */
    SwVec3 weakest;
    SwSweep sweeps[SW_OPENING_SCANS];
    int count;
    double second_score;
    double evidence; /* places that held the later scans in their weakest direction */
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

static void seed_map(SwPiece *piece, const SwPreparedScan *first, const Rehearsal *rehearsal)
{
    SwSweep sweep = {.begin = first->begin, .end = first->end, .n_knots = 2};
    sweep.knots[0] =
        sw_knot_interpolate(rehearsal->from, rehearsal->to, first->time + first->begin);
    sweep.knots[1] = sw_knot_interpolate(rehearsal->from, rehearsal->to, first->time + first->end);
    sw_piece_forget_map(piece);
    sw_piece_offer_to_map(piece, first, &sweep);
    sw_estimator_forget_directions(&piece->follower.estimator, rehearsal->weakest);
}

static void play(const SwOpening *opening, SwPiece *piece, const Rehearsal *rehearsal,
                 SwReleaseFunc release, gpointer data)
{
    sw_piece_start(piece, opening->scans, rehearsal->from, rehearsal->to, release, data);
    for (int i = 0; i < opening->count; i++)
        sw_piece_add(piece, &opening->scans[i]);
}

static void take_notes(const SwHeldScan *held, const SwSweep *sweep,
                       const SwStepCovariance *covariance, gpointer data)
{
    Rehearsal *rehearsal = data;
    if (rehearsal->count == 1)
        rehearsal->second_score = held->fit.score;
    if (rehearsal->count > UNSURE_SCANS && held->health != SW_HEALTH_LOST)
        rehearsal->evidence +=
            held->fit.painted + sw_fit_count_places(&held->surfaces, sweep, held->fit.weakest,
                                                    held->scan.scene_size / PLACES_PER_SCENE);
    rehearsal->sweeps[rehearsal->count++] = *sweep;
}

/* Two starts that lead to the same place confirm each other, unless they only stay where they are.
 */
static gboolean arrive_together(const Rehearsal *a, const Rehearsal *b, double voxel)
{
    SwVec3 end = a->sweeps[a->count - 1].knots[0].translation;
    return sw_vec3_norm(end) > 4 * voxel &&
           sw_vec3_distance(end, b->sweeps[b->count - 1].knots[0].translation) < voxel / 2;
}

static Rehearsal rehearse(const SwOpening *opening, SwPiece *piece)
{
    const SwPreparedScan *first = opening->scans, *second = first + 1;
    while (second < first + opening->count && !sw_prepared_scan_is_usable(second))
        second++;
    SwKnot from = {sw_scan_middle(first), SW_POSE_IDENTITY};
    double time = from.time + 0.1;
    SwFirstSteps steps = {{SW_POSE_IDENTITY}, 1};
    if (second < first + opening->count) {
        time = sw_scan_middle(second);
        steps = sw_first_steps_find(&piece->follower.search, &piece->follower.estimator.surfaces,
                                    first, second);
    }

    /* Earlier steps are the likelier, and give way only to clearly more evidence. */
    Rehearsal best = {0};
    for (int i = 0; i < steps.count; i++) {
        Rehearsal rehearsal = {from, {time, steps.first_from_second[i]}, steps.weakest};
        seed_map(piece, first, &rehearsal);
        play(opening, piece, &rehearsal, take_notes, &rehearsal);
        sw_piece_flush(piece);
        gboolean settled = i > 0 && arrive_together(&best, &rehearsal, first->voxel);
        if (i == 0 || rehearsal.evidence > 1.15 * best.evidence + 1)
            best = rehearsal;
        if (settled)
            break;
    }
    return best;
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

static SwKnot stamped(const SwSweep *sweep)
{
    return (SwKnot){sweep->time, sw_sweep_pose_at(sweep, 0)};
}

gboolean sw_opening_perform(SwOpening *opening, SwPiece *piece, double least_score,
                            SwReleaseFunc release, gpointer data)
{
    Rehearsal best = rehearse(opening, piece);
    if (best.second_score < least_score)
        return FALSE;
    if (is_unbroken(opening, &best)) {
        /* The later scans were deskewed better, so they alone make the map that stays. */
        sw_piece_forget_map(piece);
        for (int i = UNSURE_SCANS; i < opening->count; i++)
            sw_piece_offer_to_map(piece, &opening->scans[i], &best.sweeps[i]);
        best.from = stamped(&best.sweeps[UNSURE_SCANS - 1]);
        best.to = stamped(&best.sweeps[UNSURE_SCANS + 1]);
    } else {
        seed_map(piece, opening->scans, &best);
    }
    play(opening, piece, &best, release, data);
    opening->count = 0;
    return TRUE;
}
