/* Turns a guess at a loop into a measured one with a verdict: first by the clouds, then by the
 * graph. */
#pragma once

#include "loops/birds-eye.h"
#include "loops/method.h"
#include "loops/registration.h"
#include "loops/submaps.h"
#include "registration/free-space.h"

/* A submap takes this many keyframes on either side of the earlier end, and before the later. */
#define SW_NEIGHBOURS 2

/* For loops that end at one keyframe. Borrows all that it points to. */
typedef struct {
    const SwKeyframe *keyframe;
    const GArray *poses;
    SwEdgeIndex *edges; /* updated for the keyframe */
    SwSubmaps *submaps;
    SwCloud *from_submap, *to_submap; /* scratch */
    const SwLoopMethod *method;       /* or NULL */
    gboolean is_asked;                /* by a person, against whom a loose step says nothing */
} SwVerifier;

typedef enum {
    SW_VERDICT_MATCH,
    SW_VERDICT_NO_MATCH,
    SW_VERDICT_ERROR, /* a cloud could not be loaded */
} SwVerdict;

/* With the finder's submaps and scratch. It lasts until the finder is next used. */
SwVerifier sw_loop_finder_get_verifier(SwLoopFinder *finder, const SwKeyframe *keyframe,
                                       const GArray *poses, const GArray *edges);

/* Whether the clouds leave no doubt, whatever the graph says. */
static inline gboolean sw_loop_matches_well(const SwEdge *loop)
{
    return loop->doubt != SW_DOUBT_LOW_OVERLAP && loop->doubt != SW_DOUBT_HIGH_RESIDUAL &&
           loop->doubt != SW_DOUBT_WEAK_DIRECTION;
}

/* Fills a proposed, automatic loop from the keyframe and guess of `proposal`. */
SwVerdict sw_verify_loop(const SwVerifier *verifier, SwProposal proposal, SwRegistration how,
                         SwEdge *loop, GError **error);

/* The free-space check of a loop's two ends. A city's traffic gives true loops up to 0.065. */
#define SW_LOOP_CONTRADICTION 0.09
gboolean sw_verifier_check_free_space(const SwVerifier *verifier, const SwEdge *loop,
                                      SwAgreement *agreement, GError **error);

/* Whether drift could explain a loop, or a guess at one with its information. */
gboolean sw_verifier_allows(const SwVerifier *verifier, int from, SwPose from_from_to,
                            const SwInformation *information);

/* Whether a loop moves the map too far for how little its clouds have in common. */
gboolean sw_is_far_fetched(const SwEdge *loop, double scene_size);

/* Doubts a loop indoors whose ends no measured path ties together, and one that moves the map far
 * or crosses a loose step, unless the keyframes before its later end confirm it. */
gboolean sw_verifier_seek_support(const SwVerifier *verifier, SwEdge *loop, GError **error);

/* Up to `wanted` guesses from the bird's-eye images alone. Sets `found`. */
gboolean sw_verifier_match_images(const SwVerifier *verifier, int from, guint wanted,
                                  SwBirdsEyeMatch *matches, guint *found, GError **error);
