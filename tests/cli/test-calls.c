/* Help, wrong calls, unreadable inputs and unwritable outputs. */
#include "base/settings.h"
#include "config.h"
#include "program.h"

#include <glib/gstdio.h>

typedef struct {
    const char *words, *text;
} Case;

static void expect_all(const Case *cases, int status)
{
    for (; cases->words; cases++)
        sw_cli_expect(cases->words, status, cases->text);
}

static void test_help(void)
{
    static const Case cases[] = {
        {"--version", "scanweave-cli " SW_VERSION "\n"},
        {"--help", "  export "},
        {"map --help", "--no-loops"},
        {"export -h", "--voxel=M"},
        {"settings", "loops.mode=auto  (auto, review, off)"},
        {"--json settings", "\"input.max_range\""},
        {NULL},
    };
    expect_all(cases, 0);
}

static void test_lists_every_setting(void)
{
    g_autoptr(JsonNode) result = sw_cli_json("settings");
    for (guint i = 0; sw_setting_table[i].key; i++) {
        JsonObject *row = json_array_get_object_element(json_node_get_array(result), i);
        g_assert_cmpstr(json_object_get_string_member(row, "key"), ==, sw_setting_table[i].key);
    }
}

static void test_wrong_calls(void)
{
    static const Case cases[] = {
        {"", "A command is needed"},
        {"--fast", "--fast"},
        {"frobnicate", "frobnicate"},
        {"demo", "Usage: scanweave-cli demo"},
        {"demo -o demo.txt", ".pcap"},
        {"info", "missing"},
        {"info a b", "“b”"},
        {"map a", "-o"},
        {"map a -o", "-o"},
        {"map a -o p --fast", "--fast"},
        {"map a -o p --method guess", "guess"},
        {"map a -o p --threads many", "many"},
        {"map a -o p --from -1", "input.from"},
        {"map a -o p --set colour=red", "colour"},
        {"map a -o p --set input.max_range", "input.max_range"},
        {"map a -o p --resume --force", "only one"},
        {"loops p", "missing"},
        {"loops p shuffle", "shuffle"},
        {"loops p list 3", "“3”"},
        {"loops p accept", "missing"},
        {"loops p add 1", "missing"},
        {"loops p add 1 2 --exact", "needs a --guess"},
        {"loops p add 1 2 --guess 1,2,nan", "1,2,nan"},
        {"loops p add 1 2 --guess 1,2,3,0,0,0,0", "QW"},
        {"loops p find --preview", "belong to"},
        {"loops p reject 1x", "1x"},
        {"undo", "missing"},
        {"export p", "-o"},
        {"export p -o map.xyz", ".ply, .las"},
        {"export p -o map.ply --voxel fine", "fine"},
        {"export p -o map.ply --voxel -1", "voxel"},
        {"export p -o map.ply --voxel nan", "voxel"},
        {"eval a", "missing"},
        {NULL},
    };
    expect_all(cases, 2);
    g_assert_false(sw_cli_exists("p"));
}

static void test_unreadable_inputs(void)
{
    static const Case cases[] = {
        {"info 'Straße 1.pcap'", "Straße 1.pcap: "},
        {"info junk", "junk: "},
        {"info gone.scanweave", "gone.scanweave: "},
        {"map gone.pcap -o p", "gone.pcap: "},
        {"map junk -o p", "junk: "},
        {"loops junk list", "junk: "},
        {"undo gone", "gone: "},
        {"export junk -o map.ply", "junk: "},
        {"eval gone junk", "gone: "},
        {"eval early.tum junk", "junk: "},
        {"eval early.tum late.tum", "late.tum: has fewer than three"},
        {"eval early.tum one.kitti", "one.kitti: has no times"},
        {NULL},
    };
    sw_cli_write("junk", "This is neither a recording nor a project.\n");
    sw_cli_write("early.tum", "0 0 0 0 0 0 0 1\n1 0 0 0 0 0 0 1\n2 0 0 0 0 0 0 1\n");
    sw_cli_write("late.tum", "7 0 0 0 0 0 0 1\n8 0 0 0 0 0 0 1\n9 0 0 0 0 0 0 1\n");
    sw_cli_write("one.kitti", "1 0 0 0 0 1 0 0 0 0 1 0\n");
    expect_all(cases, 1);
    g_assert_false(sw_cli_exists("p") || sw_cli_exists("gone") || sw_cli_exists("map.ply"));
}

static void test_unwritable_outputs(void)
{
    static const Case cases[] = {
        {"demo -o gone/demo.pcap", "gone/demo.pcap: "},
        {"demo -o mine.pcap", "--force"},
        {"demo -o street/", "--force"},
        {"map street/scans -o gone/p", "gone/p: "},
        {"map street/scans -o folder.ply --force", "folder.ply: "},
        {"export p.ply -o gone/map.las", "gone/map.las: cannot be written: No such file"},
        {"export p.ply -o mine.pcap/map.tum", "Not a directory"},
        {"export p.ply -o folder.ply", "not an ordinary file"},
        {"export p.ply -o ./p.ply", "is a project"},
        {"export p.ply -o other.las", "is a project"},
        {NULL},
    };
    g_autofree char *folder = sw_test_path("folder.ply");
    g_assert_no_errno(g_mkdir(folder, 0700));
    sw_cli_write("mine.pcap", "a day's work");
    sw_cli_write_street(0.5);
    sw_cli_expect("map street/scans -o p.ply", 0, "Keyframes");
    sw_cli_expect("map street/scans -o other.las", 0, "Keyframes");
    expect_all(cases, 1);
    g_assert_cmpfloat(sw_cli_number("info p.ply", "scans"), ==, 5);
}

static void test_overwrites_only_by_force(void)
{
    sw_cli_write_street(1);
    g_assert_cmpfloat(sw_cli_number("map street/scans -o p.scanweave", "scans"), ==, 10);
    g_autoptr(GBytes) before = sw_cli_read("p.scanweave");
    sw_cli_expect("map street/scans -o p.scanweave", 1, "--force");
    sw_cli_expect("map gone.pcap -o p.scanweave --force", 1, "gone.pcap");
    g_autoptr(GBytes) after = sw_cli_read("p.scanweave");
    g_assert_true(g_bytes_equal(before, after));

    const char *again = "map street/scans -o p.scanweave --force --from 0.25 --to 0.75";
    g_assert_cmpfloat(sw_cli_number(again, "scans"), ==, 5);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/calls/help", test_help);
    g_test_add_func("/calls/lists-every-setting", test_lists_every_setting);
    g_test_add_func("/calls/wrong-calls", test_wrong_calls);
    g_test_add_func("/calls/unreadable-inputs", test_unreadable_inputs);
    g_test_add_func("/calls/unwritable-outputs", test_unwritable_outputs);
    g_test_add_func("/calls/overwrites-only-by-force", test_overwrites_only_by_force);
    return g_test_run();
}
