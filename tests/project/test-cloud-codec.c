#include "project/cloud-codec.h"
#include "support/support.h"

#define POINTS 20000

/* Turns of a spinner in a round yard. */
static void fill_yard(SwCloud *cloud, float intensity_step)
{
    SwRandom random = {1};
    for (int i = 0; i < POINTS; i++) {
        int turn = i / 1000;
        double angle = i * 2 * G_PI / 1000;
        double range = 25 + sw_random_normal(&random, 0.02);
        sw_cloud_append(cloud, (SwPoint){range * cos(angle), range * sin(angle), 0.2 * turn - 2,
                                         intensity_step * sw_random_index(&random, 100),
                                         0.0993F * (float)turn, 7});
    }
}

/* With a time of its own, each point keeps its place. */
static void number_points(SwCloud *cloud)
{
    for (guint i = 0; i < cloud->count; i++)
        cloud->time[i] = (float)i;
}

static SwPackedCloud round_trip(const SwCloud *cloud, double voxel, SwCloud *back)
{
    g_autoptr(SwCloudPacker) packer = sw_cloud_packer_new();
    SwPackedCloud packed = sw_cloud_pack(packer, cloud, voxel);
    g_assert_true(sw_cloud_unpack(packed.bytes, packed.size, cloud->count, back));
    g_assert_cmpuint(back->count, ==, cloud->count);
    return packed;
}

static void test_positions(void)
{
    static const double voxels_and_cells[][2] = {{0.05, 0.05}, {0.25, 0.25}, {1, 0.25}, {0, 0.008}};
    g_auto(SwCloud) cloud = {0};
    g_auto(SwCloud) back = {0};
    fill_yard(&cloud, 1);
    sw_cloud_append(&cloud, (SwPoint){-900, 900, 0});
    number_points(&cloud);
    for (gsize c = 0; c < G_N_ELEMENTS(voxels_and_cells); c++) {
        SwPackedCloud packed = round_trip(&cloud, voxels_and_cells[c][0], &back);
        for (guint i = 0; i < cloud.count; i++) {
            double limit = voxels_and_cells[c][1] / 32 + (i < POINTS ? 1e-5 : 2e-4);
            g_assert_cmpfloat_with_epsilon(back.x[i], cloud.x[i], limit);
            g_assert_cmpfloat_with_epsilon(back.y[i], cloud.y[i], limit);
            g_assert_cmpfloat_with_epsilon(back.z[i], cloud.z[i], limit);
            g_assert_true(back.x[i] >= packed.low.x && back.y[i] <= packed.high.y);
        }
    }
}

static void test_size(void)
{
    g_auto(SwCloud) cloud = {0};
    g_auto(SwCloud) back = {0};
    fill_yard(&cloud, 0.4F);
    g_assert_cmpuint(round_trip(&cloud, 0.2, &back).size, <, 3 * POINTS);
}

static void test_intensities(void)
{
    static const float steps_and_errors[][2] = {{0, 0},          {1, 0},        {661, 0},
                                                {-3, 0},         {2.55F, 0.5F}, {0.01F, 0.002F},
                                                {1e-9F, 4e-10F}, {1e27F, 1e22F}};
    for (gsize c = 0; c < G_N_ELEMENTS(steps_and_errors); c++) {
        g_auto(SwCloud) cloud = {0};
        g_auto(SwCloud) back = {0};
        fill_yard(&cloud, steps_and_errors[c][0]);
        number_points(&cloud);
        round_trip(&cloud, 0.2, &back);
        for (guint i = 0; i < cloud.count; i++)
            g_assert_cmpfloat(fabsf(back.intensity[i] - cloud.intensity[i]), <=,
                              steps_and_errors[c][1]);
    }
}

static void test_odd_clouds(void)
{
    g_auto(SwCloud) cloud = {0};
    g_auto(SwCloud) back = {0};
    round_trip(&cloud, 0.2, &back);
    sw_cloud_append(&cloud, (SwPoint){0});
    round_trip(&cloud, 0.2, &back);
    sw_cloud_append(&cloud, (SwPoint){1, 2, 3, NAN, -0.25F});
    sw_cloud_append(&cloud, (SwPoint){1, 2, 3, G_MAXFLOAT, INFINITY});
    sw_cloud_append(&cloud, (SwPoint){9e5F, NAN, INFINITY});
    round_trip(&cloud, 0.2, &back);
    g_assert_cmpfloat(back.intensity[1], ==, 0);
    g_assert_cmpfloat(back.time[1], ==, -0.25);
    g_assert_cmpfloat(back.intensity[2] + back.time[2], ==, 0);
    g_assert_cmpfloat_with_epsilon(back.x[3], 9e5, 0.2);
}

static void test_damage(void)
{
    g_auto(SwCloud) cloud = {0};
    g_auto(SwCloud) sound = {0};
    g_auto(SwCloud) back = {0};
    fill_yard(&cloud, 1);
    cloud.count = 500;
    g_autoptr(SwCloudPacker) packer = sw_cloud_packer_new();
    SwPackedCloud result = sw_cloud_pack(packer, &cloud, 0.2);
    const guint8 *packed = result.bytes;
    gsize size = result.size;
    g_assert_true(sw_cloud_unpack(packed, size, cloud.count, &sound));
    g_assert_false(sw_cloud_unpack(packed, size, cloud.count + 1, &back));
    g_assert_false(sw_cloud_unpack(packed, size, G_MAXUINT, &back));
    for (gsize at = 0; at < size; at++) {
        g_assert_false(sw_cloud_unpack(packed, at, cloud.count, &back));
        g_autofree guint8 *flipped = g_memdup2(packed, size);
        flipped[at] ^= 1 << at % 8;
        /* A few bits of a zstd frame mean nothing. */
        if (sw_cloud_unpack(flipped, size, cloud.count, &back))
            g_assert_cmpmem(back.x, 500 * sizeof(float), sound.x, 500 * sizeof(float));
        else
            g_assert_cmpuint(back.count, ==, 0);
    }
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/cloud-codec/positions", test_positions);
    g_test_add_func("/cloud-codec/size", test_size);
    g_test_add_func("/cloud-codec/intensities", test_intensities);
    g_test_add_func("/cloud-codec/odd-clouds", test_odd_clouds);
    g_test_add_func("/cloud-codec/damage", test_damage);
    return g_test_run();
}
