#include "input/messages/frame-tree.h"

struct SwFrameTree {
    GHashTable *by_child; /* of SwFramePose, which holds its own key */
};

SwFrameTree *sw_frame_tree_new(void)
{
    SwFrameTree *tree = g_new(SwFrameTree, 1);
    tree->by_child = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, g_free);
    return tree;
}

void sw_frame_tree_free(SwFrameTree *tree)
{
    if (tree)
        g_hash_table_unref(tree->by_child);
    g_free(tree);
}

static gboolean hangs_on(const SwFrameTree *tree, const char *frame, const char *ancestor)
{
    while (!g_str_equal(frame, ancestor)) {
        const SwFramePose *link = g_hash_table_lookup(tree->by_child, frame);
        if (!link)
            return FALSE;
        frame = link->parent;
    }
    return TRUE;
}

void sw_frame_tree_add(SwFrameTree *tree, const SwFramePose *transform)
{
    if (!*transform->child || g_hash_table_size(tree->by_child) == SW_MAX_FRAMES ||
        hangs_on(tree, transform->parent, transform->child))
        return;
    SwFramePose *link = g_memdup2(transform, sizeof *transform);
    g_hash_table_replace(tree->by_child, link->child, link);
}

void sw_frame_tree_add_message(SwFrameTree *tree, const SwMessage *message)
{
    SwPoseMessage transforms = sw_pose_message(message);
    for (SwFramePose transform = {0}; sw_pose_message_next(&transforms, &transform);)
        sw_frame_tree_add(tree, &transform);
}

const char *sw_frame_tree_find_root(const SwFrameTree *tree, const char *frame,
                                    SwPose *root_from_frame)
{
    SwPose pose = SW_POSE_IDENTITY;
    frame += *frame == '/';
    for (const SwFramePose *link; (link = g_hash_table_lookup(tree->by_child, frame));) {
        pose = sw_pose_compose(link->parent_from_child, pose);
        frame = link->parent;
    }
    if (root_from_frame)
        *root_from_frame = pose;
    return frame;
}

gboolean sw_frame_tree_find(const SwFrameTree *tree, const char *a, const char *b, SwPose *a_from_b)
{
    SwPose root_from_a, root_from_b;
    if (!g_str_equal(sw_frame_tree_find_root(tree, a, &root_from_a),
                     sw_frame_tree_find_root(tree, b, &root_from_b)))
        return FALSE;
    gboolean is_same = g_str_equal(a + (*a == '/'), b + (*b == '/'));
    *a_from_b = is_same ? SW_POSE_IDENTITY : sw_pose_between(root_from_a, root_from_b);
    return TRUE;
}
