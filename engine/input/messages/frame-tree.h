/* Frames that are fixed to one another, as a bag's tf_static describes them. */
#pragma once

#include "input/messages/pose-messages.h"

typedef struct SwFrameTree SwFrameTree;

SwFrameTree *sw_frame_tree_new(void);
void sw_frame_tree_free(SwFrameTree *tree);

/* A frame has one parent: as in tf, a later transform replaces an earlier one. One that would
 * close a circle is left out. */
void sw_frame_tree_add(SwFrameTree *tree, const SwFramePose *transform);

/* Adds every transform of a message. */
void sw_frame_tree_add_message(SwFrameTree *tree, const SwMessage *message);

/* The pose of frame `b` in frame `a`. FALSE if nothing joins them; a frame is joined to itself,
 * even one that the tree has not heard of. Names may have a leading slash. */
gboolean sw_frame_tree_find(const SwFrameTree *tree, const char *a, const char *b,
                            SwPose *a_from_b);

/* The topmost frame that `frame` is fixed to, which may be itself. `root_from_frame` may be NULL.
 * The name is valid until the tree changes, and no longer than `frame`. */
const char *sw_frame_tree_find_root(const SwFrameTree *tree, const char *frame,
                                    SwPose *root_from_frame);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwFrameTree, sw_frame_tree_free)
