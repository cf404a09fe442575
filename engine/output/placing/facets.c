#include "output/placing/facets.h"

#include "base/moments.h"
#include "base/voxel-table.h"

#define MAX_KEYFRAMES 48
#define FACETS_PER_KEYFRAME 250
#define VOXELS_PER_FACET 6
#define MIN_POINTS 8
#define MIN_WIDTH 0.15     /* the deviation across, in edges */
#define MAX_THICKNESS 0.1  /* against that deviation */
#define MIN_INCIDENCE 0.05 /* one beam's ring fits a false plane that holds the ray */

static gboolean fit_facet(const SwMoments *moments, double edge, SwVec3 sensor, SwFacet *facet)
{
    if (moments->count < MIN_POINTS)
        return FALSE;
    SwEigen3 shape = sw_mat3_eigen(sw_moments_covariance(moments));
    SwVec3 centre = sw_moments_mean(moments);
    SwVec3 ray = sw_vec3_sub(centre, sensor);
    double along = sw_vec3_dot(shape.vectors[0], ray);
    *facet = (SwFacet){centre, sw_vec3_scale(shape.vectors[0], along > 0 ? -1 : 1), fabs(along)};
    return shape.values[1] > pow(MIN_WIDTH * edge, 2) &&
           shape.values[0] < MAX_THICKNESS * MAX_THICKNESS * shape.values[1] &&
           facet->distance > MIN_INCIDENCE * sw_vec3_norm(ray);
}

static void add_facets(GArray *facets, const SwMapKeyframe *entry, const SwCloud *cloud)
{
    double edge = VOXELS_PER_FACET * MAX(entry->keyframe->voxel, entry->keyframe->scene_size / 100);
    g_auto(SwVoxelTable) table = {0};
    g_autoptr(GArray) cells = g_array_new(FALSE, TRUE, sizeof(SwMoments));
    for (guint i = 0; i < cloud->count; i++) {
        SwVec3 point = sw_cloud_position(cloud, i);
        guint at = sw_voxel_table_insert(&table, sw_voxel_key_at(point, 1 / edge));
        if (at == cells->len)
            g_array_set_size(cells, at + 1);
        sw_moments_add(&g_array_index(cells, SwMoments, at), point);
    }

    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(SwFacet));
    for (guint i = 0; i < cells->len; i++) {
        SwFacet facet;
        if (!fit_facet(&g_array_index(cells, SwMoments, i), edge, entry->keyframe->rig.origins[0],
                       &facet))
            continue;
        facet.centre = sw_pose_apply(entry->map_from_keyframe, facet.centre);
        facet.normal = sw_quat_apply(entry->map_from_keyframe.rotation, facet.normal);
        g_array_append_val(found, facet);
    }
    guint kept = MIN(found->len, FACETS_PER_KEYFRAME);
    for (guint i = 0; i < kept; i++)
        g_array_append_val(facets, g_array_index(found, SwFacet, (gsize)i * found->len / kept));
}

GArray *sw_facets_sample(SwProject *project, const SwMap *map, GError **error)
{
    g_autoptr(GArray) facets = g_array_new(FALSE, FALSE, sizeof(SwFacet));
    g_auto(SwCloud) cloud = {0};
    guint count = MIN(map->n_keyframes, MAX_KEYFRAMES);
    for (guint i = 0; i < count; i++) {
        int id = (int)((gsize)i * map->n_keyframes / count);
        if (!sw_project_load_map_cloud(project, map, id, &cloud, error))
            return NULL;
        add_facets(facets, &map->keyframes[id], &cloud);
    }
    return g_steal_pointer(&facets);
}
