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

static gsize round_trip(const SwCloud *cloud, double voxel, SwCloud *back)
{
    g_autoptr(SwCloudPacker) packer = sw_cloud_packer_new();
    gsize size;
    const guint8 *bytes = sw_cloud_pack(packer, cloud, voxel, &size);
    g_assert_true(sw_cloud_unpack(bytes, size, cloud->count, back));
    g_assert_cmpuint(back->count, ==, cloud->count);
    return size;
}

static void test_positions(void)
{
    static const double voxels_and_steps[][2] = {{0.05, 0.001}, {1, 0.004}, {0, 0.0005}};
    g_auto(SwCloud) cloud = {0};
    g_auto(SwCloud) back = {0};
    fill_yard(&cloud, 1);
    sw_cloud_append(&cloud, (SwPoint){-900, 900, 0});
    for (gsize c = 0; c < G_N_ELEMENTS(voxels_and_steps); c++) {
        gsize size = round_trip(&cloud, voxels_and_steps[c][0], &back);
        g_assert_cmpuint(size, <, 5 * POINTS);
        for (guint i = 0; i < cloud.count; i++) {
            double limit = voxels_and_steps[c][1] / 2 + (i < POINTS ? 1e-5 : 2e-4);
            g_assert_cmpfloat_with_epsilon(back.x[i], cloud.x[i], limit);
            g_assert_cmpfloat_with_epsilon(back.y[i], cloud.y[i], limit);
            g_assert_cmpfloat_with_epsilon(back.z[i], cloud.z[i], limit);
            g_assert_cmpfloat(back.time[i], ==, cloud.time[i]);
        }
    }
}

static void test_intensities(void)
{
    static const float steps[] = {0, 1, 661, -3, 0.01F, 1e-9F, 1e30F};
    for (gsize c = 0; c < G_N_ELEMENTS(steps); c++) {
        g_auto(SwCloud) cloud = {0};
        g_auto(SwCloud) back = {0};
        fill_yard(&cloud, steps[c]);
        round_trip(&cloud, 0.2, &back);
        double share = c < 4 ? 0 : 0x1p-11;
        for (guint i = 0; i < cloud.count; i++)
            g_assert_cmpfloat(fabsf(back.intensity[i] - cloud.intensity[i]), <=,
                              share * fabsf(cloud.intensity[i]));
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
    round_trip(&cloud, 0.2, &back);
    g_assert_cmpfloat(back.intensity[1], ==, 0);
    g_assert_cmpfloat(back.time[1], ==, -0.25);
    g_assert_cmpfloat(back.intensity[2] + back.time[2], ==, 0);
}

static void test_damage(void)
{
    g_auto(SwCloud) cloud = {0};
    g_auto(SwCloud) sound = {0};
    g_auto(SwCloud) back = {0};
    fill_yard(&cloud, 1);
    cloud.count = 500;
    g_autoptr(SwCloudPacker) packer = sw_cloud_packer_new();
    gsize size;
    const guint8 *packed = sw_cloud_pack(packer, &cloud, 0.2, &size);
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
    g_test_add_func("/cloud-codec/intensities", test_intensities);
    g_test_add_func("/cloud-codec/odd-clouds", test_odd_clouds);
    g_test_add_func("/cloud-codec/damage", test_damage);
    return g_test_run();
}
