#include "loops/verifier.h"

/* In scene sizes: the shift beyond which a loop needs support, and how closely that must agree. */
#define FAR_SHIFT 0.5
#define AGREEMENT 0.02
#define AGREEMENT_ANGLE (1.5 * SW_DEGREE)

#define FAR_TURN (45 * SW_DEGREE)

/* No room has a larger scene size, in metres. */
#define INDOORS 8

/* Indoors, a step that is unsure by more than so many metres was not held by the scene, and the
 * sensor may have been carried on at so many metres a second. */
#define HELD 0.1
#define PACE 1.0

/* To a narrow view, two corners of one block may well overlap by half. */
#define FAR_OVERLAP 0.65

/* No storey is lower than this many metres, and no stair or ramp between two is less steep. */
#define STOREY 1.8
#define STEEP 0.07

typedef struct {
    SwSpan from, to;
} Spans;

/* The two share no keyframe, however close their ends. While mapping, none follows the later end;
 * a person may choose one that only the following ones surround. */
static Spans spans_of(const SwVerifier *verifier, int from, int to)
{
    int steps = sw_edge_index_steps_between(verifier->edges, from, to);
    return (Spans){{from, SW_NEIGHBOURS, MIN(SW_NEIGHBOURS, steps / 2), verifier->keyframe},
                   {to, MIN(SW_NEIGHBOURS, (steps - 1) / 2), verifier->is_asked ? SW_NEIGHBOURS : 0,
                    verifier->keyframe}};
}

static SwPose mapped_pose(const SwVerifier *verifier, int from, int to)
{
    return sw_pose_between(g_array_index(verifier->poses, SwPose, from),
                           g_array_index(verifier->poses, SwPose, to));
}

/* The variance about one axis of the tracked step to a keyframe; 0 if no submap would take it. */
static double turn_variance(const SwVerifier *verifier, int keyframe)
{
    const SwFactor *step = sw_edge_index_sure_step_to(
        verifier->edges, keyframe, SW_SUBMAP_TOLERANCE * verifier->keyframe->scene_size);
    SwMat6 spread;
    if (!step || !sw_mat6_invert(step->information, &spread))
        return 0;
    return (spread.m[3][3] + spread.m[4][4] + spread.m[5][5]) / 3;
}

/* What is registered is a submap, and a keyframe lies in that only as surely as it was tracked. A
 * loop that claimed more would tilt the first keyframe against its neighbours, and so the map. */
static void add_tracking_error(const SwVerifier *verifier, SwEdge *loop)
{
    double variance = turn_variance(verifier, sw_edge_index_along(verifier->edges, loop->from, 1)) +
                      turn_variance(verifier, loop->to);
    SwMat6 covariance;
    if (!sw_mat6_invert(loop->information, &covariance))
        return;
    for (int i = 3; i < 6; i++)
        covariance.m[i][i] += variance;
    sw_mat6_invert(covariance, &loop->information);
}

static SwVerdict register_submaps(const SwVerifier *verifier, SwRegistration how, SwEdge *loop,
                                  GError **error)
{
    Spans spans = spans_of(verifier, loop->from, loop->to);
    SwCloud *from = verifier->from_submap, *to = verifier->to_submap;
    if (!sw_submaps_merge(verifier->submaps, spans.to, to, error) ||
        !sw_submaps_merge(verifier->submaps, spans.from, from, error))
        return SW_VERDICT_ERROR;
    if (verifier->method && verifier->method->verify && how != SW_REGISTER_NOT) {
        if (!verifier->method->verify(from, to, &loop->from_from_to))
            return SW_VERDICT_NO_MATCH;
        how = SW_REGISTER_NOT;
    }
    if (!sw_register_loop(from, to, verifier->keyframe, how, loop))
        return SW_VERDICT_NO_MATCH;
    add_tracking_error(verifier, loop);
    return SW_VERDICT_MATCH;
}

gboolean sw_verifier_allows(const SwVerifier *verifier, int from, SwPose from_from_to,
                            const SwInformation *information)
{
    SwPathPrediction prediction;
    return !sw_edge_index_predict(verifier->edges, from, &prediction) ||
           (prediction.is_guess && verifier->is_asked) ||
           sw_path_prediction_allows(&prediction, from_from_to, information);
}

/* After a long enough walk, drift could explain the height of a storey. But drift builds up slowly,
 * and a storey is reached by a steep climb. `up` is in the frame of `from`. */
static gboolean undoes_climb(const SwVerifier *verifier, const SwEdge *loop, SwVec3 up)
{
    SwVec3 mapped = mapped_pose(verifier, loop->from, loop->to).translation;
    double undone = sw_vec3_dot(sw_vec3_sub(mapped, loop->from_from_to.translation), up), climb = 0;
    int steps = sw_edge_index_steps_between(verifier->edges, loop->from, loop->to);
    if (steps == SW_UNCHAINED || fabs(undone) < fmax(STOREY, loop->shift / 2))
        return FALSE;
    for (int before = loop->from, id; before != loop->to; before = id) {
        id = sw_edge_index_along(verifier->edges, before, 1);
        SwVec3 step = sw_vec3_sub(mapped_pose(verifier, loop->from, id).translation,
                                  mapped_pose(verifier, loop->from, before).translation);
        double rise = sw_vec3_dot(step, up);
        if (fabs(rise) > STEEP * sw_vec3_norm(step) &&
            sw_edge_index_sure_step_to(verifier->edges, id, fabs(rise) / 2))
            climb += rise;
    }
    return fabs(climb - undone) < fabs(undone) / 3;
}

/* The overlap counts what two visits share, and rooms of one plan share their walls. What tells
 * against a match is whatever stands where the other visit's rays passed. */
gboolean sw_verifier_check_free_space(const SwVerifier *verifier, const SwEdge *loop,
                                      SwAgreement *agreement, GError **error)
{
    g_auto(SwView) from = {0}, to = {0};
    if (!sw_submaps_view(verifier->submaps, loop->from, verifier->keyframe, &from, error) ||
        !sw_submaps_view(verifier->submaps, loop->to, verifier->keyframe, &to, error))
        return FALSE;
    *agreement = sw_free_space_check(&from, &to, loop->from_from_to);
    return TRUE;
}

SwVerdict sw_verify_loop(const SwVerifier *verifier, SwProposal proposal, SwRegistration how,
                         SwEdge *loop, GError **error)
{
    *loop = (SwEdge){.kind = SW_EDGE_LOOP,
                     .from = proposal.keyframe,
                     .to = verifier->keyframe->id,
                     .from_from_to = proposal.from_from_to};
    SwVerdict verdict = register_submaps(verifier, how, loop, error);
    loop->shift = sw_vec3_distance(loop->from_from_to.translation,
                                   mapped_pose(verifier, loop->from, loop->to).translation);

    if (verdict != SW_VERDICT_MATCH || loop->doubt != SW_DOUBT_NONE)
        return verdict;

    if (!sw_verifier_allows(verifier, loop->from, loop->from_from_to, &loop->information)) {
        loop->doubt = SW_DOUBT_BENDS_PATH;
    } else if (loop->shift >= STOREY) {
        const SwPlaceDescriptor *descriptor =
            sw_submaps_descriptor(verifier->submaps, loop->from, verifier->keyframe, error);
        if (!descriptor)
            return SW_VERDICT_ERROR;
        if (undoes_climb(verifier, loop, sw_place_descriptor_up(descriptor)))
            loop->doubt = SW_DOUBT_OTHER_STOREY;
    }
    SwAgreement agreement = {0};
    if (loop->doubt == SW_DOUBT_NONE &&
        !sw_verifier_check_free_space(verifier, loop, &agreement, error))
        return SW_VERDICT_ERROR;
    if (agreement.contradiction > SW_LOOP_CONTRADICTION)
        loop->doubt = SW_DOUBT_SEEN_THROUGH;
    return verdict;
}

gboolean sw_is_far_fetched(const SwEdge *loop, double scene_size)
{
    return loop->shift > FAR_SHIFT * scene_size && loop->overlap < FAR_OVERLAP;
}

/* How far the path between a loop's ends may be off for lack of hold, in metres. What a step claims
 * along a direction that nothing held is no bound: the tracker may have stood still while the
 * sensor was carried on, or run off, and the same way at every step. */
static double blind_way(const SwVerifier *verifier, int from)
{
    g_autoptr(GArray) steps = sw_edge_index_unsure_steps(verifier->edges, from, HELD);
    if (!steps)
        return INFINITY;
    double way = 0;
    for (guint i = 0; i < steps->len; i++) {
        const SwFactor *step = &g_array_index(steps, SwFactor, i);
        double seconds = sw_submaps_time(verifier->submaps, step->to) -
                         sw_submaps_time(verifier->submaps, step->from);
        way += fmax(PACE * seconds, sw_vec3_norm(step->from_from_to.translation));
    }
    return way;
}

/* In a building, one room matches the next, and so do their neighbours. Only a measured path tells
 * them apart. That the map has both in one place proves nothing, if a slip may have put them there.
 */
static gboolean may_be_lookalike(const SwVerifier *verifier, const SwEdge *loop,
                                 gboolean is_guessed)
{
    double scene_size = verifier->keyframe->scene_size;
    SwPose miss = sw_pose_between(mapped_pose(verifier, loop->from, loop->to), loop->from_from_to);
    gboolean turns = sw_quat_angle(miss.rotation) > FAR_TURN;
    if (scene_size > INDOORS) /* but a courtyard still matches itself from the other end */
        return is_guessed && turns;
    double blind = blind_way(verifier, loop->from);
    return blind > 0 && (fmax(blind, loop->shift) > FAR_SHIFT * scene_size || turns);
}

gboolean sw_verifier_seek_support(const SwVerifier *verifier, SwEdge *loop, GError **error)
{
    double scene_size = verifier->keyframe->scene_size;

    /* Across a loose step, that the map has the two ends together says nothing. */
    SwPathPrediction prediction;
    gboolean is_guessed =
        !sw_edge_index_predict(verifier->edges, loop->from, &prediction) || prediction.is_guess;
    if (loop->doubt == SW_DOUBT_NONE && may_be_lookalike(verifier, loop, is_guessed))
        loop->doubt = SW_DOUBT_LOOKALIKE;
    if (loop->doubt != SW_DOUBT_NONE || (loop->shift <= FAR_SHIFT * scene_size && !is_guessed))
        return TRUE;

    if (loop->overlap < FAR_OVERLAP) {
        loop->doubt = SW_DOUBT_UNSUPPORTED;
        return TRUE;
    }

    /* The nearest keyframe whose submap shares no cloud with the loop's. */
    int to = sw_edge_index_along(verifier->edges, loop->to, -SW_NEIGHBOURS - 1);
    SwPose expected =
        sw_pose_compose(loop->from_from_to, mapped_pose(verifier, loop->to, MAX(to, 0)));
    SwEdge other = {.from = loop->from, .to = to, .from_from_to = expected};
    SwVerdict verdict = to > loop->from
                            ? register_submaps(verifier, SW_REGISTER_COARSELY, &other, error)
                            : SW_VERDICT_NO_MATCH;
    SwPose miss = sw_pose_between(expected, other.from_from_to);
    if (verdict != SW_VERDICT_MATCH || sw_vec3_norm(miss.translation) > AGREEMENT * scene_size ||
        sw_quat_angle(miss.rotation) > AGREEMENT_ANGLE)
        loop->doubt = SW_DOUBT_UNSUPPORTED;
    return verdict != SW_VERDICT_ERROR;
}

gboolean sw_verifier_match_images(const SwVerifier *verifier, int from, guint wanted,
                                  SwBirdsEyeMatch *matches, guint *found, GError **error)
{
    const SwKeyframe *keyframe = verifier->keyframe;
    const SwPlaceDescriptor *earlier =
        sw_submaps_descriptor(verifier->submaps, from, keyframe, error);
    const SwPlaceDescriptor *later =
        earlier ? sw_submaps_descriptor(verifier->submaps, keyframe->id, keyframe, error) : NULL;
    if (!later)
        return FALSE;
    *found = sw_birds_eye_match(earlier, later, wanted, matches);
    return TRUE;
}
