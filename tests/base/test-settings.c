#include "base/error.h"
#include "base/settings.h"
#include "support/support.h"

static void test_defaults_read_back(void)
{
    SwSettings settings = sw_settings_default();
    for (const SwSettingInfo *info = sw_setting_table; info->key; info++) {
        g_autofree char *value = sw_settings_format(&settings, info);
        g_assert_cmpstr(value, ==, info->initial);
    }
}

static void test_assignments(void)
{
    SwSettings settings = sw_settings_default();
    g_assert_true(sw_settings_assign(&settings, "input.stream=a=b", NULL));
    g_assert_true(sw_settings_assign(&settings, "loops.mode=off", NULL));
    g_assert_true(sw_settings_assign(&settings, "input.from=2.5", NULL));

    const char *wrong[] = {"",           "threads",        "nothing=1",      "threads=1.5",
                           "threads=-1", "input.from=nan", "input.from=2,5", "loops.mode=maybe"};
    for (guint i = 0; i < G_N_ELEMENTS(wrong); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_false(sw_settings_assign(&settings, wrong[i], &error));
        g_assert_error(error, SW_ERROR, SW_ERROR_ARGUMENT);
    }
    g_assert_cmpstr(settings.stream, ==, "a=b");
    g_assert_cmpint(settings.loops, ==, SW_LOOPS_OFF);
    g_assert_cmpfloat(settings.from, ==, 2.5);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/settings/defaults", test_defaults_read_back);
    g_test_add_func("/settings/assignments", test_assignments);
    return g_test_run();
}
