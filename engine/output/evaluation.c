#include "output/evaluation.h"

#include "base/rigid-fit.h"

#define TIME_TOLERANCE 1e-4 /* forgives stamps that were rounded */
#define DRIFT_LENGTHS 8
#define KITTI_UNIT 100.0

/* An estimated pose, with the truth at its time. */
typedef struct {
    double time;
    double along; /* metres of the true route since the first pair */
    SwPose truth, estimate;
} Pair;

/* Sums over stretches of route. */
typedef struct {
    double drift, turn, squared_miss;
    double count;
} Misses;

static GArray *pair_by_time(const GArray *truth, const GArray *estimate)
{
    GArray *pairs = g_array_new(FALSE, FALSE, sizeof(Pair));
    const SwStampedPose *known = (const SwStampedPose *)truth->data;
    double begin = known[0].time, end = known[truth->len - 1].time;
    for (guint i = 0, next = 1; i < estimate->len; i++) {
        SwStampedPose guess = g_array_index(estimate, SwStampedPose, i);
        if (guess.time < begin - TIME_TOLERANCE || guess.time > end + TIME_TOLERANCE)
            continue;
        double time = CLAMP(guess.time, begin, end);
        while (known[next].time < time)
            next++;
        double share = (time - known[next - 1].time) / (known[next].time - known[next - 1].time);
        Pair pair = {time, 0, sw_pose_interpolate(known[next - 1].pose, known[next].pose, share),
                     guess.pose};
        if (pairs->len > 0) {
            const Pair *before = &g_array_index(pairs, Pair, pairs->len - 1);
            pair.along =
                before->along + sw_vec3_distance(before->truth.translation, pair.truth.translation);
        }
        g_array_append_val(pairs, pair);
    }
    return pairs;
}

/* Each pose also brings the tips of its axes, or a straight route would leave the roll free. */
static SwPose fit_whole_path(const Pair *pairs, guint count)
{
    static const SwVec3 marks[] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    gsize n_marks = G_N_ELEMENTS(marks), total = n_marks * count;
    g_autofree SwVec3 *truth = g_new(SwVec3, total);
    g_autofree SwVec3 *estimate = g_new(SwVec3, total);
    for (gsize i = 0; i < total; i++) {
        truth[i] = sw_pose_apply(pairs[i / n_marks].truth, marks[i % n_marks]);
        estimate[i] = sw_pose_apply(pairs[i / n_marks].estimate, marks[i % n_marks]);
    }
    SwQuat rotation = sw_rigid_fit(truth, estimate, total).rotation;

    SwVec3 shift = {0};
    for (guint i = 0; i < count; i++)
        shift =
            sw_vec3_add(shift, sw_vec3_sub(pairs[i].truth.translation,
                                           sw_quat_apply(rotation, pairs[i].estimate.translation)));
    return (SwPose){sw_vec3_scale(shift, 1.0 / count), rotation};
}

static SwVec3 rmse_by_axis(const Pair *pairs, guint count, SwPose truth_from_estimate)
{
    SwVec3 sum = {0};
    for (guint i = 0; i < count; i++) {
        SwVec3 miss = sw_vec3_sub(sw_pose_apply(truth_from_estimate, pairs[i].estimate.translation),
                                  pairs[i].truth.translation);
        sum = sw_vec3_add(sum, sw_vec3(miss.x * miss.x, miss.y * miss.y, miss.z * miss.z));
    }
    return sw_vec3(sqrt(sum.x / count), sqrt(sum.y / count), sqrt(sum.z / count));
}

/* Adds the stretches of one length that start at every `stride`th pose. */
static void add_stretches(Misses *misses, const Pair *pairs, guint count, double length,
                          guint stride)
{
    for (guint first = 0, last = 0; first < count && length > 0; first += stride) {
        while (last < count && pairs[last].along < pairs[first].along + length)
            last++;
        if (last == count)
            return;
        SwPose miss = sw_pose_between(sw_pose_between(pairs[first].estimate, pairs[last].estimate),
                                      sw_pose_between(pairs[first].truth, pairs[last].truth));
        double distance = sw_vec3_norm(miss.translation);
        misses->drift += distance / length;
        misses->turn += sw_quat_angle(miss.rotation) / length;
        misses->squared_miss += distance * distance;
        misses->count++;
    }
}

static double mean(double sum, double count)
{
    return count > 0 ? sum / count : NAN;
}

static void measure_stretches(const Pair *pairs, guint count, SwEvaluation *evaluation)
{
    double unit = MIN(KITTI_UNIT, evaluation->length / (2 * DRIFT_LENGTHS));
    Misses scaled = {0}, kitti = {0};
    for (int i = 1; i <= DRIFT_LENGTHS; i++) {
        add_stretches(&scaled, pairs, count, i * unit, 2);
        add_stretches(&kitti, pairs, count, i * KITTI_UNIT, 10);
    }
    evaluation->drift = mean(scaled.drift, scaled.count);
    evaluation->turn = mean(scaled.turn, scaled.count);
    evaluation->kitti_drift = mean(kitti.drift, kitti.count);
    evaluation->kitti_turn = mean(kitti.turn, kitti.count);

    static const double lengths[SW_EVALUATION_STRETCHES] = {1, 3, 10, 30, 100, 300, 1000};
    for (int i = 0; i < SW_EVALUATION_STRETCHES; i++) {
        Misses misses = {0};
        evaluation->stretches[i].length = lengths[i];
        add_stretches(&misses, pairs, count, evaluation->stretches[i].length, 1);
        evaluation->stretches[i].rmse = sqrt(mean(misses.squared_miss, misses.count));
    }
}

gboolean sw_evaluate(const GArray *truth, const GArray *estimate, SwEvaluation *evaluation)
{
    if (truth->len < 2)
        return FALSE;
    g_autoptr(GArray) paired = pair_by_time(truth, estimate);
    const Pair *pairs = (const Pair *)paired->data;
    guint count = paired->len;
    if (count < 3)
        return FALSE;

    double duration = g_array_index(truth, SwStampedPose, truth->len - 1).time -
                      g_array_index(truth, SwStampedPose, 0).time;
    SwPose by_first = sw_pose_compose(pairs[0].truth, sw_pose_inverse(pairs[0].estimate));
    SwVec3 from_first = rmse_by_axis(pairs, count, by_first);
    *evaluation = (SwEvaluation){
        .poses = count,
        .coverage = (pairs[count - 1].time - pairs[0].time) / duration,
        .length = pairs[count - 1].along,
        .ate = sw_vec3_norm(rmse_by_axis(pairs, count, fit_whole_path(pairs, count))),
        .height = from_first.z,
        .horizontal = hypot(from_first.x, from_first.y),
    };
    measure_stretches(pairs, count, evaluation);
    return TRUE;
}
