#include "input/foreign.h"

#include "base/i18n.h"
#include "input/parsing/table.h"
#include "input/parsing/text.h"

#define CALIBRATION_ADVICE                                                                         \
    N_("is a sensor's calibration, and holds no points. Open the recording, and give this as its " \
       "calibration file")

/* A file is of a kind if it starts with `signature` and has `word` near its start. */
static const struct {
    const char *signature, *word, *description;
} kinds[] = {
    {"#ROSBAG", "", N_("is a ROS 1 bag older than version 2.0; convert it with “rosbag fix”")},
    {"PK\x03\x04", "", N_("is a ZIP archive; unpack it first")},
    {"\x1F\x8B\x08", "", N_("is a gzip archive; unpack it first")},
    {"BZh", "1AY&SY", N_("is a bzip2 archive; unpack it first")},
    {"\3757zXZ", "", N_("is an xz archive; unpack it first")},
    {"7z\xBC\xAF", "", N_("is a 7z archive; unpack it first")},
    {"ASTM-E57", "", N_("is an E57 file, which cannot be read; export its scans as PLY or LAS")},
    {"{", "beam_altitude_angles",
     N_("is an Ouster sensor's metadata, and holds no points. Open the capture that it belongs "
        "to")},
    {"{", "\"", N_("is a JSON document that holds no LiDAR data")},
    {"", "<vertCorrection_>", CALIBRATION_ADVICE},
    {"", "vert_correction:", CALIBRATION_ADVICE},
    {"Laser id", "Elevation", CALIBRATION_ADVICE},
    {"Channel", "Elevation", CALIBRATION_ADVICE},
    {"<?xml", "", N_("is an XML document that holds no LiDAR data")},
};

/* TUM's rows have 8 numbers, KITTI's 12, and a matrix ends with 0 0 0 1. */
static gboolean holds_poses(SwBytes text)
{
    double numbers[8];
    SwBytes row;
    guint rows = 0, count = 0;
    for (; rows < 5 && sw_table_next_data_row(&text, &row); rows++) {
        SwBytes after_name = row;
        sw_text_next_word(&after_name);
        count = sw_table_read_numbers(row, numbers, G_N_ELEMENTS(numbers));
        if (rows == 0 &&
            (count == 12 || (count == 0 && sw_table_read_numbers(after_name, NULL, 0) == 12)))
            return TRUE;
        if (count == 0)
            return FALSE;
    }
    double norm = 0;
    for (guint i = 4; count == 8 && i < 8; i++)
        norm += numbers[i] * numbers[i];
    return (norm > 0.999 && norm < 1.001) ||
           (rows == 4 && count == 4 && numbers[0] == 0 && numbers[1] == 0 && numbers[2] == 0 &&
            numbers[3] == 1);
}

const char *sw_foreign_describe(SwBytes head)
{
    g_autoptr(GString) decoded = sw_text_decode(head);
    SwBytes text = sw_bytes(decoded->str, decoded->len);
    if (head.size == 0)
        return _("is an empty file");
    for (gsize i = 0; i < G_N_ELEMENTS(kinds); i++)
        if (sw_bytes_start_with(text, kinds[i].signature) &&
            sw_bytes_contain(text, kinds[i].word) &&
            /* A KITTI scan may start with any byte, but is no text. */
            (strlen(kinds[i].signature) > 1 || !memchr(text.data, 0, text.size)))
            return _(kinds[i].description);
    return holds_poses(text) ? _("holds poses, not points") : NULL;
}

const char *sw_foreign_describe_unknown(SwBytes head)
{
    if (sw_text_needs_decoding(head) || !memchr(head.data, 0, head.size))
        return _("is text in an unknown format. A table of points needs a heading that names x, y "
                 "and z, or rows that start with them");
    return _("is in an unknown format. Scanweave reads captures (pcap, pcapng), ROS bags (.bag, "
             ".db3, .mcap), Livox files, and folders of PCD, PLY, LAS, KITTI or text scans");
}
