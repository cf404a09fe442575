#include "loops/patches.h"

#include "base/moments.h"

#define LEAST_POINTS 5
#define LEAST_WIDTH 0.12   /* the deviation across a patch, in cells */
#define MOST_THICKNESS 0.3 /* a plane's deviation along its normal, over that across it */

typedef struct {
    SwVoxelKey key;
    SwMoments moments;
} Cell;

SwForm sw_form_of(const SwEigen3 *spread, double cell)
{
    if (!(spread->values[1] > pow(LEAST_WIDTH * cell, 2)))
        return SW_FORM_UNKNOWN;
    gboolean flat = spread->values[0] < MOST_THICKNESS * MOST_THICKNESS * spread->values[1];
    return flat ? SW_FORM_PLANE : SW_FORM_CLUTTER;
}

static SwPatch summarize(const Cell *cell, double edge)
{
    SwPatch patch = {cell->key, cell->moments.count, sw_moments_mean(&cell->moments),
                     sw_moments_covariance(&cell->moments)};
    if (patch.count >= LEAST_POINTS) {
        SwEigen3 spread = sw_mat3_eigen(patch.covariance);
        patch.form = sw_form_of(&spread, edge);
        patch.normal = spread.vectors[0];
    }
    return patch;
}

void sw_patches_fill(SwPatches *patches, const SwCloud *cloud, SwPose grid_from_cloud, double cell)
{
    g_autoptr(GArray) cells = g_array_sized_new(FALSE, TRUE, sizeof(Cell), cloud->count / 8);
    SwMat3 rotation = sw_quat_to_mat3(grid_from_cloud.rotation);
    double inverse_cell = 1 / cell;
    sw_voxel_table_reset(&patches->table);
    for (guint i = 0; i < cloud->count; i++) {
        SwVec3 point = sw_vec3_add(sw_mat3_apply(rotation, sw_cloud_position(cloud, i)),
                                   grid_from_cloud.translation);
        SwVoxelKey key = sw_voxel_key_at(point, inverse_cell);
        guint32 index = sw_voxel_table_insert(&patches->table, key);
        if (index == cells->len)
            g_array_append_vals(cells, &(Cell){key}, 1);
        sw_moments_add(&g_array_index(cells, Cell, index).moments, point);
    }

    patches->cell = cell;
    patches->count = cells->len;
    patches->patches = g_renew(SwPatch, patches->patches, cells->len);
    for (guint i = 0; i < cells->len; i++)
        patches->patches[i] = summarize(&g_array_index(cells, Cell, i), cell);
}

void sw_patches_clear(SwPatches *patches)
{
    g_free(patches->patches);
    sw_voxel_table_clear(&patches->table);
    *patches = (SwPatches){0};
}

const SwPatch *sw_patches_find(const SwPatches *patches, const SwPatch *other)
{
    guint32 index = sw_voxel_table_find(&patches->table, other->key);
    return index == SW_VOXEL_NONE ? NULL : &patches->patches[index];
}
