/* J. Lin and F. Zhang, "Loam_livox: A fast, robust, high-precision LiDAR odometry and mapping
 * package for LiDARs of small FoV". */
#include "base/parallel.h"
#include "odometry/published/feature-map.h"
#include "odometry/published/paper.h"

#define FRINGE (17 / 19.2) /* of the view's radius, as for a Mid-40 */
#define SIGNAL_RANGE 100   /* either way from a scan's typical signal */

/* How much less is known of a piece's pose than of the instant where its frame begins. */
#define PIECE_METRES 4
#define PIECE_RADIANS 20
#define ONE_WAY 0.7 /* the length of the mean ray */

#define PIECES 3
#define FRAME_POINTS 1500
#define STEPS_BEFORE_DROP 2
#define DROPPED 0.2
#define MAX_ROUNDS 4
#define MAX_STEPS 4
#define MAP_MEMORY 400 /* frames */

/* A sub-frame, or the whole of a frame. */
typedef struct {
    SwCloud features[SW_FEATURE_KINDS];
    SwSolver solver;
    SwAttempt attempt;
    SwAlignment alignment;

    /* For linear interpolation: the last frame's pose, and the share of the way since that this
     * frame lasts. */
    const SwPose *last;
    double share;
} Piece;

typedef struct {
    SwPaper paper;
    SwFeatureMap map;
    Piece pieces[PIECES];
    guint n_pieces;
    SwKnot last; /* the middle of the last frame */
    SwCloud moved, placed[SW_FEATURE_KINDS];
} Livox;

/* Equation 3. */
static double signal_of(const SwExtractor *extractor, guint i)
{
    return extractor->lines.points.intensity[i] / (extractor->ranges[i] * extractor->ranges[i]);
}

/* The geometric mean, or 0 for a scan without intensities. */
static double typical_signal(const SwExtractor *extractor)
{
    double sum = 0;
    guint count = 0;
    for (guint i = 0; i < extractor->lines.points.count; i += 7) {
        if (signal_of(extractor, i) > 0) {
            sum += log(signal_of(extractor, i));
            count++;
        }
    }
    return count > 0 ? exp(sum / count) : 0;
}

/* Section III-A, rules 1 and 2. The extractor has applied rules 3 and 4. */
static void select_points(SwExtractor *extractor)
{
    const SwScanLines *lines = &extractor->lines;
    double least_forward = lines->view > 0 ? cos(FRINGE * lines->view) : -2;
    double typical = typical_signal(extractor);
    for (guint i = 0; i < lines->points.count; i++) {
        double signal = signal_of(extractor, i);
        if (lines->points.x[i] < least_forward * extractor->ranges[i] ||
            (typical > 0 && (signal < typical / SIGNAL_RANGE || signal > typical * SIGNAL_RANGE)))
            extractor->uses[i] = SW_STRUCK_OUT;
    }
}

static gboolean prepare(gpointer state, const SwScan *scan, SwPreparedScan *prepared,
                        GError **error)
{
    SwPaper *paper = state;
    if (!sw_extractor_begin(&paper->extractor, paper->settings, scan, error))
        return FALSE;
    select_points(&paper->extractor);

    /* Section III-B: a change of reflectivity is an edge too. */
    sw_extractor_find_shapes(&paper->extractor, prepared);
    sw_extractor_find_contrasts(&paper->extractor, &prepared->features[SW_EDGES]);
    return TRUE;
}

/* Equations 8 and 9: the sensor has moved steadily since the last frame's pose. That is taken at
 * the middle of each frame, since the pose at its end would pass every error on, with its sign
 * turned.
 */
static void interpolate_from(SwMotion *motion, const SwPose *last, double share)
{
    motion->move = sw_vec3_scale(sw_vec3_sub(motion->middle.translation, last->translation), share);
    motion->turn = sw_vec3_scale(sw_turn_between(last->rotation, motion->middle.rotation), share);
}

/* Algorithm 1. */
static void optimize_piece(guint index, gpointer data)
{
    Livox *livox = data;
    Piece *piece = &livox->pieces[index];
    SwSolver *solver = &piece->solver;
    const SwPrior *prior = &piece->attempt.prior;
    SwMotion *motion = &piece->attempt.motion;
    const SwPairer map = {sw_feature_map_find, &livox->map}, kept = {0};
    double finest = piece->attempt.finest;
    const SwSchedule first = {finest, finest, .iterations = STEPS_BEFORE_DROP};
    const SwSchedule rest = {finest, finest, .tolerance = finest / 10, .iterations = MAX_STEPS};

    solver->count = 0;
    sw_solver_add_features(solver, motion, piece->features, FRAME_POINTS / livox->n_pieces);

    /* While the pose is still far off, the largest residuals are those that would correct it, so
     * this first search drops none. */
    SwSolution solution =
        sw_solver_align(solver, map, prior, piece->attempt.widest, finest, motion).solution;

    for (int round = 0; round < MAX_ROUNDS && solution.status != SW_SOLVE_FAILED; round++) {
        SwMotion before = *motion;
        if (piece->last)
            interpolate_from(motion, piece->last, piece->share);
        sw_solver_find(solver, motion, map, finest);
        sw_solver_solve(solver, kept, prior, first, motion);
        sw_solver_drop_largest(solver, motion, DROPPED);
        solution = sw_solver_solve(solver, kept, prior, rest, motion);
        if (sw_motion_distance(&before, motion) < finest / 4)
            break;
    }
    piece->alignment = sw_solver_judge(solver, solution, motion, finest);
}

/* Where the middle of a piece lies in its frame. */
static double piece_share(guint index)
{
    return (index + 0.5) / PIECES - 0.5;
}

static void cut_frame(Livox *livox, const SwAttempt *frame, guint n_pieces)
{
    livox->n_pieces = n_pieces;
    for (int kind = 0; kind < SW_FEATURE_KINDS; kind++) {
        const SwCloud *features = &frame->scan->features[kind];
        for (guint i = 0; i < n_pieces; i++)
            livox->pieces[i].features[kind].count = 0;
        for (guint i = 0; i < features->count; i++) {
            double along = (sw_motion_share(&frame->motion, features->time[i]) + 0.5) * n_pieces;
            sw_cloud_append(&livox->pieces[(guint)CLAMP(along, 0, n_pieces - 1)].features[kind],
                            sw_cloud_get(features, i));
        }
    }
}

/* Only then does each piece see all that the frame does. A sector of a turning head can trade a
 * turn for a step aside, so such a frame stays whole, and its motion is sought with its pose. */
static gboolean looks_one_way(const SwCloud *points)
{
    SwVec3 sum = {0};
    for (guint i = 0; i < points->count; i++)
        sum = sw_vec3_add(sum, sw_vec3_normalize(sw_cloud_position(points, i)));
    return sw_vec3_norm(sum) > ONE_WAY * points->count;
}

/* Only the pose is sought, under the same prior in every variant. `part` says where it starts, and
 * how the sensor is taken to move. */
static SwAttempt pose_attempt(const SwAttempt *frame, SwMotion part)
{
    SwAttempt attempt = *frame;
    attempt.motion = part;
    gboolean wider = frame->prior.turn > 0;
    attempt.prior = (SwPrior){part, (wider ? PIECE_METRES : 1) * frame->prior.position,
                              (wider ? PIECE_RADIANS : 1) * frame->prior.rotation};
    return attempt;
}

/* A piece is only a few petals, and the blur of a turn would roll it. So it keeps the guess's pace.
 */
static SwMotion motion_of_piece(const SwMotion *frame, guint index)
{
    double length = (frame->end - frame->begin) / PIECES, begin = frame->begin + index * length;
    return (SwMotion){sw_motion_pose(frame, piece_share(index)),
                      sw_vec3_scale(frame->move, 1.0 / PIECES),
                      sw_vec3_scale(frame->turn, 1.0 / PIECES), begin, begin + length};
}

/* The steady motion that comes nearest to the poses of the pieces. */
static void join_pieces(const Livox *livox, SwMotion *frame)
{
    SwPose first = livox->pieces[0].attempt.motion.middle;
    SwPose last = livox->pieces[PIECES - 1].attempt.motion.middle;
    double stretch = 1 / (piece_share(PIECES - 1) - piece_share(0));
    frame->middle = sw_pose_interpolate(sw_pose_interpolate(first, last, 0.5),
                                        livox->pieces[1].attempt.motion.middle, 1.0 / PIECES);
    frame->move = sw_vec3_scale(sw_vec3_sub(last.translation, first.translation), stretch);
    frame->turn = sw_vec3_scale(sw_turn_between(first.rotation, last.rotation), stretch);
}

/* Section IV-C. */
static SwAlignment align(SwPaper *paper, SwAttempt *attempt)
{
    Livox *livox = (Livox *)paper;
    SwLivoxMotion mode = paper->settings->livox_motion;
    gboolean piecewise = mode == SW_LIVOX_PIECEWISE && attempt->prior.turn > 0 &&
                         looks_one_way(&attempt->scan->picked);
    cut_frame(livox, attempt, piecewise ? PIECES : 1);
    Piece *whole = livox->pieces;
    whole->last = mode == SW_LIVOX_LINEAR ? &livox->last.map_from_sensor : NULL;
    whole->share = (attempt->scan->end - attempt->scan->begin) /
                   MAX(sw_scan_middle(attempt->scan) - livox->last.time, SW_SHORTEST_STEP);
    if (piecewise) {
        for (guint i = 0; i < PIECES; i++)
            livox->pieces[i].attempt = pose_attempt(attempt, motion_of_piece(&attempt->motion, i));
    } else if (mode == SW_LIVOX_PIECEWISE) {
        whole->attempt = *attempt;
    } else {
        whole->attempt = pose_attempt(
            attempt, mode == SW_LIVOX_NONE ? (SwMotion){attempt->motion.middle} : attempt->motion);
    }
    sw_parallel_for(paper->settings->threads, livox->n_pieces, optimize_piece, livox);

    if (piecewise)
        join_pieces(livox, &attempt->motion);
    else if (mode == SW_LIVOX_NONE)
        attempt->motion.middle = whole->attempt.motion.middle;
    else
        attempt->motion = whole->attempt.motion;

    /* A piece that has failed keeps its guess, and the frame fails only if all have. */
    SwAlignment sum = {0};
    for (const Piece *piece = whole; piece < whole + livox->n_pieces; piece++) {
        sum.solution.status = MAX(sum.solution.status, piece->alignment.solution.status);
        sum.points += piece->alignment.points;
        sum.inliers += piece->alignment.inliers;
        for (int i = 0; i < 2; i++)
            sum.spread[i] += piece->alignment.spread[i] / livox->n_pieces;
    }
    return sum;
}

/* Each piece goes into the map at its own pose, and the sweep passes through those poses. */
static void remember_pieces(Livox *livox, const SwPreparedScan *scan, SwSweep *sweep)
{
    SwSweep middles = {.begin = piece_share(0), .end = piece_share(PIECES - 1), .n_knots = PIECES};
    for (guint i = 0; i < PIECES; i++)
        middles.knots[i] = livox->pieces[i].attempt.motion.middle;
    for (int kind = 0; kind < SW_FEATURE_KINDS; kind++) {
        livox->placed[kind].count = 0;
        for (Piece *piece = livox->pieces; piece < livox->pieces + PIECES; piece++) {
            sw_motion_place_cloud(&piece->attempt.motion, &piece->features[kind], &livox->moved);
            sw_cloud_append_moved(&livox->placed[kind], &livox->moved, SW_POSE_IDENTITY);
        }
    }
    sw_feature_map_add(&livox->map, livox->placed, &(SwMotion){.middle = SW_POSE_IDENTITY},
                       scan->voxel, MAP_MEMORY);
    sweep->n_knots = PIECES + 1;
    for (guint i = 0; i <= PIECES; i++)
        sweep->knots[i] = sw_sweep_pose_at(&middles, (double)i / PIECES - 0.5);
}

static void remember(SwPaper *paper, const SwPreparedScan *scan, const SwMotion *motion,
                     SwSweep *sweep)
{
    Livox *livox = (Livox *)paper;
    livox->last = (SwKnot){sw_scan_middle(scan), motion->middle};
    if (sweep && livox->n_pieces == PIECES) {
        remember_pieces(livox, scan, sweep);
        return;
    }
    SwMotion used = *motion;
    if (paper->settings->livox_motion == SW_LIVOX_NONE) {
        used.move = used.turn = sw_vec3(0, 0, 0);
        if (sweep)
            sweep->knots[0] = sweep->knots[1] = motion->middle;
    }
    sw_feature_map_add(&livox->map, scan->features, &used, scan->voxel, MAP_MEMORY);
}

static void forget(SwPaper *paper)
{
    Livox *livox = (Livox *)paper;
    sw_feature_map_clear(&livox->map);
    for (int kind = 0; kind < SW_FEATURE_KINDS; kind++) {
        sw_cloud_clear(&livox->placed[kind]);
        for (int i = 0; i < PIECES; i++)
            sw_cloud_clear(&livox->pieces[i].features[kind]);
    }
    for (int i = 0; i < PIECES; i++)
        sw_solver_clear(&livox->pieces[i].solver);
    sw_cloud_clear(&livox->moved);
    livox->n_pieces = 0;
}

static gpointer create(const SwSettings *settings, const SwTrackerParameters *parameters)
{
    static const SwPaperClass class = {sizeof(Livox), align, remember, forget};
    return sw_paper_new(&class, settings);
}

const SwMethodClass sw_loam_livox_method = {
    .create = create,
    .destroy = sw_paper_free,
    .prepare = prepare,
    SW_PAPER_TRACKING,
};
