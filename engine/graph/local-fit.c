#include "graph/local-fit.h"

#include "graph/edge-factors.h"
#include "graph/optimizer.h"

#include <string.h>

/* The window first reaches this many keyframes to either side, then four times as many, until the
 * loop adds no more than this to their chi-squared. */
#define FIRST_REACH 16
#define FITS 12.0
#define MAX_STEPS 100

/* Along the steps, in whatever state. */
typedef struct {
    int before, after;
} Neighbours;

static Neighbours *find_neighbours(const GArray *edges, guint n_keyframes)
{
    Neighbours *neighbours = g_new(Neighbours, n_keyframes);
    for (guint id = 0; id < n_keyframes; id++)
        neighbours[id] = (Neighbours){SW_NO_KEYFRAME, SW_NO_KEYFRAME};
    for (guint i = 0; i < edges->len; i++) {
        const SwEdge *step = &g_array_index(edges, SwEdge, i);
        if (step->kind == SW_EDGE_ODOMETRY && (guint)step->from < n_keyframes &&
            (guint)step->to < n_keyframes) {
            neighbours[step->to].before = step->from;
            neighbours[step->from].after = step->to;
        }
    }
    return neighbours;
}

/* FALSE if that frees the recording's first keyframe, which may be all that holds the map. */
static gboolean free_within(const Neighbours *neighbours, int middle, int reach, gboolean *fixed)
{
    int first = middle, last = middle;
    for (int i = 0; i <= reach && first != SW_NO_KEYFRAME; i++) {
        fixed[first] = FALSE;
        first = neighbours[first].before;
    }
    for (int i = 0; i <= reach && last != SW_NO_KEYFRAME; i++) {
        fixed[last] = FALSE;
        last = neighbours[last].after;
    }
    return first != SW_NO_KEYFRAME;
}

static GArray *gather_factors(const GArray *edges, const gboolean *fixed, guint n_keyframes)
{
    GArray *factors = g_array_new(FALSE, FALSE, sizeof(SwFactor));
    for (guint i = 0; i < edges->len; i++) {
        const SwEdge *edge = &g_array_index(edges, SwEdge, i);
        gboolean moves = (guint)edge->from < n_keyframes && (guint)edge->to < n_keyframes &&
                         !(fixed[edge->from] && fixed[edge->to]);
        SwFactor factor;
        if (moves && sw_edge_is_in_use(edge) &&
            sw_factor_from_edge(edge, n_keyframes, &factor, &(SwEdgeFaults){0}))
            g_array_append_val(factors, factor);
    }
    return factors;
}

/* But for the loops that end at the keyframe `except`. */
static double sum_chi2(const GArray *factors, const SwPose *poses, int except)
{
    double sum = 0;
    for (guint i = 0; i < factors->len; i++) {
        const SwFactor *factor = &g_array_index(factors, SwFactor, i);
        if (!factor->loop || factor->to != except)
            sum += sw_factor_chi2(factor, poses);
    }
    return sum;
}

static gboolean solve(GArray *poses, const GArray *edges, const SwEdge *loop, const gboolean *fixed)
{
    g_autoptr(GArray) factors = gather_factors(edges, fixed, poses->len);
    g_autofree SwPose *moved = g_memdup2(poses->data, poses->len * sizeof *moved);
    double before = sum_chi2(factors, moved, loop->to);
    g_autoptr(SwOptimizer) optimizer = sw_optimizer_new(factors, fixed, poses->len);
    if (!optimizer ||
        sw_optimizer_run(optimizer, moved, INFINITY, MAX_STEPS) != SW_OPTIMIZER_CONVERGED ||
        sum_chi2(factors, moved, SW_NO_KEYFRAME) > before + FITS)
        return FALSE;
    memcpy(poses->data, moved, poses->len * sizeof *moved);
    return TRUE;
}

gboolean sw_local_fit_loop(GArray *poses, const GArray *edges, const SwEdge *loop)
{
    if ((guint)loop->to >= poses->len)
        return FALSE;
    g_autofree Neighbours *neighbours = find_neighbours(edges, poses->len);
    g_autofree gboolean *fixed = g_new(gboolean, poses->len);
    for (guint id = 0; id < poses->len; id++)
        fixed[id] = TRUE;
    for (int reach = FIRST_REACH;
         reach < (int)poses->len && free_within(neighbours, loop->to, reach, fixed); reach *= 4) {
        if (solve(poses, edges, loop, fixed))
            return TRUE;
    }
    return FALSE;
}
