#include "refinement/adjustment.h"

#include "base/random.h"
#include "base/voxel-table.h"

/* Every iteration shifts the grid, so that no choice of cells leaves its mark. The first take whole
 * steps, and the result is the mean of where the others lead. */
#define WHOLE_STEPS 3
#define AVERAGED_STEPS 3

/* A cell is a plane if it has so many points, and their deviations across and along the plane are
 * within these shares of its edge. Otherwise its octants get a try. */
#define LEAST_POINTS 10
#define MOST_THICKNESS 0.04
#define LEAST_WIDTH 0.1
#define SPLITS 1

/* The weight of a measured step, over what it states. It rests on all points of its scans, and not
 * on samples, and is about ten times better than it says. But an error in the beams' elevation
 * bends its height and its tilt. */
#define SOUND_WEIGHT 100
#define BENT_WEIGHT 0.2

#define ELEVATION_DEVIATION (0.5 * SW_DEGREE) /* assumed of a sensor before anything is seen */

/* Scratch memory for all iterations. */
typedef struct {
    SwAdjustment *adjustment;
    SwReducedSystem *system;
    SwVec3 shift;
    SwVoxelTable cells;
    guint *cell_of; /* per sample */
    SwPlacedSample *placed, *sorted;
} Grid;

SwAdjustment sw_adjustment_new(void)
{
    return (SwAdjustment){0, g_array_new(FALSE, FALSE, sizeof(SwPose)),
                          g_array_new(FALSE, FALSE, sizeof(SwSurfaceSample)),
                          g_array_new(FALSE, FALSE, sizeof(guint)),
                          g_array_new(FALSE, FALSE, sizeof(SwFactor))};
}

void sw_adjustment_clear(SwAdjustment *adjustment)
{
    g_array_unref(adjustment->poses);
    g_array_unref(adjustment->samples);
    g_array_unref(adjustment->ends);
    g_array_unref(adjustment->priors);
}

void sw_adjustment_add_body(SwAdjustment *adjustment, SwPose pose)
{
    g_array_append_val(adjustment->poses, pose);
    g_array_append_val(adjustment->ends, adjustment->samples->len);
}

void sw_adjustment_add_next_body(SwAdjustment *adjustment, SwPose previous_from_body,
                                 const SwInformation *information, gboolean is_bent)
{
    int previous = (int)adjustment->poses->len - 1;
    SwFactor prior = {sw_residual_relative_pose, previous, previous + 1,
                      .from_from_to = previous_from_body, .information = *information};
    double sound = sqrt(SOUND_WEIGHT), bent = is_bent ? sqrt(BENT_WEIGHT) : sound;
    const double scales[6] = {sound, sound, bent, bent, bent, sound};
    for (int i = 0; i < 36; i++)
        prior.information.m[i / 6][i % 6] *= scales[i / 6] * scales[i % 6];
    g_array_append_val(adjustment->priors, prior);
    sw_adjustment_add_body(
        adjustment,
        sw_pose_compose(g_array_index(adjustment->poses, SwPose, previous), previous_from_body));
}

static void place_samples(Grid *grid, SwVec3 shift)
{
    const SwAdjustment *adjustment = grid->adjustment;
    const SwSurfaceSample *samples = (const SwSurfaceSample *)adjustment->samples->data;
    sw_voxel_table_reset(&grid->cells);
    for (guint body = 0, i = 0; body < adjustment->poses->len; body++) {
        SwPose pose = g_array_index(adjustment->poses, SwPose, body);
        SwMat3 rotation = sw_quat_to_mat3(pose.rotation);
        for (; i < g_array_index(adjustment->ends, guint, body); i++) {
            SwVec3 lift = sw_mat3_apply(rotation, sw_vec3_from_floats(samples[i].lift));
            SwVec3 point = sw_mat3_apply(rotation, sw_vec3_from_floats(samples[i].position));
            point = sw_vec3_add(sw_vec3_add(point, pose.translation),
                                sw_vec3_scale(lift, adjustment->elevation));
            grid->placed[i] = (SwPlacedSample){{{(float)point.x, (float)point.y, (float)point.z},
                                                {(float)lift.x, (float)lift.y, (float)lift.z}},
                                               body};
            grid->cell_of[i] = sw_voxel_table_insert(
                &grid->cells, sw_voxel_key_at(sw_vec3_add(point, shift), 1 / adjustment->cell));
        }
    }
}

/* A counting sort, which keeps the bodies in order. `ends` comes zero-filled. */
static void sort_by_cell(const SwPlacedSample *points, const guint *cell_of, guint count,
                         SwPlacedSample *sorted, guint *ends, guint n_cells)
{
    for (guint i = 0; i < count; i++)
        ends[cell_of[i]]++;
    for (guint cell = 0, first = 0; cell < n_cells; cell++) {
        guint size = ends[cell];
        ends[cell] = first;
        first += size;
    }
    for (guint i = 0; i < count; i++)
        sorted[ends[cell_of[i]]++] = points[i];
}

static gboolean is_flat(const SwPlaneFit *plane, double edge)
{
    return plane->spread.values[0] < pow(MOST_THICKNESS * edge, 2) &&
           plane->spread.values[1] > pow(LEAST_WIDTH * edge, 2);
}

/* `spare` has room for as many points. */
/* NOLINTNEXTLINE(misc-no-recursion): as deep as `splits` */
static void add_cell(Grid *grid, SwPlacedSample *points, SwPlacedSample *spare, guint count,
                     double edge, int splits)
{
    if (count < LEAST_POINTS || points[0].body == points[count - 1].body)
        return;
    for (guint i = 0; i < count; i++)
        points[i].weight = 1;
    SwPlaneFit plane = sw_plane_fit(points, count);
    if (is_flat(&plane, edge)) {
        sw_plane_reweigh(&plane, points, count);
        plane = sw_plane_fit(points, count);
        sw_plane_reweigh(&plane, points, count);
        sw_plane_factor_add(grid->system, (const SwPose *)grid->adjustment->poses->data, &plane,
                            points, count);
        return;
    }
    if (splits == 0)
        return;
    for (guint i = 0; i < count; i++) {
        SwVec3 at = sw_vec3_add(sw_vec3_from_floats(points[i].sample.position), grid->shift);
        SwVoxelKey key = sw_voxel_key_at(at, 2 / edge);
        grid->cell_of[i] = (key & 1) | (key >> 20 & 2) | (key >> 40 & 4);
    }
    guint ends[8] = {0};
    sort_by_cell(points, grid->cell_of, count, spare, ends, 8);
    for (guint octant = 0, first = 0; octant < 8; first = ends[octant++])
        add_cell(grid, spare + first, points + first, ends[octant] - first, edge / 2, splits - 1);
}

static void add_planes(Grid *grid)
{
    place_samples(grid, grid->shift);
    guint n_cells = grid->cells.count;
    g_autofree guint *ends = g_new0(guint, n_cells);
    sort_by_cell(grid->placed, grid->cell_of, grid->adjustment->samples->len, grid->sorted, ends,
                 n_cells);
    for (guint cell = 0, first = 0; cell < n_cells; first = ends[cell++])
        add_cell(grid, grid->sorted + first, grid->placed + first, ends[cell] - first,
                 grid->adjustment->cell, SPLITS);
}

/* Goes a `share` of one Gauss-Newton step. */
static gboolean iterate(Grid *grid, gboolean calibrates, double share)
{
    SwAdjustment *adjustment = grid->adjustment;
    SwPose *poses = (SwPose *)adjustment->poses->data;
    g_auto(SwReducedSystem) system = sw_reduced_system_new(adjustment->poses->len);
    grid->system = &system;
    add_planes(grid);
    grid->system = NULL;
    for (guint i = 0; i < adjustment->priors->len; i++)
        sw_reduced_system_add_factor(&system, &g_array_index(adjustment->priors, SwFactor, i),
                                     poses);
    system.elevation_hessian += pow(ELEVATION_DEVIATION, -2);
    system.elevation_gradient += pow(ELEVATION_DEVIATION, -2) * adjustment->elevation;

    double steps[SW_PLANE_MAX_BODIES][6];
    SwElevationStep elevation = {0};
    if (!sw_reduced_system_solve(&system, (double *)steps, calibrates ? &elevation : NULL))
        return FALSE;
    for (guint body = 1; body < system.n_bodies; body++) {
        for (int i = 0; i < 6; i++)
            steps[body][i] *= share;
        poses[body] = sw_pose_retract(poses[body], steps[body]);
    }
    adjustment->elevation += share * elevation.step;
    adjustment->information = elevation.information;
    return TRUE;
}

gboolean sw_adjustment_run(SwAdjustment *adjustment, gboolean calibrates)
{
    guint count = adjustment->samples->len;
    g_autofree guint *cell_of = g_new(guint, count);
    g_autofree SwPlacedSample *placed = g_new(SwPlacedSample, count);
    g_autofree SwPlacedSample *sorted = g_new(SwPlacedSample, count);
    Grid grid = {adjustment, .cell_of = cell_of, .placed = placed, .sorted = sorted};
    SwRandom random = {0};
    gboolean solved = TRUE;
    for (int i = -WHOLE_STEPS; solved && i < AVERAGED_STEPS; i++) {
        grid.shift.x = sw_random_uniform(&random, 0, adjustment->cell);
        grid.shift.y = sw_random_uniform(&random, 0, adjustment->cell);
        grid.shift.z = sw_random_uniform(&random, 0, adjustment->cell);
        solved = iterate(&grid, calibrates, 1.0 / MAX(i + 1, 1));
    }
    sw_voxel_table_clear(&grid.cells);
    return solved;
}
