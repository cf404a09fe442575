/* Loops between two keyframes that were chosen for the finder, wherever the map has them. */
#include "base/error.h"
#include "base/i18n.h"
#include "loops/verifier.h"

#define IMAGE_GUESSES 4
#define MOST_GUESSES (2 + IMAGE_GUESSES)
#define FARTHEST_GUESS 1e5 /* metres */

/* Two poses that differ by this many scene sizes, or this angle, are rivals. The better must then
 * have this much more overlap. */
#define RIVAL_SHIFT 0.03
#define RIVAL_ANGLE (3 * SW_DEGREE)
#define CLEAR_LEAD 0.15

/* Single scans that lie far apart share few cells. Their rays must then bear the pose out, in this
 * many places for every direction. */
#define LEAST_SUPPORT 8

/* Many a room and street looks the same from its other end, so only a person may turn one so far.
 */
#define MOST_TURN (90 * SW_DEGREE)

static SwVerifier verifier_when_asked(SwLoopFinder *finder, const SwKeyframe *keyframe,
                                      const GArray *poses, const GArray *edges)
{
    SwVerifier verifier = sw_loop_finder_get_verifier(finder, keyframe, poses, edges);
    verifier.is_asked = TRUE;
    return verifier;
}

static gboolean check_pair(const SwKeyframe *first, const SwKeyframe *second, GError **error)
{
    if (first->id == second->id)
        g_set_error_literal(error, SW_ERROR, SW_ERROR_ARGUMENT,
                            _("A loop needs two different keyframes."));
    return first->id != second->id;
}

/* A sure match beats a doubtful one, and one that the graph allows beats the mirror image of a
 * symmetric room. */
static double merit_of(const SwEdge *loop)
{
    return loop->overlap + sw_loop_matches_well(loop) + (loop->doubt == SW_DOUBT_NONE) / 4.0;
}

/* Among several guesses, one may fit a wall of any two places. */
static gboolean is_chance(const SwVerifier *verifier, const SwEdge *loop)
{
    return loop->overlap < SW_SURE_OVERLAP &&
           !sw_verifier_allows(verifier, loop->from, loop->from_from_to, &loop->information);
}

/* What the guesses lead to. */
typedef struct {
    SwEdge loops[MOST_GUESSES];
    guint count, best;
} Matches;

static void keep(Matches *matches, const SwEdge *loop)
{
    matches->loops[matches->count] = *loop;
    if (merit_of(loop) > merit_of(&matches->loops[matches->best]) + 0.02)
        matches->best = matches->count;
    matches->count++;
}

static gboolean try_guesses(const SwVerifier *verifier, int from, const SwBirdsEyeMatch *guesses,
                            guint count, SwRegistration how, Matches *matches, GError **error)
{
    for (guint i = 0; i < count; i++) {
        SwEdge trial;
        SwVerdict verdict = sw_verify_loop(verifier, (SwProposal){from, guesses[i].from_from_to},
                                           how, &trial, error);
        if (verdict == SW_VERDICT_ERROR)
            return FALSE;
        if (how == SW_REGISTER_NOT ||
            (verdict == SW_VERDICT_MATCH && (count == 1 || !is_chance(verifier, &trial))))
            keep(matches, &trial);
    }
    return TRUE;
}

/* From where the map has the two; from one place, as a person says; and as their images fit. */
static gboolean search(const SwVerifier *verifier, int from, Matches *matches, GError **error)
{
    const SwPose *poses = (const SwPose *)verifier->poses->data;
    SwPose mapped = sw_pose_between(poses[from], poses[verifier->keyframe->id]);
    SwBirdsEyeMatch guesses[MOST_GUESSES] = {{mapped}, {{.rotation = mapped.rotation}}};
    guint found;
    return sw_verifier_match_images(verifier, from, IMAGE_GUESSES, guesses + 2, &found, error) &&
           try_guesses(verifier, from, guesses, 2 + found, SW_REGISTER_COARSELY, matches, error);
}

/* Gives the best as a loop that a person has accepted. */
static gboolean offer_best(const Matches *matches, int from, int to, SwEdge *loop, GError **error)
{
    if (matches->count == 0) {
        g_set_error(error, SW_ERROR, SW_ERROR_FAILED,
                    _("Keyframes %d and %d do not match. Choose two that show the same place."),
                    from, to);
        return FALSE;
    }
    *loop = matches->loops[matches->best];
    loop->origin = SW_EDGE_MANUAL;
    loop->state = SW_EDGE_ACCEPTED;
    loop->decided_by = SW_DECIDED_BY_PERSON;
    return TRUE;
}

gboolean sw_loop_finder_join(SwLoopFinder *finder, const SwKeyframe *first,
                             const SwKeyframe *second, const GArray *poses, const GArray *edges,
                             SwEdge *loop, GError **error)
{
    if (!check_pair(first, second, error))
        return FALSE;
    int from = MIN(first->id, second->id), to = MAX(first->id, second->id);
    SwVerifier verifier =
        verifier_when_asked(finder, to == first->id ? first : second, poses, edges);
    Matches matches = {0};
    return search(&verifier, from, &matches, error) && offer_best(&matches, from, to, loop, error);
}

/* Keeps the matches that free space does not contradict. */
static gboolean sift(const SwVerifier *verifier, const Matches *all, Matches *kept, GError **error)
{
    for (guint i = 0; i < all->count; i++) {
        SwEdge loop = all->loops[i];
        SwAgreement agreement;
        if (!sw_verifier_check_free_space(verifier, &loop, &agreement, error))
            return FALSE;
        if (loop.doubt == SW_DOUBT_LOW_OVERLAP && agreement.support >= LEAST_SUPPORT)
            loop.doubt = SW_DOUBT_NONE;
        if (agreement.contradiction <= SW_LOOP_CONTRADICTION)
            keep(kept, &loop);
    }
    return TRUE;
}

static gboolean has_rival(const Matches *matches, double scene_size)
{
    const SwEdge *best = &matches->loops[matches->best];
    for (const SwEdge *other = matches->loops; other < matches->loops + matches->count; other++) {
        SwPose apart = sw_pose_between(best->from_from_to, other->from_from_to);
        if (other->overlap > best->overlap - CLEAR_LEAD &&
            (sw_vec3_norm(apart.translation) > RIVAL_SHIFT * scene_size ||
             sw_quat_angle(apart.rotation) > RIVAL_ANGLE))
            return TRUE;
    }
    return FALSE;
}

static gboolean turns_around(const SwEdge *loop, const GArray *poses)
{
    SwPose mapped = sw_pose_between(g_array_index(poses, SwPose, loop->from),
                                    g_array_index(poses, SwPose, loop->to));
    return sw_quat_angle(sw_pose_between(mapped, loop->from_from_to).rotation) > MOST_TURN;
}

gboolean sw_loop_finder_bridge(SwLoopFinder *finder, const SwKeyframe *from, const SwKeyframe *to,
                               const GArray *poses, const GArray *edges, GArray *found,
                               GError **error)
{
    SwVerifier verifier = verifier_when_asked(finder, to, poses, edges);
    Matches all = {0}, matches = {0};
    if (!search(&verifier, from->id, &all, error) || !sift(&verifier, &all, &matches, error))
        return FALSE;
    SwEdge *best = &matches.loops[matches.best];
    if (matches.count > 0 && best->doubt == SW_DOUBT_NONE && !has_rival(&matches, to->scene_size) &&
        !turns_around(best, poses)) {
        best->origin = SW_EDGE_MANUAL;
        best->state = SW_EDGE_ACCEPTED;
        g_array_append_vals(found, best, 1);
    }
    return TRUE;
}

gboolean sw_loop_finder_join_from(SwLoopFinder *finder, const SwKeyframe *first,
                                  const SwKeyframe *second, SwPose first_from_second,
                                  gboolean refine, const GArray *poses, const GArray *edges,
                                  SwEdge *loop, GError **error)
{
    if (!check_pair(first, second, error))
        return FALSE;
    if (!(sw_vec3_norm(first_from_second.translation) <= FARTHEST_GUESS) ||
        !isfinite(sw_quat_angle(first_from_second.rotation))) {
        g_set_error_literal(error, SW_ERROR, SW_ERROR_ARGUMENT,
                            _("The guess puts the two keyframes too far apart to show one place."));
        return FALSE;
    }
    gboolean in_order = first->id < second->id;
    SwVerifier verifier = verifier_when_asked(finder, in_order ? second : first, poses, edges);
    SwBirdsEyeMatch guess = {in_order ? first_from_second : sw_pose_inverse(first_from_second)};
    int from = MIN(first->id, second->id);
    Matches matches = {0};
    return try_guesses(&verifier, from, &guess, 1, refine ? SW_REGISTER_COARSELY : SW_REGISTER_NOT,
                       &matches, error) &&
           offer_best(&matches, from, verifier.keyframe->id, loop, error);
}
