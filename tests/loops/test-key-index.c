#include "loops/key-index.h"
#include "support/support.h"

#define KEYS 10000

static void draw_key(int id, double noise, float key[SW_DESCRIPTOR_KEY_SIZE])
{
    SwRandom random = {id};
    for (int i = 0; i < SW_DESCRIPTOR_KEY_SIZE; i++)
        key[i] = (float)(sw_random_uniform(&random, 0, 1) + sw_random_normal(&random, noise));
}

static void test_finds_by_reading_few(void)
{
    g_autoptr(SwKeyIndex) index = sw_key_index_new();
    float key[SW_DESCRIPTOR_KEY_SIZE];
    for (int id = 0; id < KEYS; id++) {
        draw_key(id, 0, key);
        sw_key_index_add(index, key);
    }
    int found = 0;
    for (int id = 1; id < KEYS; id += KEYS / 100) {
        draw_key(id, 0.05, key);
        g_autoptr(GArray) nearest = sw_key_index_search(index, key, KEYS);
        found += g_array_index(nearest, int, 0) == id;
        g_assert_cmpuint(nearest->len, <, KEYS / 10);

        g_autoptr(GArray) earlier = sw_key_index_search(index, key, id - 1);
        for (guint i = 0; i < earlier->len; i++)
            g_assert_cmpint(g_array_index(earlier, int, i), <, id);
    }
    g_assert_cmpint(found, >=, 98);
}

static void test_equal_keys(void)
{
    g_autoptr(SwKeyIndex) index = sw_key_index_new();
    const float same[SW_DESCRIPTOR_KEY_SIZE] = {0}, other[SW_DESCRIPTOR_KEY_SIZE] = {1};
    for (int id = 0; id < 100; id++)
        sw_key_index_add(index, same);
    sw_key_index_add(index, other);
    g_autoptr(GArray) nearest = sw_key_index_search(index, other, 100);
    g_assert_cmpint(g_array_index(nearest, int, 0), ==, 100);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/key-index/finds-by-reading-few", test_finds_by_reading_few);
    g_test_add_func("/key-index/equal-keys", test_equal_keys);
    return g_test_run();
}
