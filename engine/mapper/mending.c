#include "mapper/mending.h"

#include "base/error.h"
#include "base/i18n.h"
#include "mapper/loop-closure.h"
#include "project/assessment.h"
#include "project/parts.h"

/* Two keyframes to be aligned. */
typedef struct {
    int from, to;
    gboolean is_break; /* needless once they are in one part */
} Pair;

/* The problems as they are now, since mapping or another edit may have come between. */
static GArray *find_remains(const SwMap *map, const SwEdit *edit)
{
    g_auto(SwAssessment) now = sw_assess(map);
    GArray *remains = g_array_new(FALSE, FALSE, sizeof(SwMapProblem));
    for (guint place = 0; place < now.problems->len; place++) {
        const SwMapProblem *problem = sw_assessment_problem(&now, place);
        guint i = 0;
        while (i < edit->n_problems &&
               !sw_problem_key_covers(&edit->problems[i].key, &problem->key))
            i++;
        if (i < edit->n_problems)
            g_array_append_vals(remains, problem, 1);
    }
    return remains;
}

/* In a break, each keyframe against the one before, and then the outer two. */
static void list_pairs(const SwMap *map, const SwMapProblem *problem, GArray *pairs)
{
    if (!sw_map_problem_has_sides(problem))
        return;
    Pair outer = {problem->from_keyframe, problem->to_keyframe, problem->key.is_break};
    Pair pair = outer;
    for (pair.to = pair.from; outer.is_break && pair.to != outer.to;) {
        pair.to = sw_map_walk(map, pair.to, 1);
        if (map->keyframes[pair.to].n_points == 0)
            continue;
        if (pair.from != outer.from || pair.to != outer.to)
            g_array_append_val(pairs, pair);
        pair.from = pair.to;
    }
    g_array_append_val(pairs, outer);
}

/* Nobody looks at the loop before it is used, so it is the program's, and must leave no doubt. */
static gboolean align_pair(SwLoopFinder *finder, const SwMap *map, SwDraft *draft, SwParts *parts,
                           Pair pair, GError **error)
{
    if (pair.is_break && sw_parts_are_joined(parts, pair.from, pair.to))
        return TRUE;
    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(SwEdge));
    if (!sw_loop_finder_bridge(finder, map->keyframes[pair.from].keyframe,
                               map->keyframes[pair.to].keyframe, draft->poses, draft->edges, found,
                               error))
        return FALSE;
    if (found->len > 0) {
        sw_draft_add_edge(draft, g_array_index(found, SwEdge, 0));
        sw_parts_join(parts, pair.from, pair.to);
    }
    return TRUE;
}

gboolean sw_mending_align(SwProject *project, SwDraft *draft, const SwEdit *edit,
                          GCancellable *closing, GError **error)
{
    g_autoptr(SwMap) map = sw_project_get_map(project);
    g_autoptr(GArray) problems = find_remains(map, edit);
    g_autoptr(GArray) pairs = g_array_new(FALSE, FALSE, sizeof(Pair));
    for (guint i = 0; i < problems->len; i++)
        list_pairs(map, &g_array_index(problems, SwMapProblem, i), pairs);

    g_autoptr(SwParts) parts = sw_parts_new(map, NULL);
    g_autoptr(SwLoopFinder) finder =
        sw_loop_closure_new_finder(project, &sw_project_get_source(project)->settings);
    for (guint i = 0; i < pairs->len; i++) {
        if (g_cancellable_set_error_if_cancelled(edit->cancellable, error) ||
            g_cancellable_set_error_if_cancelled(closing, error) ||
            !align_pair(finder, map, draft, parts, g_array_index(pairs, Pair, i), error))
            return FALSE;
        if (edit->progress)
            edit->progress((i + 1.0) / pairs->len, edit->progress_data);
    }
    return TRUE;
}

gboolean sw_mending_dismiss(SwProject *project, SwDraft *draft, const SwEdit *edit, GError **error)
{
    g_autoptr(SwMap) map = sw_project_get_map(project);
    g_autoptr(GArray) problems = find_remains(map, edit);
    for (guint i = 0; i < problems->len; i++) {
        const SwMapProblem *problem = &g_array_index(problems, SwMapProblem, i);
        if (!sw_map_problem_is_dismissible(problem))
            return sw_fail(error, SW_ERROR_FAILED, sw_project_get_path(project),
                           _("the map has no points, which cannot be dismissed"));
        g_array_append_val(draft->dismissals, problem->key);
    }
    return TRUE;
}
