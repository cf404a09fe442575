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

/* Everything here counts keyframes by their places in `order`. */
typedef struct {
    GArray *factors, *poses;
    const SwGround *grounds;
    int n_keyframes;
    int *order;   /* per place: the keyframe's id, section by section and along the steps; */
    double *way;  /* the metres of all steps up to it; */
    int *section; /* and a number that changes where no step leads to it */
} Survey;

typedef struct {
    double height, tilt;
} Gap;

static SwPose pose_of(const Survey *survey, int place)
{
    return g_array_index(survey->poses, SwPose, survey->order[place]);
}

static const SwGround *ground_of(const Survey *survey, int place)
{
    return &survey->grounds[survey->order[place]];
}

static SwPose keyframe_from_ground(const SwGround *ground)
{
    return (SwPose){sw_vec3_scale(ground->normal, -ground->height),
                    sw_quat_between(sw_vec3(0, 0, 1), ground->normal)};
}

static SwPose map_from_ground(const Survey *survey, int place)
{
    return sw_pose_compose(pose_of(survey, place), keyframe_from_ground(ground_of(survey, place)));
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

static gboolean was_seen(const Survey *survey, int place)
{
    const SwGround *ground = ground_of(survey, place);
    return sw_ground_was_seen(ground) && fabs(sw_vec3_norm(ground->normal) - 1) < 1e-3 &&
           isfinite(ground->height + ground->extent) && ground->roughness >= 0 &&
           isfinite(ground->roughness);
}

static double unevenness(const Survey *survey, int place)
{
    const SwGround *ground = ground_of(survey, place);
    return (ground->roughness - ROUGHNESS_NOISE) / ground->extent;
}

static gboolean is_flat(const Survey *survey, int place)
{
    double excess = 0;
    int last = MIN(place + FLAT_REACH, survey->n_keyframes - 1);
    for (int i = MAX(place - FLAT_REACH, 0); i <= last; i++)
        if (was_seen(survey, i) && survey->section[i] == survey->section[place])
            excess += fmin(unevenness(survey, i), FLAT_ALONE) - FLAT;
    return excess <= 0 && unevenness(survey, place) <= FLAT_ALONE;
}

static gboolean continues(const Survey *survey, int last, int place)
{
    Gap gap = gap_between(survey, last, place);
    return place - last <= MOST_UNSEEN + 1 && survey->section[last] == survey->section[place] &&
           gap.tilt <= STEP_TILT && gap.height <= STEP_HEIGHT * ground_of(survey, place)->extent;
}

static gboolean belongs(const Survey *survey, int place)
{
    return was_seen(survey, place) && is_flat(survey, place);
}

static void keep_if_long(const Survey *survey, Stretch stretch, GArray *stretches)
{
    if (stretch.last - stretch.first + 1 < LEAST_KEYFRAMES)
        return;
    double length = survey->way[stretch.last] - survey->way[stretch.first];
    if (!(length >= LEAST_EXTENTS * ground_of(survey, stretch.first)->extent))
        return;

    /* In pieces, since the tilt that one leg of a path gains, the leg back loses. */
    int from = stretch.first;
    for (int i = from + 1; i <= stretch.last; i++) {
        if (belongs(survey, i) && (i - from >= LEAST_KEYFRAMES || i == stretch.last)) {
            stretch.bend += gap_between(survey, from, i).tilt / length;
            from = i;
        }
    }
    if (stretch.bend * ground_of(survey, stretch.first)->extent <= MOST_BEND)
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
    double noise = STEP_HEIGHT * ground_of(survey, later->first)->extent;
    Gap gap = gap_between(survey, earlier->last, later->first);
    return survey->section[earlier->last] == survey->section[later->first] &&
           gap.tilt <= SAME_TILT + fmin(drift, 4 * MOST_SLOPE) &&
           gap.height <= fmin(noise + way * fmin(drift / 8, MOST_SLOPE), STOREY);
}

static int add_plane(Survey *survey, int place)
{
    SwPose map_from_plane = map_from_ground(survey, place);
    g_array_append_val(survey->poses, map_from_plane);
    return (int)survey->poses->len - 1;
}

static void stand_on(Survey *survey, int plane, int place)
{
    const SwGround *ground = ground_of(survey, place);
    double metres = DEVIATION * ground->extent + ground->roughness;
    SwFactor factor = {sw_residual_ground, plane, survey->order[place],
                       .from_from_to = sw_pose_inverse(keyframe_from_ground(ground)),
                       .information =
                           sw_information_from_deviations(metres, metres / ground->extent)};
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
        if (level->covered < fmin(LEVEL_EXTENTS * ground_of(survey, level->first)->extent,
                                  LEVEL_SHARE * survey->way[survey->n_keyframes - 1]))
            continue;
        if (level == &stretches[i])
            level->plane = add_plane(survey, level->first);
        for (int place = stretches[i].first; place <= stretches[i].last; place++)
            if (belongs(survey, place))
                stand_on(survey, level->plane, place);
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

static void follow_steps(Survey *survey)
{
    /* Where there is none, keyframe 0 ends the section, as it is the first to be placed. */
    g_autofree int *successors = g_new0(int, survey->n_keyframes);
    g_autofree gboolean *is_placed = g_new0(gboolean, survey->n_keyframes);
    for (guint i = 0; i < survey->factors->len; i++) {
        const SwFactor *step = &g_array_index(survey->factors, SwFactor, i);
        if (!step->loop && step->from < step->to && step->to < survey->n_keyframes)
            successors[step->from] = step->to;
    }
    double way = 0;
    for (int first = 0, place = 0; first < survey->n_keyframes; first++) {
        for (int id = first; !is_placed[id]; id = successors[id], place++) {
            is_placed[id] = TRUE;
            survey->order[place] = id;
            survey->section[place] = first;
            if (id != first)
                way += sw_vec3_distance(pose_of(survey, place - 1).translation,
                                        pose_of(survey, place).translation);
            survey->way[place] = way;
        }
    }
}

void sw_levels_add(GArray *factors, GArray *poses, const GArray *grounds, SwGroundMode mode)
{
    int count = (int)MIN(grounds->len, poses->len);
    g_autofree int *order = g_new0(int, count);
    g_autofree double *way = g_new0(double, count);
    g_autofree int *section = g_new0(int, count);
    Survey survey = {factors, poses, (const SwGround *)grounds->data, count, order, way, section};
    follow_steps(&survey);
    if (mode == SW_GROUND_ON)
        add_one_plane(&survey);
    else
        add_level_stretches(&survey);
}
