#include "input/poses/pose-check.h"

#include "base/i18n.h"
#include "base/length-units.h"
#include "input/poses/scan-pair.h"

/* Straight travel shows the scale and the forward axis; only a turn shows the other axes, and a
 * clock that is off. So each kind of pair is judged by itself. */
enum {
    STRAIGHT,
    TURNING,
    KINDS
};

#define PAIRS 6 /* of each kind */
#define FEWEST_PAIRS 2
#define MAX_SCANS 600 /* after which no turn is waited for */
#define TURN (10 * SW_DEGREE)
#define BASELINE 0.15     /* of the scans' reach */
#define LONGEST_PAIR 2.0  /* seconds */
#define SLOWEST_PAIR 0.25 /* of the mean speed; scans at rest coincide under any reading */

#define FITS 0.8 /* a score that leaves nothing to explain */
#define PLAUSIBLE 0.6
#define CLEARLY_BETTER 0.2
#define NO_WORSE 0.04

typedef struct {
    SwScanPair *scans;
    double from, to;
} Pair;

struct SwPoseCheck {
    const SwTrajectory *trajectory;
    double speed;
    Pair pairs[KINDS][PAIRS];
    guint counts[KINDS], n_scans;
    SwScan held; /* the first of the next pair, with the trajectory's time */
    double reach;
};

typedef enum {
    AS_GIVEN,
    CAMERA_AXES,
    OTHER_UNIT,
    INVERTED,
    W_FIRST,
    OTHER_CLOCK,
    OTHER_AXES,
    OTHER_SCALE,
} Mistake;

typedef struct {
    Mistake mistake;
    SwPose body_from_sensor;
    double scale, delay;
} Hypothesis;

typedef struct {
    double of[KINDS], mean;
} Score;

SwPoseCheck *sw_pose_check_new(const SwTrajectory *trajectory)
{
    SwPoseCheck *check = g_new0(SwPoseCheck, 1);
    check->trajectory = trajectory;
    double begin = sw_trajectory_begin(trajectory), span = sw_trajectory_end(trajectory) - begin;
    /* In long strides, so that the jitter of a sensor at rest does not count as travel. */
    const int strides = 50;
    for (int i = 0; i < strides && span > 0; i++)
        check->speed +=
            sw_vec3_distance(
                sw_trajectory_at(trajectory, begin + span * i / strides).translation,
                sw_trajectory_at(trajectory, begin + span * (i + 1) / strides).translation) /
            span;
    return check;
}

void sw_pose_check_free(SwPoseCheck *check)
{
    if (!check)
        return;
    for (int kind = 0; kind < KINDS; kind++)
        for (guint i = 0; i < check->counts[kind]; i++)
            sw_scan_pair_free(check->pairs[kind][i].scans);
    sw_scan_clear(&check->held);
    g_free(check);
}

/* FALSE if the scan is still too near to the one that is held. */
static gboolean try_pair(SwPoseCheck *check, const SwScan *scan, double time)
{
    SwPose step = sw_pose_between(sw_trajectory_at(check->trajectory, check->held.time),
                                  sw_trajectory_at(check->trajectory, time));
    double metres = sw_vec3_norm(step.translation), seconds = time - check->held.time;
    int kind = sw_quat_angle(step.rotation) >= TURN ? TURNING : STRAIGHT;
    /* A step beyond the sensor's reach is in another unit, and says nothing of the distance. */
    gboolean is_far = metres >= BASELINE * check->reach && metres < check->reach;
    if (kind == STRAIGHT && !is_far && seconds < LONGEST_PAIR)
        return FALSE;
    if (check->counts[kind] == PAIRS ||
        (kind == STRAIGHT && metres <= SLOWEST_PAIR * check->speed * seconds))
        return TRUE;
    Pair pair = {sw_scan_pair_new(&check->held, scan), check->held.time, time};
    if (pair.scans)
        check->pairs[kind][check->counts[kind]++] = pair;
    return TRUE;
}

gboolean sw_pose_check_add(SwPoseCheck *check, const SwScan *scan, double time)
{
    if (check->reach == 0 || try_pair(check, scan, time)) {
        sw_cloud_copy(&check->held.cloud, &scan->cloud);
        check->held.rig = scan->rig;
        check->held.time = time;
        check->reach = sw_scan_measure_reach(scan);
    }
    check->n_scans++;
    if (check->counts[STRAIGHT] < PAIRS)
        return check->n_scans < 5 * MAX_SCANS;
    return check->counts[TURNING] < PAIRS && check->n_scans < MAX_SCANS;
}

static SwPose read_as(const SwPoseCheck *check, const Hypothesis *hypothesis, double time)
{
    SwPose pose = sw_trajectory_at(check->trajectory, time + hypothesis->delay);
    SwQuat q = pose.rotation;
    if (hypothesis->mistake == W_FIRST)
        pose.rotation = (SwQuat){q.y, q.z, q.w, q.x};
    if (hypothesis->mistake == INVERTED)
        pose = sw_pose_inverse(pose);
    pose.translation = sw_vec3_scale(pose.translation, hypothesis->scale);
    return sw_pose_compose(pose, hypothesis->body_from_sensor);
}

/* A kind of which there are too few pairs scores NAN, and does not count in the mean. */
static Score score(const SwPoseCheck *check, const Hypothesis *hypothesis)
{
    Score result = {{NAN, NAN}, NAN};
    double total = 0, n_kinds = 0;
    for (int kind = 0; kind < KINDS; kind++) {
        if (check->counts[kind] < FEWEST_PAIRS)
            continue;
        double sum = 0;
        for (const Pair *pair = check->pairs[kind]; pair < check->pairs[kind] + check->counts[kind];
             pair++)
            sum += sw_scan_pair_score(pair->scans,
                                      sw_pose_between(read_as(check, hypothesis, pair->from),
                                                      read_as(check, hypothesis, pair->to)));
        total += result.of[kind] = sum / check->counts[kind];
        result.mean = total / ++n_kinds;
    }
    return result;
}

double sw_pose_check_score(const SwPoseCheck *check, SwPose body_from_sensor)
{
    return score(check, &(Hypothesis){AS_GIVEN, body_from_sensor, 1}).mean;
}

static void add_axes(GArray *hypotheses)
{
    static const SwVec3 axes[] = {{1, 0, 0},  {0, 1, 0},  {0, 0, 1},
                                  {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}};
    for (int i = 0; i < 6; i++) {
        for (int k = 0; k < 6; k++) {
            if (i % 3 == k % 3)
                continue;
            SwVec3 x = axes[i], y = axes[k], z = sw_vec3_cross(x, y);
            SwMat3 turn = {{{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}}};
            Hypothesis turned = {x.z > 0 && y.x < 0 ? CAMERA_AXES : OTHER_AXES,
                                 {.rotation = sw_quat_from_mat3(turn)},
                                 1};
            g_array_append_val(hypotheses, turned);
        }
    }
}

static GArray *list_hypotheses(const SwPoseCheck *check, SwPose mount, double first_stamp)
{
    GArray *all = g_array_new(FALSE, FALSE, sizeof(Hypothesis));
    add_axes(all);
    g_array_append_vals(all, (Hypothesis[]){{INVERTED, mount, 1}, {W_FIRST, mount, 1}}, 2);
    for (const SwLengthUnit *unit = sw_length_units; unit->name; unit++)
        g_array_append_vals(all, &(Hypothesis){OTHER_UNIT, mount, unit->metres}, 1);
    for (int step = -20; step <= 28; step++)
        g_array_append_vals(all, &(Hypothesis){OTHER_SCALE, mount, exp2(step / 4.0)}, 1);

    /* Both may have begun together, and GPS time and TAI run ahead of UTC. */
    const double delays[] = {sw_trajectory_begin(check->trajectory) - first_stamp, 18, -18, 37,
                             -37};
    for (gsize i = 0; !isnan(first_stamp) && i < G_N_ELEMENTS(delays); i++)
        g_array_append_vals(all, &(Hypothesis){OTHER_CLOCK, mount, 1, delays[i]}, 1);
    return all;
}

/* In a tunnel scans coincide best if the sensor stood still, which must not pass for a cause. */
static gboolean explains(Score other, Score given, Score still)
{
    gboolean is_better = FALSE;
    for (int kind = 0; kind < KINDS; kind++) {
        if (other.of[kind] < given.of[kind] - NO_WORSE)
            return FALSE;
        is_better |= given.of[kind] < FITS && other.of[kind] > given.of[kind] + CLEARLY_BETTER;
    }
    return is_better && other.mean > PLAUSIBLE && other.mean > still.mean + CLEARLY_BETTER / 2;
}

static const char *name_axis(SwVec3 axis)
{
    if (fabs(axis.x) > 0.5)
        return axis.x > 0 ? "x" : "−x";
    if (fabs(axis.y) > 0.5)
        return axis.y > 0 ? "y" : "−y";
    return axis.z > 0 ? "z" : "−z";
}

static char *describe(const Hypothesis *found)
{
    SwQuat turn = found->body_from_sensor.rotation;
    switch (found->mistake) {
    case CAMERA_AXES:
        return g_strdup(_("its poses are in a camera’s axes, with z forward, as KITTI’s ground "
                          "truth is; put the sequence’s calib.txt beside it, or give the LiDAR’s "
                          "own poses"));
    case OTHER_AXES:
        return g_strdup_printf(
            _("its poses are in other axes than the scans, whose x, y and z seem "
              "to be their %s, %s and %s; give the LiDAR’s own poses"),
            name_axis(sw_quat_apply(turn, sw_vec3(1, 0, 0))),
            name_axis(sw_quat_apply(turn, sw_vec3(0, 1, 0))),
            name_axis(sw_quat_apply(turn, sw_vec3(0, 0, 1))));
    case OTHER_UNIT:
        return g_strdup_printf(_("its poses have another scale than the scans: they seem to be in "
                                 "%s; give them in metres"),
                               _(sw_length_unit_find(found->scale)->name));
    case OTHER_SCALE:
        return g_strdup_printf(_("its poses have another scale than the scans: they fit if their "
                                 "positions are multiplied by about %.2g; give them in metres"),
                               found->scale);
    case INVERTED:
        return g_strdup(_("its poses are inverted; give the sensor’s pose in the world, not the "
                          "world’s in the sensor’s frame"));
    case W_FIRST:
        return g_strdup(_("its quaternions begin with w; give them in the order x, y, z, w"));
    default:
        return g_strdup_printf(_("its times are on another clock than the scans’: the poses fit "
                                 "if %.1f s are added to their times"),
                               -found->delay);
    }
}

/* Of those that do about as well as the best, the likeliest: Mistake lists them in that order. */
static const Hypothesis *choose(const GArray *hypotheses, const double *means, double best)
{
    const Hypothesis *chosen = NULL;
    double chosen_mean = 0;
    for (guint i = 0; i < hypotheses->len; i++) {
        const Hypothesis *other = &g_array_index(hypotheses, Hypothesis, i);
        if (means[i] > 0 && means[i] >= best - NO_WORSE &&
            (!chosen || other->mistake < chosen->mistake ||
             (other->mistake == chosen->mistake && means[i] > chosen_mean))) {
            chosen = other;
            chosen_mean = means[i];
        }
    }
    return chosen;
}

char *sw_pose_check_find_mistake(const SwPoseCheck *check, SwPose body_from_sensor,
                                 double first_stamp)
{
    Score given = score(check, &(Hypothesis){AS_GIVEN, body_from_sensor, 1});
    if (!(given.of[STRAIGHT] < FITS || given.of[TURNING] < FITS))
        return NULL;
    g_autoptr(GArray) hypotheses = list_hypotheses(check, body_from_sensor, first_stamp);
    g_autofree double *means = g_new(double, hypotheses->len);
    Score still = score(check, &(Hypothesis){OTHER_SCALE, body_from_sensor, 0});
    double best = 0;
    for (guint i = 0; i < hypotheses->len; i++) {
        Score other = score(check, &g_array_index(hypotheses, Hypothesis, i));
        means[i] = explains(other, given, still) ? other.mean : 0;
        best = MAX(best, means[i]);
    }
    const Hypothesis *found = choose(hypotheses, means, best);
    return found ? describe(found) : NULL;
}
