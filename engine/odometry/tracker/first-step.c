#include "odometry/tracker/first-step.h"

#define REACH 16 /* voxels of the scan: 4 m in the open */
#define SIDE (2 * REACH + 1)
#define FIRM_SUPPORT 25 /* points on surfaces, in the weakest direction */
#define PEAKS 3
#define HASH_BITS 22
#define MIN_PROMINENCE 2

/* How many points coincide for each shift in a plane, counted in voxels. */
typedef struct {
    SwVec3 axes[2];
    float votes[SIDE][SIDE];
} Ballot;

static void add_step(SwFirstSteps *steps, SwPose step, const SwPreparedScan *scan)
{
    for (int i = 0; i < steps->count; i++)
        if (sw_pose_separation(steps->first_from_second[i], step, scan->scene_size / 4) <
            scan->voxel)
            return;
    steps->first_from_second[steps->count++] = step;
}

static SwVec3 shift_at(const Ballot *ballot, int row, int column)
{
    return sw_vec3_add(sw_vec3_scale(ballot->axes[0], row - REACH),
                       sw_vec3_scale(ballot->axes[1], column - REACH));
}

static guint bit_of(SwVoxelKey key)
{
    return sw_voxel_short_hash(key, HASH_BITS);
}

/* The first scan's voxels are bits of a hash, which stays in the cache; its few errors are even. */
static void vote(Ballot *ballot, const SwCloud *first, const SwCloud *second, SwPose guess,
                 double voxel)
{
    g_autofree guint8 *occupied = g_malloc0(1 << (HASH_BITS - 3));
    for (guint i = 0; i < first->count; i++) {
        guint bit = bit_of(sw_voxel_key_at(sw_cloud_position(first, i), 1 / voxel));
        occupied[bit / 8] |= 1 << bit % 8;
    }

    const SwGrid grid = {(float)(1 / voxel), .farthest = INFINITY};
    g_auto(SwCloud) shifted = {0};
    g_autofree SwVoxelKey *keys = g_new(SwVoxelKey, second->count + SW_CLOUD_PADDING);
    for (int row = 0; row < SIDE; row++) {
        for (int column = 0; column < SIDE; column++) {
            SwPose pose = {sw_vec3_add(guess.translation, shift_at(ballot, row, column)),
                           guess.rotation};
            sw_sweep_deskew_into(&(SwSweep){.n_knots = 1, .knots = {pose}}, second, &shifted);
            sw_kernels()->locate(&shifted, 0, shifted.count, &grid, keys);
            guint votes = 0;
            for (guint i = 0; i < shifted.count; i++)
                votes += occupied[bit_of(keys[i]) / 8] >> bit_of(keys[i]) % 8 & 1;
            ballot->votes[row][column] = (float)votes;
        }
    }
}

/* Ground and walls vote for whole planes and ridges of shifts; only landmarks make a peak. */
static float prominence(const Ballot *ballot, int row, int column)
{
    static const int ways[][2] = {{2, 0}, {0, 2},  {2, 2}, {2, -2},
                                  {2, 1}, {2, -1}, {1, 2}, {1, -2}};
    float least = G_MAXFLOAT;
    for (guint i = 0; i < G_N_ELEMENTS(ways); i++) {
        float around = (ballot->votes[row + ways[i][0]][column + ways[i][1]] +
                        ballot->votes[row - ways[i][0]][column - ways[i][1]]) /
                       2;
        least = MIN(least, ballot->votes[row][column] - around);
    }
    return least;
}

static void add_peaks(SwFirstSteps *steps, const Ballot *ballot, SwPose guess,
                      const SwPreparedScan *scan, int count)
{
    gboolean taken[SIDE][SIDE] = {0};
    for (int peak = 0; peak < count; peak++) {
        int best_row = 0, best_column = 0;
        float best = MIN_PROMINENCE;
        for (int row = 2; row < SIDE - 2; row++) {
            for (int column = 2; column < SIDE - 2; column++) {
                float height = taken[row][column] ? 0 : prominence(ballot, row, column);
                if (height > best) {
                    best = height;
                    best_row = row;
                    best_column = column;
                }
            }
        }
        if (best_row == 0)
            return;
        for (int i = 0; i < 9; i++)
            taken[best_row + i / 3 - 1][best_column + i % 3 - 1] = TRUE;
        SwVec3 shift = shift_at(ballot, best_row, best_column);
        add_step(steps, (SwPose){sw_vec3_add(guess.translation, shift), guess.rotation}, scan);
    }
}

SwFirstSteps sw_first_steps_find(SwSearch *search, SwSurfaceMap *map, const SwPreparedScan *first,
                                 const SwPreparedScan *second)
{
    const SwSweep still = {.n_knots = 1, .knots = {SW_POSE_IDENTITY}};
    double reach = REACH * first->voxel;
    sw_surface_map_reset(map);
    sw_surface_map_insert(map, &first->thinned, &still, first->voxel);
    sw_search_aim(search, map, &second->features[SW_FEATURE_PICKED], &still,
                  (SwGuess){SW_POSE_IDENTITY, reach, 0.3});
    SwFound near = sw_search_descend(search, SW_POSE_IDENTITY, SW_MATCH_FINE);
    SwFound best = sw_search_around(search, reach, 1, near);

    SwFirstSteps steps = {.weakest = near.fit.across};
    gboolean firm = best.fit.support >= FIRM_SUPPORT;
    if (firm)
        add_step(&steps, best.map_from_sensor, first);
    if (firm && sw_vec3_norm(best.map_from_sensor.translation) > first->voxel)
        return steps;

    /* Too few surfaces hold the shift, or those that do may be traffic at our own speed. So let
     * single points and the borders of paint vote. */
    SwVec3 along = near.fit.across;
    SwVec3 across = sw_vec3_normalize(sw_vec3_cross(sw_vec3(0, 0, 1), along)),
           up = sw_vec3_cross(along, across);
    SwPose level = near.map_from_sensor;
    level.translation = sw_vec3_scale(up, sw_vec3_dot(up, level.translation));
    Ballot ballot = {{sw_vec3_scale(along, first->voxel), sw_vec3_scale(across, first->voxel)}};
    add_step(&steps, level, first);
    for (int kind = SW_FEATURE_PAINT; kind >= SW_FEATURE_PICKED; kind--) {
        vote(&ballot, &first->features[kind], &second->features[kind], level, first->voxel);
        add_peaks(&steps, &ballot, level, first, firm ? 2 : PEAKS);
    }
    add_step(&steps, best.map_from_sensor, first);
    return steps;
}
