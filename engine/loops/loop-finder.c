#include "loops/loop-finder.h"

#include "base/error.h"
#include "base/i18n.h"
#include "loops/candidates.h"
#include "loops/registration.h"
#include "loops/submaps.h"

/* A submap takes this many keyframes on either side of the earlier end, and before the later. */
#define NEIGHBOURS 2

/* A neighbour is left out if its place is uncertain by more than this many scene sizes. */
#define NEIGHBOUR_TOLERANCE 0.02

#define MOST_ATTEMPTS 2 /* for one keyframe */

/* Keyframes between the later ends of two loops. Sure loops then share no cloud at that end; those
 * that a person must read are much fewer. */
#define SURE_SPACING (NEIGHBOURS + 1)
#define REVIEW_SPACING 12

struct SwLoopFinder {
    SwLoopMode mode;
    SwSubmaps *submaps;
    SwPlaceIndex *places;
    SwCloud from_submap, to_submap;
};

/* What one call knows. */
typedef struct {
    const SwKeyframe *keyframe; /* the later end */
    const GArray *poses, *edges;
    GArray *constraints;
    SwPaths *paths; /* searched from the keyframe */
} Query;

static Query query_for(const SwKeyframe *keyframe, const GArray *poses, const GArray *edges)
{
    GArray *constraints = sw_constraints_from_edges(edges, poses->len, NULL);
    SwPaths *paths = sw_paths_new(constraints, poses->len);
    sw_paths_search(paths, keyframe->id);
    return (Query){keyframe, poses, edges, constraints, paths};
}

static void query_clear(Query *query)
{
    sw_paths_free(query->paths);
    g_array_unref(query->constraints);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Query, query_clear)

SwLoopFinder *sw_loop_finder_new(const SwSettings *settings, SwCloudLoader load, gpointer data)
{
    SwLoopFinder *finder = g_new0(SwLoopFinder, 1);
    finder->mode = settings->loops;
    finder->submaps = sw_submaps_new(load, data);
    finder->places = sw_place_index_new();
    return finder;
}

void sw_loop_finder_free(SwLoopFinder *finder)
{
    if (!finder)
        return;
    sw_submaps_free(finder->submaps);
    sw_place_index_free(finder->places);
    sw_cloud_clear(&finder->from_submap);
    sw_cloud_clear(&finder->to_submap);
    g_free(finder);
}

static SwPose mapped_pose(const Query *query, int from)
{
    return sw_pose_between(g_array_index(query->poses, SwPose, from),
                           g_array_index(query->poses, SwPose, query->keyframe->id));
}

/* The two submaps share no keyframe, however close their ends. */
static gboolean merge_submaps(SwLoopFinder *finder, const Query *query, int from, GError **error)
{
    int to = query->keyframe->id, middle = from + (to - from) / 2;
    double tolerance = NEIGHBOUR_TOLERANCE * query->keyframe->scene_size;
    return sw_submaps_merge(finder->submaps, query->edges, MAX(to - NEIGHBOURS, middle + 1), to, to,
                            tolerance, &finder->to_submap, error) &&
           sw_submaps_merge(finder->submaps, query->edges, from - NEIGHBOURS, from,
                            MIN(from + NEIGHBOURS, middle), tolerance, &finder->from_submap, error);
}

/* Registers the merged submaps, then asks the graph whether it could have drifted so far. */
static gboolean verify(SwLoopFinder *finder, const Query *query, int from, SwPose guess,
                       SwEdge *loop)
{
    *loop = (SwEdge){
        .kind = SW_EDGE_LOOP, .from = from, .to = query->keyframe->id, .from_from_to = guess};
    if (!sw_register_loop(&finder->from_submap, &finder->to_submap, query->keyframe, loop))
        return FALSE;

    loop->shift =
        sw_vec3_distance(loop->from_from_to.translation, mapped_pose(query, from).translation);
    SwPrediction prediction;
    if (loop->doubt == SW_DOUBT_NONE && sw_paths_predict(query->paths, from, &prediction) &&
        !sw_prediction_allows(&prediction, loop->from_from_to, &loop->information))
        loop->doubt = SW_DOUBT_BENDS_PATH;
    return TRUE;
}

/* Whether a loop already joins the same two visits, with its later end less than `spacing` away. A
 * rejection reaches as far as a proposal, so that it is not undone by the next keyframe. */
static gboolean is_duplicate(const GArray *edges, int from, int to, int spacing)
{
    for (guint i = 0; i < edges->len; i++) {
        const SwEdge *edge = &g_array_index(edges, SwEdge, i);
        int reach = edge->state == SW_EDGE_REJECTED ? REVIEW_SPACING : spacing;
        if (edge->kind == SW_EDGE_LOOP && ABS(edge->to - to) < reach &&
            ABS(edge->from - from) < reach + REVIEW_SPACING)
            return TRUE;
    }
    return FALSE;
}

static gboolean try_candidates(SwLoopFinder *finder, const Query *query, const GArray *candidates,
                               GArray *found, GError **error)
{
    int to = query->keyframe->id;
    gboolean automatic = finder->mode == SW_LOOPS_AUTO;
    for (guint i = 0; i < MIN(candidates->len, MOST_ATTEMPTS); i++) {
        const SwCandidate *candidate = &g_array_index(candidates, SwCandidate, i);
        int from = candidate->keyframe;
        if (is_duplicate(query->edges, from, to, automatic ? SURE_SPACING : REVIEW_SPACING))
            continue;
        if (!merge_submaps(finder, query, from, error))
            return FALSE;
        SwEdge loop;
        if (!verify(finder, query, from, candidate->from_from_to, &loop))
            continue;
        if (automatic && loop.doubt == SW_DOUBT_NONE)
            loop.state = SW_EDGE_ACCEPTED;
        else if (is_duplicate(query->edges, from, to, REVIEW_SPACING))
            continue;
        g_array_append_val(found, loop);
    }
    return TRUE;
}

gboolean sw_loop_finder_search(SwLoopFinder *finder, const SwKeyframe *keyframe,
                               const GArray *poses, const GArray *edges, GArray *found,
                               GError **error)
{
    g_assert((guint)keyframe->id < poses->len);
    if (finder->mode == SW_LOOPS_OFF || !(keyframe->scene_size > 0))
        return TRUE;
    g_autoptr(GArray) revisited = sw_find_revisited(finder->places, keyframe, poses);
    if (revisited->len == 0)
        return TRUE;
    const SwCloud *cloud = sw_submaps_cloud(finder->submaps, keyframe->id, error);
    if (!cloud)
        return FALSE;

    g_auto(Query) query = query_for(keyframe, poses, edges);
    g_autoptr(GArray) candidates =
        sw_choose_candidates(revisited, keyframe, cloud, poses, query.paths);
    return try_candidates(finder, &query, candidates, found, error);
}

gboolean sw_loop_finder_join(SwLoopFinder *finder, const SwKeyframe *first,
                             const SwKeyframe *second, const GArray *poses, const GArray *edges,
                             SwEdge *loop, GError **error)
{
    g_assert((guint)first->id < poses->len && (guint)second->id < poses->len);
    if (first->id == second->id) {
        g_set_error_literal(error, SW_ERROR, SW_ERROR_ARGUMENT,
                            _("A loop needs two different keyframes."));
        return FALSE;
    }
    int from = MIN(first->id, second->id);
    g_auto(Query) query = query_for(from == first->id ? second : first, poses, edges);
    if (!merge_submaps(finder, &query, from, error))
        return FALSE;

    /* The map may have drifted too far, so the person's word that it is one place is tried too. */
    SwPose mapped = mapped_pose(&query, from);
    const SwPose guesses[] = {mapped, {.rotation = mapped.rotation}};
    SwEdge best = {0};
    for (gsize i = 0; i < G_N_ELEMENTS(guesses); i++) {
        SwEdge trial;
        if (verify(finder, &query, from, guesses[i], &trial) && trial.overlap > best.overlap)
            best = trial;
        if (best.overlap > 0 && best.doubt == SW_DOUBT_NONE)
            break;
    }
    if (best.overlap == 0) {
        g_set_error(error, SW_ERROR, SW_ERROR_FAILED,
                    _("Keyframes %d and %d do not match. Choose two that show the same place."),
                    first->id, second->id);
        return FALSE;
    }
    *loop = best;
    loop->origin = SW_EDGE_MANUAL;
    loop->state = SW_EDGE_ACCEPTED;
    loop->decided_by = SW_DECIDED_BY_PERSON;
    return TRUE;
}

void sw_loop_finder_remember(G_GNUC_UNUSED SwLoopFinder *finder,
                             G_GNUC_UNUSED const SwKeyframe *keyframe,
                             G_GNUC_UNUSED GBytes *descriptor)
{
}

gboolean sw_loop_finder_join_from(SwLoopFinder *finder, const SwKeyframe *first,
                                  const SwKeyframe *second, G_GNUC_UNUSED SwPose first_from_second,
                                  G_GNUC_UNUSED gboolean refine, const GArray *poses,
                                  const GArray *edges, SwEdge *loop, GError **error)
{
    return sw_loop_finder_join(finder, first, second, poses, edges, loop, error);
}
