#include "refinement/wobble.h"

#define REACH 40       /* sweeps on either side, over which the weight falls to nothing */
#define LEAST_WEIGHT 8 /* in sweeps; in fewer, real motion does not average out */

/* The weighted rotations over each segment of the sweeps, which real motion makes alike. */
typedef struct {
    int n_segments;
    SwVec3 sums[SW_SWEEP_MAX_KNOTS - 1];
    double weights[SW_SWEEP_MAX_KNOTS - 1];
} Rotations;

static const SwSweep *sweep_at(const SwKeyframe *keyframe, guint i)
{
    return &g_array_index(keyframe->sweeps, SwSweep, i);
}

/* The keyframe begins `first` sweeps from the middle of the window. Each segment is weighed at its
 * own place, or a steady change in the rate of turn would count as a wobble. */
static void add_keyframe(Rotations *rotations, const SwKeyframe *keyframe, double first)
{
    for (guint i = 0; i < keyframe->sweeps->len; i++) {
        const SwSweep *sweep = sweep_at(keyframe, i);
        if (sweep->n_knots != rotations->n_segments + 1 || sweep->health == SW_HEALTH_LOST ||
            sw_sweep_get_turn(sweep).direction == 0)
            continue;
        for (int k = 0; k < rotations->n_segments; k++) {
            double place = (first + i + (k + 0.5) / rotations->n_segments) / REACH;
            double weight = pow(fmax(1 - place * place, 0), 2);
            SwVec3 turn =
                sw_quat_log(sw_pose_between(sweep->knots[k], sweep->knots[k + 1]).rotation);
            rotations->sums[k] = sw_vec3_add(rotations->sums[k], sw_vec3_scale(turn, weight));
            rotations->weights[k] += weight;
        }
    }
}

static void subtract_mean(SwVec3 *vectors, int count)
{
    SwVec3 sum = {0};
    for (int k = 0; k < count; k++)
        sum = sw_vec3_add(sum, vectors[k]);
    for (int k = 0; k < count; k++)
        vectors[k] = sw_vec3_sub(vectors[k], sw_vec3_scale(sum, 1.0 / count));
}

/* What each segment turns beyond their mean adds up to the tilts. The heading is left alone: the
 * elevation has no hold on it. */
static SwWobble integrate(Rotations rotations)
{
    for (int k = 0; k < rotations.n_segments; k++) {
        if (rotations.weights[k] < LEAST_WEIGHT)
            return (SwWobble){0};
        rotations.sums[k] = sw_vec3_scale(rotations.sums[k], 1 / rotations.weights[k]);
        rotations.sums[k].z = 0;
    }
    subtract_mean(rotations.sums, rotations.n_segments);
    SwWobble wobble = {rotations.n_segments};
    for (int k = 1; k < wobble.n_segments; k++)
        wobble.tilts[k] = sw_vec3_add(wobble.tilts[k - 1], rotations.sums[k - 1]);
    subtract_mean(wobble.tilts, wobble.n_segments);
    return wobble;
}

SwWobble sw_wobble_measure(const SwRefinementJob *job, const SwRuns *runs, int keyframe)
{
    const SwKeyframe *own = job->keyframes[keyframe];
    Rotations rotations = {sweep_at(own, own->sweeps->len / 2)->n_knots - 1};
    if (rotations.n_segments < 2)
        return (SwWobble){0};
    SwPlaces run = runs->run_of[keyframe];
    guint place = runs->place_of[keyframe];
    double first = own->sweeps->len / -2.0;
    while (place > run.first && first > -REACH)
        first -= job->keyframes[runs->order[--place]]->sweeps->len;
    while (place < run.end && first < REACH) {
        const SwKeyframe *next = job->keyframes[runs->order[place++]];
        add_keyframe(&rotations, next, first);
        first += next->sweeps->len;
    }
    return integrate(rotations);
}
