#include "graph/levels.h"

#define NONE (-1)

/* Ground is flat if it departs from its plane by no more than this share of its extent. A keyframe
 * is too short to have drifted, so this tells a gentle hill from a path that drift has bent. Single
 * keyframes are noisy, so the mean over this many on either side counts too. */
#define FLAT 0.9e-4
#define FLAT_ALONE (4 * FLAT)
#define FLAT_REACH 3
#define ROUGHNESS_NOISE 4e-4 /* metres */

/* Between one keyframe's ground and the next's: the most height, as a share of the extent, the most
 * tilt, and the most keyframes that saw none. */
#define STEP_HEIGHT 0.004
#define STEP_TILT (0.3 * SW_DEGREE)
#define MOST_UNSEEN 3

/* The least length of a stretch, and of all on one plane: that many extents, or that share of the
 * whole way. A hill too is flat for a while, where it turns from hollow to crest. */
#define LEAST_KEYFRAMES 8
#define LEAST_EXTENTS 6.0
#define LEVEL_EXTENTS 40.0
#define LEVEL_SHARE 0.7

/* No tracker drifts by more than this angle over one extent. */
#define MOST_BEND (0.1 * SW_DEGREE)

/* Stretches are one plane up to this tilt and this multiple of the drift that was seen, but never
 * if they differ in height by more than a share of the way between them, or by a storey. */
#define SAME_TILT (0.05 * SW_DEGREE)
#define DRIFT_MARGIN 2.0
#define MOST_SLOPE 0.005
#define STOREY 1.8

/* The paper takes the plane beneath a vehicle; one at more than this angle to the last is a wall.
 */
#define WALL_TILT (30 * SW_DEGREE)

/* The deviation of a ground's height, as a share of its extent, beyond its roughness. */
#define DEVIATION 5e-4

/* A run of keyframes on one plane. */
typedef struct {
    int first, last;
    double bend;    /* by how much the path tilts against the plane, in radians per metre */
    int level;      /* the first stretch on the same plane, which alone has the rest: */
    double covered; /* metres of way on the plane */
    int plane;      /* its variable */
} Stretch;

typedef struct {
    GArray *factors, *poses;
    const SwGround *grounds;
    int n_keyframes;
    double *way;  /* per keyframe: metres from the first; */
    int *section; /* and a number that changes where an odometry edge is missing */
} Survey;

typedef struct {
    double height, tilt;
} Gap;

static SwPose pose_of(const Survey *survey, int keyframe)
{
    return g_array_index(survey->poses, SwPose, keyframe);
}

static SwPose keyframe_from_ground(const SwGround *ground)
{
    return (SwPose){sw_vec3_scale(ground->normal, -ground->height),
                    sw_quat_between(sw_vec3(0, 0, 1), ground->normal)};
}

static SwPose map_from_ground(const Survey *survey, int keyframe)
{
    return sw_pose_compose(pose_of(survey, keyframe),
                           keyframe_from_ground(&survey->grounds[keyframe]));
}

/* The height is taken along the mean of the normals, in which a steady bend cancels. */
static Gap gap_between(const Survey *survey, int first, int second)
{
    SwPose step = sw_pose_between(map_from_ground(survey, first), map_from_ground(survey, second));
    SwVec3 up = sw_vec3(0, 0, 1), other = sw_quat_apply(step.rotation, up);
    SwVec3 mean = sw_vec3_normalize(sw_vec3_add(up, other));
    return (Gap){fabs(sw_vec3_dot(step.translation, mean)),
                 atan2(hypot(other.x, other.y), other.z)};
}

static gboolean was_seen(const Survey *survey, int keyframe)
{
    const SwGround *ground = &survey->grounds[keyframe];
    return sw_ground_was_seen(ground) && fabs(sw_vec3_norm(ground->normal) - 1) < 1e-3 &&
           isfinite(ground->height + ground->extent) && ground->roughness >= 0 &&
           isfinite(ground->roughness);
}

static double unevenness(const Survey *survey, int keyframe)
{
    const SwGround *ground = &survey->grounds[keyframe];
    return (ground->roughness - ROUGHNESS_NOISE) / ground->extent;
}

static gboolean is_flat(const Survey *survey, int keyframe)
{
    double excess = 0;
    int last = MIN(keyframe + FLAT_REACH, survey->n_keyframes - 1);
    for (int i = MAX(keyframe - FLAT_REACH, 0); i <= last; i++)
        if (was_seen(survey, i))
            excess += fmin(unevenness(survey, i), FLAT_ALONE) - FLAT;
    return excess <= 0 && unevenness(survey, keyframe) <= FLAT_ALONE;
}

static gboolean continues(const Survey *survey, int last, int keyframe)
{
    Gap gap = gap_between(survey, last, keyframe);
    return keyframe - last <= MOST_UNSEEN + 1 &&
           survey->section[last] == survey->section[keyframe] && gap.tilt <= STEP_TILT &&
           gap.height <= STEP_HEIGHT * survey->grounds[keyframe].extent;
}

static gboolean belongs(const Survey *survey, int keyframe)
{
    return was_seen(survey, keyframe) && is_flat(survey, keyframe);
}

static void keep_if_long(const Survey *survey, Stretch stretch, GArray *stretches)
{
    if (stretch.last - stretch.first + 1 < LEAST_KEYFRAMES)
        return;
    double length = survey->way[stretch.last] - survey->way[stretch.first];
    if (!(length >= LEAST_EXTENTS * survey->grounds[stretch.first].extent))
        return;

    /* In pieces, since the tilt that one leg of a path gains, the leg back loses. */
    int from = stretch.first;
    for (int i = from + 1; i <= stretch.last; i++) {
        if (belongs(survey, i) && (i - from >= LEAST_KEYFRAMES || i == stretch.last)) {
            stretch.bend += gap_between(survey, from, i).tilt / length;
            from = i;
        }
    }
    if (stretch.bend * survey->grounds[stretch.first].extent <= MOST_BEND)
        g_array_append_val(stretches, stretch);
}

static GArray *find_stretches(const Survey *survey)
{
    GArray *stretches = g_array_new(FALSE, FALSE, sizeof(Stretch));
    Stretch stretch = {NONE, NONE};
    for (int i = 0; i < survey->n_keyframes; i++) {
        if (!belongs(survey, i))
            continue;
        if (stretch.last == NONE || !continues(survey, stretch.last, i)) {
            keep_if_long(survey, stretch, stretches);
            stretch.first = i;
        }
        stretch.last = i;
    }
    keep_if_long(survey, stretch, stretches);
    return stretches;
}

static gboolean is_same_plane(const Survey *survey, const Stretch *earlier, const Stretch *later)
{
    double way = survey->way[later->first] - survey->way[earlier->last];
    double drift = DRIFT_MARGIN * fmax(earlier->bend, later->bend) * way;
    double noise = STEP_HEIGHT * survey->grounds[later->first].extent;
    Gap gap = gap_between(survey, earlier->last, later->first);
    return survey->section[earlier->last] == survey->section[later->first] &&
           gap.tilt <= SAME_TILT + fmin(drift, 4 * MOST_SLOPE) &&
           gap.height <= fmin(noise + way * fmin(drift / 8, MOST_SLOPE), STOREY);
}

static int add_plane(Survey *survey, int keyframe)
{
    SwPose map_from_plane = map_from_ground(survey, keyframe);
    g_array_append_val(survey->poses, map_from_plane);
    return (int)survey->poses->len - 1;
}

static void stand_on(Survey *survey, int plane, int keyframe)
{
    const SwGround *ground = &survey->grounds[keyframe];
    double metres = DEVIATION * ground->extent + ground->roughness;
    SwFactor factor = {plane, keyframe, sw_pose_inverse(keyframe_from_ground(ground)),
                       sw_information_from_deviations(metres, metres / ground->extent),
                       .measure = SW_MEASURE_GROUND};
    g_array_append_val(survey->factors, factor);
}

/* Sets each stretch's `level`, and the `covered` of those that begin one. */
static void group_stretches(const Survey *survey, Stretch *stretches, int count)
{
    for (int i = 0; i < count; i++) {
        int same = i - 1;
        while (same >= 0 && !is_same_plane(survey, &stretches[same], &stretches[i]))
            same--;
        stretches[i].level = same >= 0 ? stretches[same].level : i;
        stretches[stretches[i].level].covered +=
            survey->way[stretches[i].last] - survey->way[stretches[i].first];
    }
}

static void add_level_stretches(Survey *survey)
{
    g_autoptr(GArray) found = find_stretches(survey);
    Stretch *stretches = (Stretch *)found->data;
    group_stretches(survey, stretches, (int)found->len);
    for (guint i = 0; i < found->len; i++) {
        Stretch *level = &stretches[stretches[i].level];
        if (level->covered < fmin(LEVEL_EXTENTS * survey->grounds[level->first].extent,
                                  LEVEL_SHARE * survey->way[survey->n_keyframes - 1]))
            continue;
        if (level == &stretches[i])
            level->plane = add_plane(survey, level->first);
        for (int keyframe = stretches[i].first; keyframe <= stretches[i].last; keyframe++)
            if (belongs(survey, keyframe))
                stand_on(survey, level->plane, keyframe);
    }
}

static void add_one_plane(Survey *survey)
{
    int plane = NONE, last = NONE;
    for (int i = 0; i < survey->n_keyframes; i++) {
        if (!was_seen(survey, i))
            continue;
        if (last == NONE || survey->section[i] != survey->section[last])
            plane = add_plane(survey, i);
        else if (gap_between(survey, last, i).tilt > WALL_TILT)
            continue;
        stand_on(survey, plane, i);
        last = i;
    }
}

void sw_levels_add(GArray *factors, GArray *poses, const GArray *grounds, SwGroundMode mode)
{
    g_autofree double *way = g_new0(double, poses->len);
    g_autofree int *section = g_new0(int, poses->len);
    Survey survey = {
        factors, poses,  (const SwGround *)grounds->data, (int)MIN(grounds->len, poses->len),
        way,     section};
    for (guint i = 0; i < factors->len; i++) {
        const SwFactor *step = &g_array_index(factors, SwFactor, i);
        section[step->to] |= !step->loop;
    }
    for (int i = 1; i < survey.n_keyframes; i++) {
        section[i] = section[i - 1] + !section[i];
        way[i] = way[i - 1] + sw_vec3_distance(pose_of(&survey, i - 1).translation,
                                               pose_of(&survey, i).translation);
    }
    if (mode == SW_GROUND_ON)
        add_one_plane(&survey);
    else
        add_level_stretches(&survey);
}
