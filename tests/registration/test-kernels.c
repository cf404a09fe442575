/* Holds each vector kernel to the plain one, and the plain one to double-precision geometry. */
#include "registration/sweep.h"
#include "support/support.h"

#define POINTS 1003 /* fills no whole number of registers */
#define BLOCKS 20

static SwSweep random_sweep(SwRandom *random, int n_knots)
{
    SwSweep sweep = {.end = 0.1, .n_knots = n_knots, .knots = {sw_test_random_pose(random, 3, 2)}};
    for (int i = 1; i < n_knots; i++)
        sweep.knots[i] = sw_pose_compose(sweep.knots[i - 1], sw_test_random_pose(random, 1, 0.1));
    return sweep;
}

static SwCloud *random_cloud(SwRandom *random)
{
    SwCloud *cloud = sw_cloud_new();
    for (int i = 0; i < POINTS; i++) {
        SwVec3 at = sw_test_random_vec3(random, 40);
        sw_cloud_append(cloud, (SwPoint){at.x, at.y, at.z, 0, sw_random_uniform(random, 0, 0.1)});
    }
    return cloud;
}

static void test_deskew(gconstpointer data)
{
    const SwKernels *kernels = data;
    SwRandom random = {1};
    g_autoptr(SwCloud) cloud = random_cloud(&random);
    for (int n_knots = 1; n_knots <= SW_SWEEP_MAX_KNOTS; n_knots++) {
        SwSweep sweep = random_sweep(&random, n_knots);
        SwSegment segments[SW_SWEEP_MAX_KNOTS - 1];
        g_auto(SwCloud) moved = {0}, plain = {0};
        sw_cloud_copy(&moved, cloud);
        sw_cloud_copy(&plain, cloud);
        kernels->deskew(segments, sw_sweep_segments(&sweep, segments), cloud, &moved);
        sw_kernels_1.deskew(segments, sw_sweep_segments(&sweep, segments), cloud, &plain);
        for (guint i = 0; i < POINTS; i++) {
            SwVec3 exact = sw_pose_apply(sw_sweep_pose_at(&sweep, cloud->time[i]),
                                         sw_cloud_position(cloud, i));
            g_assert_cmpfloat(sw_vec3_distance(sw_cloud_position(&moved, i), exact), <, 2e-4);
            g_assert_cmpfloat(
                sw_vec3_distance(sw_cloud_position(&moved, i), sw_cloud_position(&plain, i)), ==,
                0);
        }
    }
}

static void test_locate(gconstpointer data)
{
    const SwKernels *kernels = data;
    SwRandom random = {2};
    g_autoptr(SwCloud) cloud = random_cloud(&random);
    SwVoxelKey keys[POINTS + SW_CLOUD_PADDING];
    kernels->locate(cloud, 0, POINTS, &(SwGrid){4, {8, -4000, 0}, 20, 50}, keys);
    for (guint i = 0; i < POINTS; i++) {
        SwVec3 at = sw_cloud_position(cloud, i), shifted = sw_vec3_add(at, sw_vec3(2, -1000, 0));
        gboolean in_range = sw_vec3_norm(at) >= 20 && sw_vec3_norm(at) <= 50;
        g_assert_cmpuint(keys[i], ==, in_range ? sw_voxel_key_at(shifted, 4) : SW_OUT_OF_RANGE);
        if (in_range)
            g_assert_cmpuint(sw_voxel_key_parent(keys[i]), ==, sw_voxel_key_at(shifted, 2));
    }
}

static void test_bound(gconstpointer data)
{
    const SwKernels *kernels = data;
    float values[40 + SW_CLOUD_PADDING], span[2];
    for (guint i = 0; i < G_N_ELEMENTS(values); i++)
        values[i] = (float)i + 5;
    for (guint count = 1; count <= 40; count++) {
        kernels->bound(values, count, span);
        g_assert_cmpfloat(span[0], ==, 5);
        g_assert_cmpfloat(span[1], ==, count + 4);
    }
}

/* Rows that `sweep` misses by up to 5 cm, and whose weights are hardly robust. */
static void random_rows(SwRandom *random, const SwSweep *sweep, SwResidualBlock *blocks)
{
    for (int row = 0; row < BLOCKS * SW_RESIDUAL_BLOCK; row++) {
        SwResidualBlock *block = &blocks[row / SW_RESIDUAL_BLOCK];
        int i = row % SW_RESIDUAL_BLOCK;
        SwVec3 at = sw_test_random_vec3(random, 10);
        SwVec3 normal = sw_vec3_normalize(sw_test_random_vec3(random, 1));
        block->time[i] = sw_random_uniform(random, 0, 0.1);
        block->x[i] = at.x, block->y[i] = at.y, block->z[i] = at.z;
        block->nx[i] = normal.x, block->ny[i] = normal.y, block->nz[i] = normal.z;
        SwVec3 placed = sw_pose_apply(sw_sweep_pose_at(sweep, block->time[i]), at);
        block->offset[i] = sw_vec3_dot(normal, placed) + sw_random_uniform(random, -0.05, 0.05);
        block->weight[i] = 1;
        block->tolerance[i] = 1e4F;
    }
}

static SwSegmentSums sum(const SwKernels *kernels, const SwSweep *sweep,
                         const SwResidualBlock *blocks, SwResidualOptions options)
{
    SwSegment segments[SW_SWEEP_MAX_KNOTS - 1];
    SwSegmentSums sums;
    sw_sweep_segments(sweep, segments);
    kernels->sum_residuals(segments, blocks, BLOCKS, &options, &sums);
    return sums;
}

static void test_sum_residuals(gconstpointer data)
{
    SwRandom random = {3};
    SwSweep sweep = random_sweep(&random, 2);
    SwResidualBlock blocks[BLOCKS];
    random_rows(&random, &sweep, blocks);
    for (int i = 0; i < BLOCKS * SW_RESIDUAL_BLOCK; i++)
        blocks[i / SW_RESIDUAL_BLOCK].tolerance[i % SW_RESIDUAL_BLOCK] = 1e-3F;
    const SwResidualOptions options = {1e-3F, {0.6F, 0.8F, 0}};
    SwSegmentSums wide = sum(data, &sweep, blocks, options);
    SwSegmentSums plain = sum(&sw_kernels_1, &sweep, blocks, options);
    g_assert_cmpmem(&wide, sizeof wide, &plain, sizeof plain);
}

static double cost(const SwSweep *sweep, const SwResidualBlock *blocks)
{
    double total = 0;
    for (int row = 0; row < BLOCKS * SW_RESIDUAL_BLOCK; row++) {
        const SwResidualBlock *b = &blocks[row / SW_RESIDUAL_BLOCK];
        int i = row % SW_RESIDUAL_BLOCK;
        SwVec3 placed =
            sw_pose_apply(sw_sweep_pose_at(sweep, b->time[i]), sw_vec3(b->x[i], b->y[i], b->z[i]));
        total +=
            pow(sw_vec3_dot(sw_vec3(b->nx[i], b->ny[i], b->nz[i]), placed) - b->offset[i], 2) / 2;
    }
    return total;
}

static void test_gradient_matches_numeric(void)
{
    SwRandom random = {4};
    SwSweep sweep = random_sweep(&random, 2);
    sweep.knots[1].rotation = sweep.knots[0].rotation; /* the kernel is exact for small turns */
    SwResidualBlock blocks[BLOCKS];
    random_rows(&random, &sweep, blocks);
    SwSegmentSums sums = sum(&sw_kernels_1, &sweep, blocks, (SwResidualOptions){0});
    for (int i = 0; i < 12; i++) {
        double change[6] = {0};
        change[i % 6] = 1e-7;
        SwSweep nudged = sweep;
        SwPose *knot = &nudged.knots[i / 6];
        knot->translation =
            sw_vec3_add(knot->translation, sw_vec3(change[0], change[1], change[2]));
        knot->rotation =
            sw_quat_multiply(sw_quat_exp(sw_vec3(change[3], change[4], change[5])), knot->rotation);
        double numeric = (cost(&nudged, blocks) - cost(&sweep, blocks)) / 1e-7;
        g_assert_cmpfloat_with_epsilon(sums.gradient[i / 6][i % 6], numeric, 2e-3);
    }
}

static void add_for(const SwKernels *kernels, const char *name, GTestDataFunc test)
{
    g_autofree char *path = g_strdup_printf("/kernels/%s/%s", kernels->name, name);
    g_test_add_data_func(path, kernels, test);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/kernels/plain/gradient", test_gradient_matches_numeric);
    for (const SwKernels *const *kernels = sw_kernels_available(); *kernels; kernels++) {
        add_for(*kernels, "deskew", test_deskew);
        add_for(*kernels, "locate", test_locate);
        add_for(*kernels, "bound", test_bound);
        if (*kernels != &sw_kernels_1)
            add_for(*kernels, "sum-residuals", test_sum_residuals);
    }
    return g_test_run();
}
