#include "loops/coarse.h"

#include "base/kdtree.h"
#include "loops/patches.h"
#include "registration/gauss-newton.h"

#define SAMPLES_PER_KIND 200

#define NEIGHBOURS 3
#define CLUTTER_WEIGHT 0.2
#define LEAST_COSINE 0.8 /* between the normals of planes that may be the same */

/* What nothing holds is damped by this share of what holds the rest, at a range of so many cells.
 */
#define DAMPING 1e-5
#define LEVER 20

/* The patches of one form, searchable by position. */
typedef struct {
    GPtrArray *patches;
    SwKdTree *tree;
} Layer;

typedef struct {
    Layer planes, clutter;
    GPtrArray *samples;
    double cell;
    SwPose target_from_source;

} Search;

static Layer layer_of(SwPatch *patches, guint count, SwForm form)
{
    g_auto(SwCloud) means = {0};
    GPtrArray *chosen = g_ptr_array_new();
    for (guint i = 0; i < count; i++) {
        SwPatch *patch = &patches[i];
        if (patch->form != form)
            continue;
        g_ptr_array_add(chosen, patch);
        sw_cloud_append(&means, (SwPoint){patch->mean.x, patch->mean.y, patch->mean.z});
    }
    return (Layer){chosen, sw_kdtree_new(&means)};
}

static void layer_clear(Layer *layer)
{
    g_ptr_array_unref(layer->patches);
    sw_kdtree_free(layer->tree);
}

/* 0 to 2 for planes, by the axis that they face; 3 for clutter. */
static int kind_of(const SwPatch *patch)
{
    double x = fabs(patch->normal.x), y = fabs(patch->normal.y), z = fabs(patch->normal.z);
    if (patch->form == SW_FORM_CLUTTER)
        return 3;
    return x > y && x > z ? 0 : 1 + (z > y);
}

/* As many of each kind, so that the ground does not drown the few walls across the way. */
static GPtrArray *sample(SwPatch *patches, guint count)
{
    guint totals[4] = {0}, credit[4] = {0};
    for (guint i = 0; i < count; i++)
        totals[kind_of(&patches[i])] += patches[i].form != SW_FORM_UNKNOWN;

    GPtrArray *samples = g_ptr_array_new();
    for (guint i = 0; i < count; i++) {
        SwPatch *patch = &patches[i];
        if (patch->form == SW_FORM_UNKNOWN)
            continue;
        int kind = kind_of(patch);
        credit[kind] += SAMPLES_PER_KIND;
        if (credit[kind] >= totals[kind]) {
            credit[kind] -= totals[kind];
            g_ptr_array_add(samples, patch);
        }
    }
    return samples;
}

/* The nearest patch of the same form that faces the same way, or NULL. */
static const SwPatch *partner_of(const Search *search, const SwPatch *patch, SwPose pose,
                                 double radius)
{
    gboolean plane = patch->form == SW_FORM_PLANE;
    const Layer *layer = plane ? &search->planes : &search->clutter;
    SwNeighbour near[NEIGHBOURS];
    guint found = sw_kdtree_nearest(layer->tree, sw_pose_apply(pose, patch->mean), radius,
                                    plane ? NEIGHBOURS : 1, near);
    SwVec3 normal = sw_quat_apply(pose.rotation, patch->normal);
    for (guint i = 0; i < found; i++) {
        const SwPatch *other = layer->patches->pdata[near[i].index];
        if (!plane || fabs(sw_vec3_dot(normal, other->normal)) > LEAST_COSINE)
            return other;
    }
    return NULL;
}

static double linearise(gpointer data, double scale, SwNormalEquations *equations)
{
    static const SwVec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    Search *search = data;
    SwPose back = sw_pose_inverse(search->target_from_source);
    double inliers = 0;

    sw_normal_equations_reset(equations, 6);
    for (guint i = 0; i < search->samples->len; i++) {
        const SwPatch *patch = search->samples->pdata[i];
        const SwPatch *other =
            partner_of(search, patch, search->target_from_source, search->cell + scale);
        if (!other)
            continue;
        SwVec3 gap = sw_vec3_sub(patch->mean, sw_pose_apply(back, other->mean));
        double weight;
        if (patch->form == SW_FORM_PLANE) {
            SwVec3 normal = sw_quat_apply(back.rotation, other->normal);
            double distance = sw_vec3_dot(gap, normal);
            weight = sw_robust_weight(distance, scale);
            sw_normal_equations_add_plane(equations, patch->mean, normal, distance, weight);
        } else {
            weight = CLUTTER_WEIGHT * sw_robust_weight(sw_vec3_norm(gap), scale);
            for (int k = 0; k < 3; k++)
                sw_normal_equations_add_plane(equations, patch->mean, axes[k],
                                              sw_vec3_dot(gap, axes[k]), weight);
        }
        inliers += weight;
    }
    double damping = DAMPING * inliers;
    sw_normal_equations_damp(equations, damping, damping * pow(LEVER * search->cell, 2));
    return inliers;
}

static double retract(gpointer data, const double *step)
{
    Search *search = data;
    search->target_from_source = sw_pose_retract(search->target_from_source, step);
    return sw_step_length(step, LEVER * search->cell);
}

gboolean sw_align_coarsely(const SwVoxelMap *target, const SwVoxelMap *source, double reach,
                           SwPose *target_from_source)
{
    g_autofree SwPatch *fixed = sw_patches_of(target), *moving = sw_patches_of(source);
    double cell = target->edge;
    Search search = {layer_of(fixed, target->table.count, SW_FORM_PLANE),
                     layer_of(fixed, target->table.count, SW_FORM_CLUTTER),
                     sample(moving, source->table.count), cell, *target_from_source};
    SwSchedule schedule = {.widest = fmax(reach, cell),
                           .finest = cell / 4,
                           .lag = 10,
                           .tolerance = cell / 50,
                           .iterations = 30};
    SwSolution solution = sw_gauss_newton((SwLeastSquares){linearise, retract, &search}, schedule);

    *target_from_source = search.target_from_source;
    layer_clear(&search.planes);
    layer_clear(&search.clutter);
    g_ptr_array_unref(search.samples);
    return solution.status != SW_SOLVE_FAILED;
}
