/* Keyframes in, verified loops out. One thread at a time may use a finder.
 *
 * `poses` and `edges` are as in graph/graph.h. What is found depends on them and on the keyframes
 * alone, so a new finder can take over at any keyframe. */
#pragma once

#include "base/settings.h"
#include "graph/edge.h"

typedef struct SwLoopFinder SwLoopFinder;

/* Returns the cloud of a keyframe, which the finder then owns, or NULL with an error. */
typedef SwCloud *(*SwCloudLoader)(int keyframe, gpointer data, GError **error);

/* The finder holds only a few clouds at a time, and calls `load` on the caller's thread. */
SwLoopFinder *sw_loop_finder_new(const SwSettings *settings, SwCloudLoader load, gpointer data);
void sw_loop_finder_free(SwLoopFinder *finder);

/* Tells the finder of the next keyframe, 0, 1, 2..., with the descriptor of its SwPlace, which may
 * be NULL. Its cloud is not used. A finder for a reopened project is told of all that it holds. */
void sw_loop_finder_remember(SwLoopFinder *finder, const SwKeyframe *keyframe, GBytes *descriptor);

/* Looks for loops from earlier keyframes of its recording to this one, and appends them to `found`
 * (of SwEdge, with id 0), accepted or proposed. The keyframe must already be stored, so that `load`
 * can give its cloud, and be in `poses` and `edges`; its own `cloud` is not used and may be NULL.
 * Nothing is found next to a loop that is in `edges`, whatever its state. Fails only if `load`
 * does. */
gboolean sw_loop_finder_search(SwLoopFinder *finder, const SwKeyframe *keyframe,
                               const GArray *poses, const GArray *edges, GArray *found,
                               GError **error);

/* Registers two keyframes that a person chose, wherever the map has them. Gives a manual
 * loop accepted by that person, with any doubt noted, or SW_ERROR_FAILED if they do not match. */
gboolean sw_loop_finder_join(SwLoopFinder *finder, const SwKeyframe *first,
                             const SwKeyframe *second, const GArray *poses, const GArray *edges,
                             SwEdge *loop, GError **error);

/* The same from a person's guess of first_from_second. With `refine`, the guess is registered.
 * Without, it is kept and only scored, which never fails for lack of a match: the overlap is then
 * near 0. */
gboolean sw_loop_finder_join_from(SwLoopFinder *finder, const SwKeyframe *first,
                                  const SwKeyframe *second, SwPose first_from_second,
                                  gboolean refine, const GArray *poses, const GArray *edges,
                                  SwEdge *loop, GError **error);

/* Searches as sw_loop_finder_join() does, for a loop that no person will look at. Appends it to
 * `found`, accepted, only if it leaves no doubt and no other pose fits nearly as well. Fails only
 * if `load` does. */
gboolean sw_loop_finder_bridge(SwLoopFinder *finder, const SwKeyframe *from, const SwKeyframe *to,
                               const GArray *poses, const GArray *edges, GArray *found,
                               GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwLoopFinder, sw_loop_finder_free)
