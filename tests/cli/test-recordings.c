/* The default settings on real recordings, held to their reference paths. */
#include "program.h"

typedef struct {
    const char *name;
    double ate;     /* at most, in metres */
    gboolean loops; /* whether it comes back to a place */
    gboolean
        is_thin; /* whether it has stretches of so few points that the verdict may be "check" */
} Recording;

/* Into scans/ and truth.tum. FALSE, and the test is marked as skipped, if that cannot be done. */
static gboolean unpack(const char *name)
{
    const char *python = g_getenv("SCANWEAVE_PYTHON");
    if (!python || !*python) {
        g_test_skip("needs SCANWEAVE_PYTHON, a Python with tests/requirements.txt");
        return FALSE;
    }
    g_autofree char *script = sw_test_data("recordings/unpack.py"), *folder = sw_test_path(".");
    if (!script)
        return FALSE;
    g_autoptr(GSubprocess) process =
        g_subprocess_new(G_SUBPROCESS_FLAGS_NONE, NULL, python, script, name, folder, NULL);
    g_assert_true(process && g_subprocess_wait_check(process, NULL, NULL));
    return TRUE;
}

static double map_and_score(const char *options)
{
    g_autofree char *map = g_strconcat("map scans -o real.scanweave --force ", options, NULL);
    sw_cli_expect(map, 0, "Keyframes");
    sw_cli_expect("export real.scanweave -o real.tum", 0, "Poses");
    return sw_cli_number("eval truth.tum real.tum", "ate_m");
}

static void test_whole(gconstpointer data)
{
    const Recording *recording = data;
    if (!unpack(recording->name))
        return;
    g_assert_cmpfloat(map_and_score(""), <=, recording->ate);

    g_autoptr(JsonNode) summary = sw_cli_json("info real.scanweave");
    JsonObject *object = json_node_get_object(summary);
    JsonObject *loops = json_object_get_object_member(object, "loops");
    g_assert_cmpint(json_object_get_int_member(loops, "accepted") > 0, ==, recording->loops);

    const char *verdict = json_object_get_string_member(object, "verdict");
    g_assert_true(g_str_equal(verdict, "sound") ||
                  (recording->is_thin && g_str_equal(verdict, "check")));
    double good =
        json_object_get_double_member(json_object_get_object_member(object, "health"), "good");
    g_assert_cmpfloat(good / json_object_get_double_member(object, "scans"), >, 0.97);
}

/* Sparse keyframes track as well from a start at a wrong speed as from the right one. */
static void test_starts(void)
{
    static const char *const stretches[] = {"--from 23.4 --to 34", "--from 134.4 --to 145",
                                            "--from 152.8 --to 163"};
    if (!unpack("nclt"))
        return;
    for (gsize i = 0; i < G_N_ELEMENTS(stretches); i++)
        g_assert_cmpfloat(map_and_score(stretches[i]), <, 0.07);
}

static void test_given_poses(void)
{
    if (!unpack("riverside"))
        return;
    sw_cli_expect("info scans", 0, "truth.tum");
    g_assert_cmpfloat(map_and_score("--poses truth.tum --method given"), <, 1e-5);

    /* Two steps of the reference are wrong, by 1 to 3 m. */
    sw_cli_expect("info real.scanweave --json", 0, "\"broken\"");
    g_assert_cmpfloat(map_and_score("--poses truth.tum"), <, 2);
    sw_cli_expect("info real.scanweave --json", 0, "\"sound\"");
}

int main(int argc, char **argv)
{
    static const Recording recordings[] = {
        {"kitti00", 0.33},       {"kitti01", 0.08},          {"nclt", 0.9, TRUE, TRUE},
        {"vlp16-loop", 2, TRUE}, {"livox-loop", 0.06, TRUE}, {"riverside", 2},
    };
    sw_test_init(&argc, &argv);
    for (gsize i = 0; i < G_N_ELEMENTS(recordings); i++) {
        g_autofree char *path = g_strconcat("/recordings/", recordings[i].name, NULL);
        g_test_add_data_func(path, &recordings[i], test_whole);
    }
    g_test_add_func("/recordings/starts", test_starts);
    g_test_add_func("/recordings/given-poses", test_given_poses);
    return g_test_run();
}
