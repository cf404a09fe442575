#include "loops/coarse.h"

#include "base/kdtree.h"
#include "loops/normal-equations.h"

#define SAMPLES_PER_KIND 200
#define STEPS_PER_SCALE 6
#define NEIGHBOURS 3
#define CLUTTER_WEIGHT 0.2
#define LEAST_COSINE 0.8 /* between the normals of planes that may be the same */

/* The patches of one form, searchable by position. */
typedef struct {
    GPtrArray *patches;
    SwKdTree *tree;
} Layer;

typedef struct {
    Layer planes, clutter;
    GPtrArray *samples;
} Search;

static Layer layer_of(const SwPatches *patches, SwForm form)
{
    g_auto(SwCloud) means = {0};
    GPtrArray *chosen = g_ptr_array_new();
    for (guint i = 0; i < patches->count; i++) {
        SwPatch *patch = &patches->patches[i];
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
static GPtrArray *sample(const SwPatches *patches)
{
    guint totals[4] = {0}, credit[4] = {0};
    for (guint i = 0; i < patches->count; i++)
        totals[kind_of(&patches->patches[i])] += patches->patches[i].form != SW_FORM_UNKNOWN;

    GPtrArray *samples = g_ptr_array_new();
    for (guint i = 0; i < patches->count; i++) {
        SwPatch *patch = &patches->patches[i];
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

/* Returns the number of samples that found a partner. */
static guint gather(const Search *search, SwPose pose, double scale, double radius,
                    SwPoseEquations *equations)
{
    static const SwVec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    SwPose back = sw_pose_inverse(pose);
    guint matched = 0;
    for (guint i = 0; i < search->samples->len; i++) {
        const SwPatch *patch = search->samples->pdata[i];
        const SwPatch *other = partner_of(search, patch, pose, radius);
        if (!other)
            continue;
        matched++;
        SwVec3 gap = sw_vec3_sub(patch->mean, sw_pose_apply(back, other->mean));
        if (patch->form == SW_FORM_PLANE) {
            SwVec3 normal = sw_quat_apply(back.rotation, other->normal);
            double distance = sw_vec3_dot(gap, normal);
            sw_pose_equations_add(equations, patch->mean, normal, distance,
                                  sw_outlier_weight(distance, scale));
        } else {
            double weight = CLUTTER_WEIGHT * sw_outlier_weight(sw_vec3_norm(gap), scale);
            for (int k = 0; k < 3; k++)
                sw_pose_equations_add(equations, patch->mean, axes[k], sw_vec3_dot(gap, axes[k]),
                                      weight);
        }
    }
    return matched;
}

double sw_align_coarsely(const SwPatches *target, const SwPatches *source, double reach,
                         SwPose *target_from_source)
{
    Search search = {layer_of(target, SW_FORM_PLANE), layer_of(target, SW_FORM_CLUTTER),
                     sample(source)};
    double cell = target->cell, scale = fmax(reach, cell);
    guint matched = 0;
    while (scale > cell / 5) {
        for (int i = 0; i < STEPS_PER_SCALE; i++) {
            SwPoseEquations equations = {0};
            matched = gather(&search, *target_from_source, scale, cell + scale, &equations);
            if (sw_pose_equations_step(&equations, 20 * cell, target_from_source) < scale / 20)
                break;
        }
        scale /= 2;
    }
    double share = (double)matched / MAX(search.samples->len, 1);
    layer_clear(&search.planes);
    layer_clear(&search.clutter);
    g_ptr_array_unref(search.samples);
    return share;
}
