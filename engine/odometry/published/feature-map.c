#include "odometry/published/feature-map.h"

#include "base/moments.h"

#define NEIGHBOURS 5
#define EIGENVALUE_RATIO 3 /* Loam_livox, sections IV-A and IV-B */

/* In voxels of the scan, which are 0.25 m out of doors. */
static const double cell_edges[SW_FEATURE_KINDS] = {
    [SW_EDGES] = 1, [SW_PLANES] = 2, [SW_CONTRASTS] = 0.5};
#define MAP_REACH 6
#define LEAST_WIDTH 0.4
#define PLANE_THICKNESS 0.1 /* at which a residual has half its weight */
#define LINE_THICKNESS 1

void sw_feature_map_clear(SwFeatureMap *map)
{
    for (int kind = 0; kind < SW_FEATURE_KINDS; kind++) {
        sw_occupancy_map_clear(&map->cells[kind]);
        sw_indexed_cloud_clear(&map->means[kind]);
    }
    sw_cloud_clear(&map->placed);
    *map = (SwFeatureMap){0};
}

static void index_means(const SwVoxelMap *cells, SwIndexedCloud *means)
{
    means->points.count = 0;
    for (guint i = 0; i < cells->table.count; i++) {
        SwVec3 mean = sw_voxel_mean(&cells->voxels[i], cells->edge);
        sw_cloud_append(&means->points, (SwPoint){(float)mean.x, (float)mean.y, (float)mean.z,
                                                  .ring = (guint16)cells->voxels[i].beam});
    }
    sw_indexed_cloud_build(means);
}

void sw_feature_map_add(SwFeatureMap *map, const SwCloud *features, const SwMotion *motion,
                        double voxel, guint memory)
{
    for (int kind = 0; kind < SW_FEATURE_KINDS; kind++) {
        if (kind == SW_FLATS)
            continue;
        sw_motion_place_cloud(motion, &features[kind], &map->placed);
        sw_occupancy_map_add(&map->cells[kind], &map->placed, voxel * cell_edges[kind]);
        if (sw_occupancy_map_renew(&map->cells[kind], memory))
            index_means(&map->cells[kind].grid, &map->means[kind]);
    }
}

/* What one beam drew shows the beam's cone and not the surface, and would hold the sensor still. */
static gboolean are_one_ring(const SwCloud *means, const SwNeighbour *near)
{
    guint16 ring = means->ring[near[0].index];
    for (int i = 1; i < NEIGHBOURS; i++)
        if (means->ring[near[i].index] != ring)
            return FALSE;
    return ring != SW_SEVERAL_RINGS;
}

SwResidual sw_feature_map_find(gconstpointer map, const SwMatch *match, SwVec3 placed)
{
    const SwFeatureMap *features = map;
    const SwIndexedCloud *means = &features->means[match->kind];
    double voxel = features->cells[SW_PLANES].grid.edge / cell_edges[SW_PLANES];
    SwNeighbour near[NEIGHBOURS];
    if (sw_indexed_cloud_nearest(means, placed, MAP_REACH * voxel, NEIGHBOURS, near) < NEIGHBOURS ||
        are_one_ring(&means->points, near))
        return SW_NO_RESIDUAL;
    SwMoments moments = {0};
    for (int i = 0; i < NEIGHBOURS; i++)
        sw_moments_add(&moments, sw_cloud_position(&means->points, near[i].index));
    SwVec3 mean = sw_moments_mean(&moments);
    SwEigen3 shape = sw_mat3_eigen(sw_moments_covariance(&moments));

    SwResidual residual = SW_NO_RESIDUAL;
    double scatter = MAX(shape.values[0], 0);
    if (match->kind != SW_PLANES) {
        if (shape.values[2] > EIGENVALUE_RATIO * shape.values[1])
            residual = sw_line_residual(mean, shape.vectors[2]);
        scatter += shape.values[1];
    } else if (shape.values[1] > MAX(EIGENVALUE_RATIO * scatter, pow(LEAST_WIDTH * voxel, 2))) {
        residual = sw_plane_residual(mean, shape.vectors[0]);
    }
    double thickness = (match->kind == SW_PLANES ? PLANE_THICKNESS : LINE_THICKNESS) * voxel;
    residual.weight /= 1 + scatter / (thickness * thickness);
    return residual;
}

void sw_solver_add_features(SwSolver *solver, const SwMotion *motion, const SwCloud *features,
                            guint most)
{
    sw_solver_add_cloud(solver, motion, &features[SW_PLANES], SW_PLANES, most);
    sw_solver_add_cloud(solver, motion, &features[SW_EDGES], SW_EDGES, most / 4);
    sw_solver_add_cloud(solver, motion, &features[SW_CONTRASTS], SW_CONTRASTS, most / 4);
}
