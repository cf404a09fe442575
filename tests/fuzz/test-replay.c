/* Runs each target on its kept inputs: seeds, which it must accept, and those that broke it. */
#include "targets.h"

#include "support/support.h"

static void test_target(gconstpointer data)
{
    const FuzzTarget *target = data;
    g_autofree char *folder =
        g_test_build_filename(G_TEST_DIST, "fuzz", "inputs", target->name, NULL);
    g_autoptr(GDir) directory = g_dir_open(folder, 0, NULL);
    guint seeds = 0;
    g_assert_nonnull(directory);
    for (const char *name; (name = g_dir_read_name(directory));) {
        g_autofree char *path = g_build_filename(folder, name, NULL), *content = NULL;
        gsize size = 0;
        g_test_message("%s", path);
        g_assert_true(g_file_get_contents(path, &content, &size, NULL));
        gboolean is_accepted = target->run(sw_bytes(content, size), target->detail);
        gboolean is_seed = g_str_has_prefix(name, "seed");
        g_assert_true(is_accepted || !is_seed);
        seeds += is_seed;
    }
    g_assert_cmpuint(seeds, >, 0);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    for (const FuzzTarget *target = fuzz_targets; target->name; target++) {
        g_autofree char *name = g_strconcat("/replay/", target->name, NULL);
        g_test_add_data_func(name, target, test_target);
    }
    return g_test_run();
}
