/* J. Lin and F. Zhang, "Loam_livox: A fast, robust, high-precision LiDAR odometry and mapping
 * package for LiDARs of small FoV". */
#include "base/parallel.h"
#include "odometry/published/feature-map.h"
#include "odometry/published/follower.h"
#include "odometry/published/published.h"

#define FRINGE (17 / 19.2) /* of the view's radius, as for a Mid-40 */
#define SIGNAL_RANGE 100   /* either way from a scan's typical signal */

/* How much less is known of a piece's pose than of the instant where its frame begins. */
#define PIECE_METRES 4
#define PIECE_RADIANS 20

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
    SwFit fit;
} Piece;

typedef struct {
    SwFollower follower;
    SwFeatureMap map;
    Piece pieces[PIECES];
    guint n_pieces;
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
    SwFollower *follower = state;
    if (!sw_extractor_begin(&follower->extractor, follower->settings, scan, error))
        return FALSE;
    select_points(&follower->extractor);

    /* Section III-B: a change of reflectivity is an edge too. */
    sw_extractor_find_shapes(&follower->extractor, prepared);
    sw_extractor_find_contrasts(&follower->extractor, &prepared->features[SW_EDGES]);
    return TRUE;
}

/* Algorithm 1. */
static void optimize_piece(guint index, gpointer data)
{
    Livox *livox = data;
    Piece *piece = &livox->pieces[index];
    SwSolver *solver = &piece->solver;
    const SwPrior *prior = &piece->attempt.prior;
    SwMotion *motion = &piece->attempt.motion;
    double widest = piece->attempt.widest, finest = piece->attempt.finest, rest = finest / 10;

    solver->count = 0;
    sw_solver_add_features(solver, motion, piece->features, FRAME_POINTS / livox->n_pieces);

    /* While the pose is still far off, the largest residuals are those that would correct it, so
     * this first search drops none. */
    sw_solver_align(solver, &(SwSearch){sw_feature_map_find, &livox->map, widest, finest}, prior,
                    motion);

    for (int round = 0; round < MAX_ROUNDS; round++) {
        SwMotion before = *motion;
        sw_solver_find(solver, motion, sw_feature_map_find, &livox->map, finest);
        for (int i = 0; i < STEPS_BEFORE_DROP; i++)
            sw_solver_step(solver, prior, finest, motion);
        sw_solver_drop_largest(solver, motion, DROPPED);
        for (int i = 0; i < MAX_STEPS; i++)
            if (sw_solver_step(solver, prior, finest, motion) < rest)
                break;
        if (sw_motion_distance(&before, motion) < finest / 4)
            break;
    }
    piece->fit = sw_solver_fit(solver, motion, finest);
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

/* Only the pose is sought. `part` says where it starts, and how the sensor is taken to move. */
static SwAttempt pose_attempt(const SwAttempt *frame, SwMotion part)
{
    SwAttempt attempt = *frame;
    attempt.motion = part;
    attempt.prior = (SwPrior){part, PIECE_METRES * frame->prior.position,
                              PIECE_RADIANS * frame->prior.rotation};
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

/* Equations 8 and 9: the frame begins where the last one ended, and only its end is sought. */
static SwAttempt interpolating_attempt(const SwAttempt *frame)
{
    SwAttempt attempt = *frame;
    if (attempt.prior.turn > 0) {
        attempt.prior.position /= 10;
        attempt.prior.rotation /= 10;
    }
    return attempt;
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
static SwFit align(SwFollower *follower, SwAttempt *attempt)
{
    Livox *livox = (Livox *)follower;
    SwLivoxMotion mode = follower->settings->livox_motion;
    gboolean piecewise = mode == SW_LIVOX_PIECEWISE && attempt->prior.turn > 0;
    cut_frame(livox, attempt, piecewise ? PIECES : 1);
    if (piecewise) {
        for (guint i = 0; i < PIECES; i++)
            livox->pieces[i].attempt = pose_attempt(attempt, motion_of_piece(&attempt->motion, i));
    } else if (mode == SW_LIVOX_NONE) {
        livox->pieces[0].attempt = pose_attempt(attempt, (SwMotion){attempt->motion.middle});
    } else {
        livox->pieces[0].attempt = interpolating_attempt(attempt);
    }
    sw_parallel_for(follower->settings->threads, livox->n_pieces, optimize_piece, livox);

    if (piecewise)
        join_pieces(livox, &attempt->motion);
    else if (mode == SW_LIVOX_NONE)
        attempt->motion.middle = livox->pieces[0].attempt.motion.middle;
    else
        attempt->motion = livox->pieces[0].attempt.motion;

    SwFit fit = {0};
    for (guint i = 0; i < livox->n_pieces; i++) {
        fit.points += livox->pieces[i].fit.points;
        fit.inliers += livox->pieces[i].fit.inliers;
        fit.spread += livox->pieces[i].fit.spread / livox->n_pieces;
    }
    return fit;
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

static void remember(SwFollower *follower, const SwPreparedScan *scan, const SwMotion *motion,
                     SwSweep *sweep)
{
    Livox *livox = (Livox *)follower;
    if (livox->n_pieces == PIECES && sweep->health != SW_HEALTH_LOST) {
        remember_pieces(livox, scan, sweep);
        return;
    }
    SwMotion used = *motion;
    if (follower->settings->livox_motion == SW_LIVOX_NONE) {
        used.move = used.turn = sw_vec3(0, 0, 0);
        sweep->knots[0] = sweep->knots[1] = motion->middle;
    }
    sw_feature_map_add(&livox->map, scan->features, &used, scan->voxel, MAP_MEMORY);
}

static void forget(SwFollower *follower)
{
    Livox *livox = (Livox *)follower;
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

static gpointer create(const SwSettings *settings, SwMonitor *monitor)
{
    static const SwFollowerClass class = {sizeof(Livox), align, remember, forget};
    return sw_follower_new(&class, settings, monitor);
}

const SwMethodClass sw_loam_livox_method = {
    .create = create,
    .destroy = sw_follower_free,
    .prepare = prepare,
    .track = sw_follower_track,
    .finish = sw_follower_finish,
    .forget = sw_follower_forget,
};
