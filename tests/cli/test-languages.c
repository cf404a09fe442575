/* What changes with the user's language and way of writing numbers, and what must not. */
#include "program.h"

static const char *const calls[] = {
    "info street/scans --json", "info site --json", "loops site list --json",
    "georeference site --json", "settings --json",  "loops site add 0 2 --preview --json",
};

static char *run(const char *words)
{
    g_autoptr(GSubprocess) process = sw_cli_start(words);
    return sw_cli_finish(process, 0);
}

static void make_site(void)
{
    sw_cli_write_street(1.5);
    sw_cli_expect("map street/scans -o site --set keyframe.spacing=2.5", 0, "");
    sw_cli_expect("loops site add 0 2", 0, "");
    sw_cli_write("points.csv", "东门,500000.5,5400000,10,0,0,0\nBrücke,500005,5400000,10\n");
    sw_cli_expect("georeference site --csv points.csv", 0, "");
}

static void test_same_for_programs(void)
{
    static const char *const exports[] = {"out.ply --ascii --voxel 0.5", "out.tum", "out.kitti",
                                          "out.g2o"};
    if (!sw_cli_speak("de"))
        return;
    make_site();
    sw_cli_expect("georeference site", 0, "500000,500");
    for (gsize i = 0; i < G_N_ELEMENTS(calls); i++) {
        sw_cli_speak("de");
        g_autofree char *german = run(calls[i]);
        sw_cli_speak(NULL);
        g_autofree char *plain = run(calls[i]);
        g_assert_cmpstr(german, ==, plain);
    }
    sw_cli_expect("info site --json", 0, "\"unknown\"");
    for (gsize i = 0; i < G_N_ELEMENTS(exports); i++) {
        g_autofree char *words = g_strconcat("export site -o ", exports[i], NULL);
        g_autofree char *name = g_strndup(exports[i], strcspn(exports[i], " "));
        sw_cli_speak("de");
        g_free(run(words));
        g_autoptr(GBytes) german = sw_cli_read(name);
        sw_cli_speak(NULL);
        g_free(run(words));
        g_autoptr(GBytes) plain = sw_cli_read(name);
        g_assert_true(g_bytes_equal(german, plain));
    }
}

/* Of the terminal's places, up to `end`. All that is wide here is Chinese. */
static int count_places(const char *text, const char *end)
{
    int places = 0;
    for (; text < end; text = g_utf8_next_char(text))
        places += g_utf8_get_char(text) >= 0x3000 ? 2 : 1;
    return places;
}

static void test_columns_line_up(void)
{
    make_site();
    if (!sw_cli_speak("zh_CN"))
        return;
    g_autofree char *summary = run("info street/scans"), *points = run("georeference site");
    sw_cli_speak(NULL);
    g_assert_null(strstr(summary, "Recording"));
    g_auto(GStrv) lines = g_strsplit(g_strchomp(summary), "\n", -1);
    int start = count_places(lines[0], strstr(lines[0], "street"));
    for (GStrv line = lines; *line; line++) {
        const char *gap = strstr(*line, "  ");
        g_assert_cmpint(count_places(*line, gap + strspn(gap, " ")), ==, start);
    }
    g_auto(GStrv) rows = g_strsplit(strstr(g_strchomp(points), "\n\n") + 2, "\n", -1);
    g_assert_cmpuint(g_strv_length(rows), ==, 3);
    for (GStrv row = rows; *row; row++)
        g_assert_cmpint(count_places(*row, strchr(*row, 0)), ==,
                        count_places(*rows, strchr(*rows, 0)));
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/languages/same-for-programs", test_same_for_programs);
    g_test_add_func("/languages/columns-line-up", test_columns_line_up);
    return g_test_run();
}
