#include "graph/plumbs.h"

#include "graph/factor.h"
#include "odometry/keyframe.h"

/* Neighbouring keyframes have their plumbs from one running estimate, and share its error. */
#define SHARED_ERROR 5

static int find_part(int *parts, int variable)
{
    while (parts[variable] != variable)
        variable = parts[variable] = parts[parts[variable]];
    return variable;
}

void sw_plumbs_add(GArray *factors, GArray *poses, const GArray *plumbs)
{
    guint n_variables = poses->len;
    g_autofree int *parts = g_new0(int, n_variables);
    g_autofree int *verticals = g_new0(int, n_variables); /* of each part; 0 until it has one */
    for (guint i = 0; i < n_variables; i++)
        parts[i] = (int)i;
    for (guint i = 0; i < factors->len; i++) {
        const SwFactor *factor = &g_array_index(factors, SwFactor, i);
        if (factor->from != SW_NO_VARIABLE)
            parts[find_part(parts, factor->to)] = find_part(parts, factor->from);
    }

    for (int id = 0; id < (int)MIN(plumbs->len, n_variables); id++) {
        const SwPlumb *plumb = &g_array_index(plumbs, SwPlumb, id);
        if (!sw_plumb_is_known(plumb))
            continue;
        int *vertical = &verticals[find_part(parts, id)];
        if (*vertical == 0) {
            SwVec3 up = sw_quat_apply(g_array_index(poses, SwPose, id).rotation, plumb->up);
            SwPose map_from_level = {.rotation = sw_quat_between(sw_vec3(0, 0, 1), up)};
            *vertical = (int)poses->len;
            g_array_append_val(poses, map_from_level);
        }
        SwFactor factor = {sw_residual_gravity, *vertical, id, .in_variable = plumb->up,
                           .information =
                               sw_information_from_deviations(1, SHARED_ERROR * plumb->deviation)};
        g_array_append_val(factors, factor);
    }
}
