/* A grid flatters the version that it is laid over: the cells cut its surfaces' tails off, and are
 * chosen for being flat in it. So each version has a grid, and both grids measure both versions. */
#include "refinement/thickness.h"

#include "base/moments.h"
#include "base/voxel-table.h"
#include "refinement/samples.h"

#define FINER 2 /* than the cells of the adjustment */
#define LEAST_EDGE 0.4

/* Of a larger map only a share of the cells is measured, to bound the memory. */
#define WHOLE_KEYFRAMES 200.0

/* A cell is flat if it has so many points, and their deviations across and along its plane are
 * within these shares of its edge. */
#define LEAST_POINTS 12
#define MOST_THICKNESS 0.1
#define LEAST_WIDTH 0.15

typedef struct {
    SwVoxelTable table;
    GArray *cells; /* a SwMoments per version for each */
} Grid;

typedef struct {
    Grid grids[2];
    double edge, share;
} Gauge;

static void gauge_clear(Gauge *gauge)
{
    for (int version = 0; version < 2; version++) {
        sw_voxel_table_clear(&gauge->grids[version].table);
        g_array_unref(gauge->grids[version].cells);
    }
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Gauge, gauge_clear)

static void add_point(Gauge *gauge, int part, const SwVec3 positions[2])
{
    for (int version = 0; version < 2; version++) {
        Grid *grid = &gauge->grids[version];
        SwVoxelKey key =
            sw_voxel_key_at(positions[version], 1 / gauge->edge) + part * SW_GOLDEN_RATIO_64;
        if (sw_voxel_hash(~key) * 0x1p-32 >= gauge->share)
            continue;
        guint at = 2 * sw_voxel_table_insert(&grid->table, key);
        if (at == grid->cells->len)
            g_array_set_size(grid->cells, at + 2);
        sw_moments_add(&g_array_index(grid->cells, SwMoments, at), positions[0]);
        sw_moments_add(&g_array_index(grid->cells, SwMoments, at + 1), positions[1]);
    }
}

static void add_keyframe(Gauge *gauge, const SwKeyframe *keyframe,
                         const SwKeyframeVersions *versions, SwCloud *cloud)
{
    g_auto(SwCloud) other = {0};
    sw_cloud_copy(&other, cloud);
    sw_correction_apply(versions->corrections[0], keyframe, cloud);
    sw_correction_apply(versions->corrections[1], keyframe, &other);
    for (guint i = 0; i < cloud->count; i++) {
        const SwVec3 positions[] = {
            sw_pose_apply(versions->map_from_keyframe[0], sw_cloud_position(cloud, i)),
            sw_pose_apply(versions->map_from_keyframe[1], sw_cloud_position(&other, i))};
        add_point(gauge, versions->part, positions);
    }
}

/* Adds the deviations of the grid's flat cells to `sums`, and returns how many there are. */
static guint sum_flat_cells(const Gauge *gauge, int version, double sums[2])
{
    const GArray *cells = gauge->grids[version].cells;
    double most = MOST_THICKNESS * gauge->edge;
    guint count = 0;
    for (guint at = 0; at < cells->len; at += 2) {
        const SwMoments *cell = &g_array_index(cells, SwMoments, at);
        if (cell->count < LEAST_POINTS)
            continue;
        const SwEigen3 spreads[] = {sw_mat3_eigen(sw_moments_covariance(&cell[0])),
                                    sw_mat3_eigen(sw_moments_covariance(&cell[1]))};
        if (spreads[version].values[0] > most * most ||
            spreads[version].values[1] < pow(LEAST_WIDTH * gauge->edge, 2))
            continue;
        for (int i = 0; i < 2; i++)
            sums[i] += sqrt(fmax(spreads[i].values[0], 0));
        count++;
    }
    return count;
}

gboolean sw_thickness_compare(const SwRefinementJob *job, SwStage stage,
                              const SwKeyframeVersions *versions, SwThickness *thickness,
                              GError **error)
{
    g_autofree int *ids = g_new(int, job->n_keyframes);
    for (guint id = 0; id < job->n_keyframes; id++)
        ids[id] = (int)id;
    g_auto(Gauge) gauge = {
        .edge = fmax(sw_refinement_job_cell(job, ids, job->n_keyframes) / FINER, LEAST_EDGE),
        .share = WHOLE_KEYFRAMES / job->n_keyframes,
    };
    for (int version = 0; version < 2; version++)
        gauge.grids[version].cells = g_array_new(FALSE, TRUE, sizeof(SwMoments));

    for (guint id = 0; id < job->n_keyframes; id++) {
        g_autoptr(SwCloud) cloud = sw_samples_hold_out(job, (int)id, error);
        if (!cloud)
            return FALSE;
        add_keyframe(&gauge, job->keyframes[id], &versions[id], cloud);
        sw_refinement_job_report(job, stage, (id + 1.0) / job->n_keyframes);
    }
    double sums[2] = {0};
    guint count = sum_flat_cells(&gauge, 0, sums);
    count += sum_flat_cells(&gauge, 1, sums);
    *thickness =
        count > 0 ? (SwThickness){sums[0] / count, sums[1] / count} : (SwThickness){NAN, NAN};
    return TRUE;
}
