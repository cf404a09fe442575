#include "graph/paths.h"

#include <string.h>

enum {
    UNREACHED = -2,
    ROOT = -1,
    END = -1
};

/* A poor tracker's error over one factor. Stated information leaves out whatever its source did
 * not know of, such as a bad calibration or a slip, so it cannot be all that a loop is held to. */
#define SLACK_SHARE 0.02
#define SLACK_METRES 0.02
#define SLACK_RADIANS (0.15 * SW_DEGREE)

/* Its turn to the same side at every step, which adds up with their number and not its root. */
#define BIAS_RADIANS (0.012 * SW_DEGREE)

/* A worse one's, and the most that this adds up to. It is allowed only as an even bend of the whole
 * path, so that it never explains a shift without a turn, as from one aisle to the next. */
#define BEND_RADIANS (0.12 * SW_DEGREE)
#define MOST_BEND (3 * SW_DEGREE)

/* Chi-squared with six degrees of freedom passes this once in 25,000 times. */
#define GATE 30

/* Which factors a search may walk. Each admits those before it. */
typedef enum {
    BY_STEPS,
    BY_LOOPS,
    BY_GUESSES,
    WAY_COUNT,
} Way;

/* A link is a factor walked one way: twice its index, plus 1 if walked from `to`. */
struct SwPaths {
    const GArray *factors;
    guint n_nodes;
    int *first_link; /* per node */
    int *next_link;  /* per link, among those that leave the same node, by rising end */
    int *arrival;    /* per node: the link that reached it */
    int *order;      /* the nodes, as they were reached */
    guint n_links, n_reached;
    guint n_expanded[WAY_COUNT];
};

static const SwFactor *link_factor(const SwPaths *paths, int link)
{
    return &g_array_index(paths->factors, SwFactor, link / 2);
}

static int link_start(const SwPaths *paths, int link)
{
    return link % 2 ? link_factor(paths, link)->to : link_factor(paths, link)->from;
}

/* start_from_end */
static SwPose link_pose(const SwPaths *paths, int link)
{
    SwPose from_from_to = link_factor(paths, link)->from_from_to;
    return link % 2 ? sw_pose_inverse(from_from_to) : from_from_to;
}

SwPaths *sw_paths_new(const GArray *factors, guint n_nodes)
{
    SwPaths *paths = g_new0(SwPaths, 1);
    paths->factors = factors;
    sw_paths_extend(paths, n_nodes);
    return paths;
}

/* Room for a power of two, so that growing by one seldom copies. */
static int *grown(int *array, guint count)
{
    return g_renew(int, array, (gsize)1 << g_bit_storage(count));
}

void sw_paths_extend(SwPaths *paths, guint n_nodes)
{
    paths->first_link = grown(paths->first_link, n_nodes);
    paths->arrival = grown(paths->arrival, n_nodes);
    paths->order = grown(paths->order, n_nodes);
    for (; paths->n_nodes < n_nodes; paths->n_nodes++) {
        paths->first_link[paths->n_nodes] = END;
        paths->arrival[paths->n_nodes] = UNREACHED;
    }
    paths->next_link = grown(paths->next_link, 2 * paths->factors->len);
    for (; paths->n_links < 2 * paths->factors->len; paths->n_links++) {
        int link = (int)paths->n_links, *place = &paths->first_link[link_start(paths, link)];
        while (*place != END && link_start(paths, *place ^ 1) <= link_start(paths, link ^ 1))
            place = &paths->next_link[*place];
        paths->next_link[link] = *place;
        *place = link;
    }
}

void sw_paths_free(SwPaths *paths)
{
    if (!paths)
        return;
    g_free(paths->first_link);
    g_free(paths->next_link);
    g_free(paths->arrival);
    g_free(paths->order);
    g_free(paths);
}

static void forget(SwPaths *paths)
{
    while (paths->n_reached > 0)
        paths->arrival[paths->order[--paths->n_reached]] = UNREACHED;
    memset(paths->n_expanded, 0, sizeof paths->n_expanded);
}

static void reach(SwPaths *paths, int node, int link)
{
    paths->arrival[node] = link;
    paths->order[paths->n_reached++] = node;
}

static void expand(SwPaths *paths, int node, Way way)
{
    for (int link = paths->first_link[node]; link != END; link = paths->next_link[link]) {
        const SwFactor *factor = link_factor(paths, link);
        Way needed = factor->loose ? BY_GUESSES : factor->loop ? BY_LOOPS : BY_STEPS;
        int end = link_start(paths, link ^ 1);
        if (paths->arrival[end] == UNREACHED && !factor->muted && needed <= way)
            reach(paths, end, link);
    }
}

/* Expands one node, in the first way from `way` on that has any left. FALSE if none has. */
static gboolean advance(SwPaths *paths, Way way)
{
    while (way < WAY_COUNT && paths->n_expanded[way] == paths->n_reached)
        way++;
    if (way < WAY_COUNT)
        expand(paths, paths->order[paths->n_expanded[way]++], way);
    return way < WAY_COUNT;
}

void sw_paths_chain(SwPaths *paths, SwPose *poses, gboolean *roots)
{
    forget(paths);
    for (guint node = 0; node < paths->n_nodes; node++) {
        roots[node] = paths->arrival[node] == UNREACHED;
        if (roots[node])
            reach(paths, (int)node, ROOT);
        while (advance(paths, BY_STEPS))
            continue;
    }
    for (guint i = 0; i < paths->n_reached; i++) {
        int node = paths->order[i], link = paths->arrival[node];
        if (link != ROOT)
            poses[node] = sw_pose_compose(poses[link_start(paths, link)], link_pose(paths, link));
    }
}

int sw_paths_root_of(const SwPaths *paths, int node)
{
    while (paths->arrival[node] != ROOT)
        node = link_start(paths, paths->arrival[node]);
    return node;
}

void sw_paths_search(SwPaths *paths, int root)
{
    forget(paths);
    reach(paths, root, ROOT);
}

/* Adds the covariance of an error in the frame `there`. */
static void add_error(SwMat6 *covariance, SwPose here_from_there, const SwInformation *information)
{
    SwMat6 own, adjoint = sw_mat6_adjoint(here_from_there);
    if (!sw_mat6_invert(*information, &own))
        return;
    SwMat6 carried = sw_mat6_sandwich(&adjoint, &own);
    sw_mat6_add(covariance, &carried, 1);
}

gboolean sw_paths_predict(SwPaths *paths, int node, SwPathPrediction *prediction)
{
    while (paths->arrival[node] == UNREACHED) {
        if (!advance(paths, BY_LOOPS))
            return FALSE;
    }

    /* The errors are gathered in the node's frame, and carried to the root's at the end. */
    SwPose node_from_here = SW_POSE_IDENTITY;
    SwMat6 covariance = {0};
    SwVec3 positions = {0};
    int steps = 0;
    gboolean is_guess = FALSE;
    for (int link = paths->arrival[node]; link != ROOT;
         link = paths->arrival[link_start(paths, link)]) {
        const SwFactor *factor = link_factor(paths, link);
        SwPose node_from_next = sw_pose_compose(node_from_here, link_pose(paths, link ^ 1));
        SwPose node_from_to = link % 2 ? node_from_next : node_from_here;
        double length = sw_vec3_norm(factor->from_from_to.translation);
        double radians = hypot(SLACK_RADIANS, BIAS_RADIANS * sqrt(2.0 * steps++));
        SwInformation poor =
            sw_information_from_deviations(SLACK_METRES + SLACK_SHARE * length, radians);
        add_error(&covariance, node_from_to, &factor->information);
        add_error(&covariance, node_from_to, &poor);
        positions = sw_vec3_add(positions, node_from_to.translation);
        node_from_here = node_from_next;
        is_guess |= factor->loose;
    }
    if (steps > 0) {
        SwPose middle = {sw_vec3_scale(positions, 1.0 / steps), SW_QUAT_IDENTITY};
        SwInformation bend =
            sw_information_from_deviations(SLACK_METRES, fmin(steps * BEND_RADIANS, MOST_BEND));
        add_error(&covariance, middle, &bend);
    }
    SwMat6 adjoint = sw_mat6_adjoint(sw_pose_inverse(node_from_here));
    *prediction =
        (SwPathPrediction){node_from_here, sw_mat6_sandwich(&adjoint, &covariance), is_guess};
    return TRUE;
}

const SwFactor *sw_paths_towards_root(const SwPaths *paths, int node)
{
    return paths->arrival[node] == ROOT ? NULL : link_factor(paths, paths->arrival[node]);
}

double sw_prediction_drift(const SwPathPrediction *prediction)
{
    double variance = 0;
    for (int i = 0; i < 3; i++)
        variance += prediction->covariance.m[i][i];
    return 2 * sqrt(variance);
}

gboolean sw_path_prediction_allows(const SwPathPrediction *prediction, SwPose node_from_root,
                                   const SwInformation *information)
{
    SwMat6 covariance = prediction->covariance, weight;
    add_error(&covariance, SW_POSE_IDENTITY, information);

    double error[6];
    sw_pose_error(prediction->node_from_root, node_from_root, error);
    return sw_mat6_invert(covariance, &weight) && sw_mat6_quadratic(&weight, error) <= GATE;
}
