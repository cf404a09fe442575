#include "loops/loop-finder.h"

#include "loops/candidates.h"
#include "loops/key-index.h"
#include "loops/verifier.h"

#define MOST_ATTEMPTS 2 /* by position, for one keyframe */

/* Keyframes between the later ends of two loops. Sure loops then share no cloud at that end; those
 * that a person must read are much fewer. */
#define SURE_SPACING (SW_NEIGHBOURS + 1)
#define REVIEW_SPACING SW_EDGE_INDEX_REACH
#define SLIGHT_SHIFT 0.01 /* metres */

/* Drift is usually small, so only every so many keyframes search by appearance, and only while no
 * loop holds them. They compare images with the nearest visit and with those of the likest keys. */
#define APPEARANCE_EVERY 2
#define LOOKALIKES 3

/* The map may part two visits by this share of the way between them. */
#define MOST_GAP 0.6
#define WAY_PIECES 32

/* The likeness of two images from which their clouds are registered, if drift could explain the
 * loop, and if it could not. The images place it to within this many scene sizes and this angle. */
#define ALIKE 0.35
#define STRIKINGLY_ALIKE 0.55
#define IMAGE_ERROR 0.05
#define IMAGE_ANGLE (3 * SW_DEGREE)

struct SwLoopFinder {
    SwLoopMode mode;
    const SwLoopMethod *method;
    SwEdgeIndex *edges;
    SwSubmaps *submaps;
    SwPlaceIndex *places;
    SwKeyIndex *keys;
    GPtrArray *descriptors;
    SwCloud from_submap, to_submap;
};

/* One call of sw_loop_finder_search(). */
typedef struct {
    SwLoopFinder *finder;
    SwVerifier verifier;
    GArray *found; /* by this call */
} Search;

SwLoopFinder *sw_loop_finder_new(const SwSettings *settings, SwCloudLoader load, gpointer data)
{
    SwLoopFinder *finder = g_new0(SwLoopFinder, 1);
    finder->mode = settings->loops;
    finder->method = sw_loop_method_for(settings);
    finder->edges = sw_edge_index_new();
    finder->submaps = sw_submaps_new(load, data, finder->edges);
    finder->places = sw_place_index_new();
    finder->keys = sw_key_index_new();
    finder->descriptors = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    return finder;
}

void sw_loop_finder_free(SwLoopFinder *finder)
{
    if (!finder)
        return;
    sw_submaps_free(finder->submaps);
    sw_edge_index_free(finder->edges);
    sw_place_index_free(finder->places);
    sw_key_index_free(finder->keys);
    g_ptr_array_unref(finder->descriptors);
    sw_cloud_clear(&finder->from_submap);
    sw_cloud_clear(&finder->to_submap);
    g_free(finder);
}

void sw_loop_finder_remember(SwLoopFinder *finder, const SwKeyframe *keyframe, GBytes *descriptor)
{
    g_assert((guint)keyframe->id == finder->descriptors->len);
    g_ptr_array_add(finder->descriptors, descriptor ? g_bytes_ref(descriptor) : NULL);
    sw_submaps_remember(finder->submaps, keyframe, descriptor);
}

SwVerifier sw_loop_finder_get_verifier(SwLoopFinder *finder, const SwKeyframe *keyframe,
                                       const GArray *poses, const GArray *edges)
{
    g_assert((guint)keyframe->id < poses->len);
    sw_edge_index_update(finder->edges, edges, poses->len, keyframe->id);
    return (SwVerifier){
        keyframe, poses, finder->edges, finder->submaps, &finder->from_submap, &finder->to_submap};
}

static int steps_between(const Search *search, int first, int second)
{
    return sw_edge_index_steps_between(search->finder->edges, first, second);
}

/* Whether one of `loops` joins the same two visits, with its later end less than `spacing` away. A
 * rejection, by a person or by free space, reaches as far as a proposal, so that it is not undone
 * by the next keyframe. */
static gboolean repeats(const Search *search, const GArray *loops, int from, int spacing)
{
    for (guint i = 0; i < loops->len; i++) {
        const SwEdge *loop = &g_array_index(loops, SwEdge, i);
        gboolean is_refuted =
            loop->state == SW_EDGE_REJECTED ||
            (loop->state == SW_EDGE_PROPOSED && loop->doubt == SW_DOUBT_SEEN_THROUGH);
        int reach = is_refuted ? REVIEW_SPACING : spacing;
        if (steps_between(search, loop->to, search->verifier.keyframe->id) < reach &&
            steps_between(search, loop->from, from) < reach + REVIEW_SPACING)
            return TRUE;
    }
    return FALSE;
}

static gboolean is_duplicate(const Search *search, int from, gboolean sure)
{
    int spacing = sure && search->finder->mode == SW_LOOPS_AUTO ? SURE_SPACING : REVIEW_SPACING;
    return repeats(search, sw_edge_index_loops_nearby(search->finder->edges), from, spacing) ||
           repeats(search, search->found, from, spacing);
}

/* A poor match is worth a person's time only near where the map has it. */
static gboolean is_worth_review(const Search *search, const SwEdge *loop)
{
    const SwVerifier *verifier = &search->verifier;
    double scene_size = verifier->keyframe->scene_size;
    if (loop->doubt == SW_DOUBT_SEEN_THROUGH)
        return TRUE; /* it must be kept, to bar its neighbours */
    if (is_duplicate(search, loop->from, FALSE))
        return FALSE;
    if (sw_loop_matches_well(loop))
        return loop->doubt != SW_DOUBT_BENDS_PATH || !sw_is_far_fetched(loop, scene_size);
    return loop->shift < scene_size &&
           sw_verifier_allows(verifier, loop->from, loop->from_from_to, &loop->information);
}

static gboolean attempt(Search *search, SwProposal proposal, GError **error)
{
    SwEdge loop;
    SwVerdict verdict =
        sw_verify_loop(&search->verifier, proposal, SW_REGISTER_COARSELY, &loop, error);
    if (verdict != SW_VERDICT_MATCH)
        return verdict != SW_VERDICT_ERROR;
    if (!sw_verifier_seek_support(&search->verifier, &loop, error))
        return FALSE;
    if (search->finder->mode == SW_LOOPS_AUTO && loop.doubt == SW_DOUBT_NONE)
        loop.state = SW_EDGE_ACCEPTED;
    if (loop.state == SW_EDGE_ACCEPTED || is_worth_review(search, &loop))
        g_array_append_val(search->found, loop);
    return TRUE;
}

/* A loop that hardly moved the map holds it for longer. */
static gboolean has_sure_loop(const Search *search, const GArray *loops)
{
    for (guint i = 0; i < loops->len; i++) {
        const SwEdge *loop = &g_array_index(loops, SwEdge, i);
        int spacing = loop->shift < SLIGHT_SHIFT ? 2 * SURE_SPACING : SURE_SPACING;
        if (loop->state == SW_EDGE_ACCEPTED &&
            steps_between(search, loop->to, search->verifier.keyframe->id) < spacing)
            return TRUE;
    }
    return FALSE;
}

static gboolean search_by_position(Search *search, const GArray *candidates, GError **error)
{
    for (guint i = 0; i < MIN(candidates->len, MOST_ATTEMPTS); i++) {
        if (has_sure_loop(search, search->found))
            break;
        const SwCandidate *candidate = &g_array_index(candidates, SwCandidate, i);
        if (candidate->in_view && !is_duplicate(search, candidate->keyframe, TRUE) &&
            !attempt(search, (SwProposal){candidate->keyframe, candidate->from_from_to}, error))
            return FALSE;
    }
    return TRUE;
}

/* The index holds the keyframes before this one and no others, so that what is found does not
 * depend on what the finder did before. */
static GArray *find_lookalikes(Search *search, GError **error)
{
    SwLoopFinder *finder = search->finder;
    const SwKeyframe *keyframe = search->verifier.keyframe;
    if (sw_key_index_count(finder->keys) > (guint)keyframe->id) {
        sw_key_index_free(finder->keys);
        finder->keys = sw_key_index_new();
    }
    for (int id = (int)sw_key_index_count(finder->keys);; id++) {
        const SwPlaceDescriptor *descriptor =
            sw_submaps_descriptor(finder->submaps, id, keyframe, error);
        if (!descriptor)
            return NULL;
        if (id == keyframe->id)
            return sw_key_index_search(
                finder->keys, descriptor->key,
                sw_last_departed(finder->edges, keyframe, search->verifier.poses));
        sw_key_index_add(finder->keys, descriptor->key);
    }
}

/* No drift turns a straight road into a loop, however alike its stretches look. The way is measured
 * in a few pieces only, so that this takes no longer for a long one. */
static gboolean has_turned_back(const Search *search, int from)
{
    const SwPose *poses = (const SwPose *)search->verifier.poses->data;
    int to = search->verifier.keyframe->id, steps = steps_between(search, from, to);
    if (steps == SW_UNCHAINED)
        return FALSE;
    double way = 0;
    for (int id = from, done = 0; id != to;) {
        done = MIN(done + steps / WAY_PIECES + 1, steps);
        int next = sw_edge_index_along(search->finder->edges, from, done);
        way += sw_vec3_distance(poses[id].translation, poses[next].translation);
        id = next;
    }
    return sw_vec3_distance(poses[from].translation, poses[to].translation) <= MOST_GAP * way;
}

/* Appends a keyframe whose image is worth comparing, unless it would show the same as another. */
static void shortlist(const Search *search, int from, int *listed, guint *count)
{
    for (guint i = 0; i < *count; i++)
        if (steps_between(search, listed[i], from) <= SW_NEIGHBOURS)
            return;
    if (!is_duplicate(search, from, TRUE) && has_turned_back(search, from))
        listed[(*count)++] = from;
}

/* 0 unless it is worth registering. What drift could explain comes before the mirror image of a
 * symmetric room, however alike that is. */
static double promise_of(const Search *search, int from, const SwBirdsEyeMatch *match)
{
    if (match->likeness <= ALIKE)
        return 0;
    SwInformation information = sw_information_from_deviations(
        IMAGE_ERROR * search->verifier.keyframe->scene_size, IMAGE_ANGLE);
    if (sw_verifier_allows(&search->verifier, from, match->from_from_to, &information))
        return 1 + match->likeness;
    return match->likeness >= STRIKINGLY_ALIKE && !is_duplicate(search, from, FALSE)
               ? match->likeness
               : 0;
}

static gboolean search_by_appearance(Search *search, const GArray *candidates, GError **error)
{
    int to = search->verifier.keyframe->id, listed[LOOKALIKES + 1];
    if (sw_edge_index_rank(search->finder->edges, to) % APPEARANCE_EVERY != 0 ||
        has_sure_loop(search, search->found))
        return TRUE;
    g_autoptr(GArray) lookalikes = find_lookalikes(search, error);
    if (!lookalikes)
        return FALSE;
    guint count = 0;
    for (guint i = 0; i < lookalikes->len && count < LOOKALIKES; i++)
        shortlist(search, g_array_index(lookalikes, int, i), listed, &count);
    if (candidates->len > 0)
        shortlist(search, g_array_index(candidates, SwCandidate, 0).keyframe, listed, &count);

    SwProposal best = {-1};
    double best_promise = 0;
    for (guint i = 0; i < count; i++) {
        SwBirdsEyeMatch matches[2];
        guint found;
        if (!sw_verifier_match_images(&search->verifier, listed[i], G_N_ELEMENTS(matches), matches,
                                      &found, error))
            return FALSE;
        for (const SwBirdsEyeMatch *match = matches; match < matches + found; match++) {
            double promise = promise_of(search, listed[i], match);
            if (promise > best_promise) {
                best = (SwProposal){listed[i], match->from_from_to};
                best_promise = promise;
            }
        }
    }
    return best.keyframe < 0 || attempt(search, best, error);
}

static gboolean search_by_default(Search *search, GError **error)
{
    const SwKeyframe *keyframe = search->verifier.keyframe;
    const GArray *poses = search->verifier.poses;
    if (has_sure_loop(search, sw_edge_index_loops_nearby(search->finder->edges)))
        return TRUE;
    g_autoptr(GArray) revisited =
        sw_find_revisited(search->finder->places, search->finder->edges, keyframe, poses, 0);

    g_autoptr(GArray) candidates =
        sw_choose_candidates(revisited, search->finder->edges, keyframe, poses);
    return search_by_position(search, candidates, error) &&
           (search->finder->method || search_by_appearance(search, candidates, error));
}

/* Makes the descriptors that a project mapped without loops lacks. */
static gboolean describe_for_method(SwLoopFinder *finder, const SwKeyframe *keyframe,
                                    GError **error)
{
    if (finder->descriptors->len <= (guint)keyframe->id)
        g_ptr_array_set_size(finder->descriptors, keyframe->id + 1);
    for (int id = 0; finder->method->describe && id <= keyframe->id; id++) {
        if (finder->descriptors->pdata[id])
            continue;
        SwKeyframe loaded = {id, .scene_size = keyframe->scene_size, .voxel = keyframe->voxel,
                             .cloud = (SwCloud *)sw_submaps_cloud(finder->submaps, id, error)};
        if (!loaded.cloud)
            return FALSE;
        finder->descriptors->pdata[id] = finder->method->describe(&loaded);
    }
    return TRUE;
}

static gboolean search_by_method(Search *search, GError **error)
{
    SwLoopFinder *finder = search->finder;
    const SwKeyframe *keyframe = search->verifier.keyframe;
    const GArray *poses = search->verifier.poses;
    if (!describe_for_method(finder, keyframe, error))
        return FALSE;
    g_autoptr(GArray) near =
        sw_find_revisited(finder->places, finder->edges, keyframe, poses, finder->method->radius);
    g_autoptr(GArray) proposals = g_array_new(FALSE, FALSE, sizeof(SwProposal));
    finder->method->propose(&(SwLoopSearch){keyframe, poses, finder->descriptors, near}, proposals);

    guint attempts = finder->method->attempts ? finder->method->attempts : MOST_ATTEMPTS;
    for (guint i = 0; i < proposals->len && attempts > 0; i++) {
        SwProposal proposal = g_array_index(proposals, SwProposal, i);
        g_assert(proposal.keyframe >= 0 && proposal.keyframe < keyframe->id);
        if (is_duplicate(search, proposal.keyframe, TRUE))
            continue;
        if (!attempt(search, proposal, error))
            return FALSE;
        attempts--;
    }
    return TRUE;
}

gboolean sw_loop_finder_search(SwLoopFinder *finder, const SwKeyframe *keyframe,
                               const GArray *poses, const GArray *edges, GArray *found,
                               GError **error)
{
    if (finder->mode == SW_LOOPS_OFF || !(keyframe->scene_size > 0))
        return TRUE;
    g_autoptr(GArray) loops = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    Search search = {finder, sw_loop_finder_get_verifier(finder, keyframe, poses, edges), loops};
    search.verifier.method = finder->method;
    if (!(finder->method && finder->method->propose ? search_by_method(&search, error)
                                                    : search_by_default(&search, error)))
        return FALSE;
    g_array_append_vals(found, loops->data, loops->len);
    return TRUE;
}
