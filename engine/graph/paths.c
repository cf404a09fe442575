#include "graph/paths.h"

enum {
    UNREACHED = -2,
    ROOT = -1,
    END = -1
};

/* A poor tracker's error over one constraint. Stated information leaves out whatever its source did
 * not know of, such as a bad calibration or a slip, so it cannot be all that a loop is held to. */
#define SLACK_SHARE 0.02
#define SLACK_METRES 0.02
#define SLACK_RADIANS (0.15 * SW_DEGREE)

/* Chi-squared with six degrees of freedom passes this once in 25,000 times. */
#define GATE 30

/* A link is a constraint walked one way: twice its index, plus 1 if walked from `to`. */
struct SwPaths {
    const GArray *constraints;
    guint n_nodes;
    int *first_link; /* per node */
    int *next_link;  /* per link, among those that leave the same node */
    int *arrival;    /* per node: the link that reached it */
    int *order;      /* the nodes, as they were reached */
    guint n_reached;
};

static const SwConstraint *link_constraint(const SwPaths *paths, int link)
{
    return &g_array_index(paths->constraints, SwConstraint, link / 2);
}

static int link_start(const SwPaths *paths, int link)
{
    return link % 2 ? link_constraint(paths, link)->to : link_constraint(paths, link)->from;
}

/* start_from_end */
static SwPose link_pose(const SwPaths *paths, int link)
{
    SwPose from_from_to = link_constraint(paths, link)->from_from_to;
    return link % 2 ? sw_pose_inverse(from_from_to) : from_from_to;
}

SwPaths *sw_paths_new(const GArray *constraints, guint n_nodes)
{
    SwPaths *paths = g_new(SwPaths, 1);
    int n_links = 2 * (int)constraints->len;
    *paths = (SwPaths){constraints,         n_nodes,
                       g_new(int, n_nodes), g_new(int, n_links),
                       g_new(int, n_nodes), g_new(int, n_nodes)};
    for (guint i = 0; i < n_nodes; i++)
        paths->first_link[i] = END;
    for (int link = n_links - 1; link >= 0; link--) {
        int *first = &paths->first_link[link_start(paths, link)];
        paths->next_link[link] = *first;
        *first = link;
    }
    return paths;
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
    paths->n_reached = 0;
    for (guint i = 0; i < paths->n_nodes; i++)
        paths->arrival[i] = UNREACHED;
}

static void reach(SwPaths *paths, int node, int link)
{
    paths->arrival[node] = link;
    paths->order[paths->n_reached++] = node;
}

static void expand(SwPaths *paths, int node, gboolean with_loops)
{
    for (int link = paths->first_link[node]; link != END; link = paths->next_link[link]) {
        const SwConstraint *constraint = link_constraint(paths, link);
        int end = link_start(paths, link ^ 1);
        if (paths->arrival[end] == UNREACHED && !constraint->muted &&
            (with_loops || !constraint->loop))
            reach(paths, end, link);
    }
}

void sw_paths_chain(SwPaths *paths, SwPose *poses, gboolean *roots)
{
    forget(paths);
    guint by_odometry = 0, by_loops = 0;
    for (guint node = 0; node < paths->n_nodes; node++) {
        roots[node] = paths->arrival[node] == UNREACHED;
        if (roots[node])
            reach(paths, (int)node, ROOT);
        while (by_loops < paths->n_reached) {
            if (by_odometry < paths->n_reached)
                expand(paths, paths->order[by_odometry++], FALSE);
            else
                expand(paths, paths->order[by_loops++], TRUE);
        }
    }
    for (guint i = 0; i < paths->n_reached; i++) {
        int node = paths->order[i], link = paths->arrival[node];
        if (link != ROOT)
            poses[node] = sw_pose_compose(poses[link_start(paths, link)], link_pose(paths, link));
    }
}

void sw_paths_search(SwPaths *paths, int root)
{
    forget(paths);
    reach(paths, root, ROOT);
    for (guint i = 0; i < paths->n_reached; i++)
        expand(paths, paths->order[i], TRUE);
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

gboolean sw_paths_predict(const SwPaths *paths, int node, SwPrediction *prediction)
{
    if (paths->arrival[node] == UNREACHED)
        return FALSE;

    /* The errors are gathered in the node's frame, and carried to the root's at the end. */
    SwPose node_from_here = SW_POSE_IDENTITY;
    SwMat6 covariance = {0};
    for (int link = paths->arrival[node]; link != ROOT;
         link = paths->arrival[link_start(paths, link)]) {
        const SwConstraint *constraint = link_constraint(paths, link);
        SwPose node_from_next = sw_pose_compose(node_from_here, link_pose(paths, link ^ 1));
        SwPose node_from_to = link % 2 ? node_from_next : node_from_here;
        double length = sw_vec3_norm(constraint->from_from_to.translation);
        SwInformation poor =
            sw_information_from_deviations(SLACK_METRES + SLACK_SHARE * length, SLACK_RADIANS);
        add_error(&covariance, node_from_to, &constraint->information);
        add_error(&covariance, node_from_to, &poor);
        node_from_here = node_from_next;
    }
    SwMat6 adjoint = sw_mat6_adjoint(sw_pose_inverse(node_from_here));
    *prediction = (SwPrediction){node_from_here, sw_mat6_sandwich(&adjoint, &covariance)};
    return TRUE;
}

double sw_prediction_drift(const SwPrediction *prediction)
{
    double variance = 0;
    for (int i = 0; i < 3; i++)
        variance += prediction->covariance.m[i][i];
    return 2 * sqrt(variance);
}

gboolean sw_prediction_allows(const SwPrediction *prediction, SwPose node_from_root,
                              const SwInformation *information)
{
    SwMat6 covariance = prediction->covariance, weight;
    add_error(&covariance, SW_POSE_IDENTITY, information);

    double error[6];
    sw_pose_error(prediction->node_from_root, node_from_root, error);
    return sw_mat6_invert(covariance, &weight) && sw_mat6_quadratic(&weight, error) <= GATE;
}
