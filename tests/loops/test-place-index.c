#include "loops/place-index.h"
#include "support/support.h"

/* While the map grows and moves and the radius changes, the index agrees with a look at all. */
static void test_matches_full_search(void)
{
    SwRandom random = {3};
    g_autoptr(SwPlaceIndex) index = sw_place_index_new();
    g_autoptr(GArray) poses = g_array_new(FALSE, FALSE, sizeof(SwPose));
    guint total = 0;
    for (int step = 0; step < 400; step++) {
        SwPose pose = sw_test_random_pose(&random, 50, 1);
        g_array_append_val(poses, pose);
        if (step % 7 == 0)
            g_array_index(poses, SwPose, sw_random_index(&random, poses->len)).translation.x += 20;
        double radius = step % 50 == 0 ? 2 : sw_random_uniform(&random, 15, 25);

        g_autoptr(GArray) near = sw_place_index_near(index, poses, pose.translation, radius);
        guint count = 0;
        for (guint i = 0; i < poses->len; i++) {
            SwVec3 position = g_array_index(poses, SwPose, i).translation;
            if (sw_vec3_distance(position, pose.translation) > radius)
                continue;
            g_assert_cmpuint(count, <, near->len);
            g_assert_cmpint(g_array_index(near, int, count++), ==, i);
        }
        g_assert_cmpuint(near->len, ==, count);
        total += count;
    }
    g_assert_cmpuint(total, >, 1000);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/place-index/matches-full-search", test_matches_full_search);
    return g_test_run();
}
