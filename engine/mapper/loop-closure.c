#include "mapper/loop-closure.h"

#include "base/error.h"
#include "base/i18n.h"
#include "graph/graph.h"
#include "loops/method.h"
#include "mapper/anchoring.h"
#include "mapper/placing.h"

static SwCloud *load_cloud(int keyframe, gpointer project, GError **error)
{
    g_autoptr(SwCloud) cloud = sw_cloud_new();
    g_autoptr(SwMap) map = sw_project_get_map(project);
    /* The keyframe that is being added is in no map yet. */
    gboolean loaded = keyframe < (int)map->n_keyframes
                          ? sw_project_load_map_cloud(project, map, keyframe, cloud, error)
                          : sw_project_load_cloud(project, keyframe, cloud, error);
    return loaded ? g_steal_pointer(&cloud) : NULL;
}

SwLoopFinder *sw_loop_closure_new_finder(SwProject *project, const SwSettings *settings)
{
    SwSettings searching = *settings;
    if (searching.loops == SW_LOOPS_OFF)
        searching.loops = SW_LOOPS_AUTO;
    return sw_loop_finder_new(&searching, load_cloud, project);
}

gboolean sw_loop_closure_recall(SwLoopFinder *finder, SwProject *project,
                                const SwKeyframe *keyframe, GError **error)
{
    g_autoptr(GBytes) descriptor = NULL;
    if (!sw_project_load_descriptor(project, keyframe->id, &descriptor, error))
        return FALSE;
    sw_loop_finder_remember(finder, keyframe, descriptor);
    return TRUE;
}

static SwGraph graph_of(SwProject *project, SwDraft *draft, GPtrArray *warnings)
{
    return (SwGraph){draft->poses, draft->edges, draft->grounds,
                     sw_graph_rules_for(&sw_project_get_source(project)->settings), warnings};
}

gboolean sw_loop_closure_extend(SwLoopFinder *finder, SwProject *project, SwDraft *draft,
                                const SwKeyframe *keyframe, GError **error)
{
    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    if (!sw_loop_finder_search(finder, keyframe, draft->poses, draft->edges, found, error))
        return FALSE;
    gboolean moves_map = FALSE;
    for (guint i = 0; i < found->len; i++) {
        SwEdge loop = g_array_index(found, SwEdge, i);
        sw_draft_add_edge(draft, loop);
        moves_map |= loop.state == SW_EDGE_ACCEPTED;
    }
    if (!moves_map)
        return TRUE;
    SwGraph graph = graph_of(project, draft, NULL);
    if (!sw_graph_update(&graph, error))
        return FALSE;
    sw_placing_follow(draft);
    return TRUE;
}

gboolean sw_loop_closure_solve(SwProject *project, SwDraft *draft, GPtrArray *warnings,
                               GPtrArray *doubts, GError **error)
{
    g_auto(SwSolvedGraph) solution = {0};
    SwGraph graph = graph_of(project, draft, warnings);
    g_autoptr(GArray) plumbs = sw_draft_copy_plumbs(draft);
    graph.plumbs = plumbs;
    graph.solution = &solution;
    return sw_graph_optimize(&graph, error) && sw_draft_drop_checkpoint(draft, error) &&
           (draft->poses->len == 0 || sw_anchoring_apply(project, draft, &solution, doubts, error));
}

static gboolean check_join(const char *path, const SwMap *map, const SwJoin *join, GError **error)
{
    const int ends[] = {join->first, join->second};
    for (gsize i = 0; i < G_N_ELEMENTS(ends); i++) {
        if (ends[i] < 0 || ends[i] >= (int)map->n_keyframes)
            return sw_fail(error, SW_ERROR_FAILED, path, _("there is no keyframe %d"), ends[i]);
    }
    if (join->first == join->second)
        return sw_fail(error, SW_ERROR_ARGUMENT, path, _("a loop joins two different keyframes"));
    if (join->mode != SW_JOIN_SEARCH && !sw_pose_is_storable(join->first_from_second))
        return sw_fail(error, SW_ERROR_ARGUMENT, path, _("the guess is not a pose"));
    return TRUE;
}

gboolean sw_loop_closure_join(SwProject *project, const SwJoin *join, SwEdge *loop, GError **error)
{
    g_autoptr(SwMap) map = sw_project_get_map(project);
    if (!check_join(sw_project_get_path(project), map, join, error))
        return FALSE;
    g_autoptr(GArray) poses = sw_map_copy_poses(map);
    g_autoptr(GArray) edges = sw_map_copy_edges(map);
    g_autoptr(SwLoopFinder) finder =
        sw_loop_closure_new_finder(project, &sw_project_get_source(project)->settings);
    const SwKeyframe *first = map->keyframes[join->first].keyframe;
    const SwKeyframe *second = map->keyframes[join->second].keyframe;
    if (join->mode == SW_JOIN_SEARCH)
        return sw_loop_finder_join(finder, first, second, poses, edges, loop, error);
    return sw_loop_finder_join_from(finder, first, second, join->first_from_second,
                                    join->mode == SW_JOIN_REFINE, poses, edges, loop, error);
}
