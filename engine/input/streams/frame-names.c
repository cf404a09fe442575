#include "input/streams/frame-names.h"

/* Whether a word of the name, between slashes, underscores or hyphens, starts with one of these. */
static gboolean has_word(const char *frame, const char *const *starts, gboolean must_be_whole)
{
    g_autofree char *lower = g_ascii_strdown(frame, -1);
    g_auto(GStrv) words = g_strsplit_set(lower, "/_-", -1);
    for (char **word = words; *word; word++)
        for (const char *const *start = starts; *start; start++)
            if (must_be_whole ? g_str_equal(*word, *start) : g_str_has_prefix(*word, *start))
                return TRUE;
    return FALSE;
}

/* "init" is for the "camera_init" of LOAM and its heirs. */
gboolean sw_frame_is_named_for_world(const char *frame)
{
    static const char *const words[] = {"odom",  "odometry", "map",  "world", "global",
                                        "earth", "utm",      "init", NULL};
    return has_word(frame, words, TRUE);
}

gboolean sw_frame_is_named_for_vehicle(const char *frame)
{
    static const char *const words[] = {"base", "body", "vehicle", "chassis", NULL};
    return has_word(frame, words, TRUE) && !sw_frame_is_named_for_lidar(frame);
}

gboolean sw_frame_is_named_for_lidar(const char *frame)
{
    static const char *const starts[] = {"lidar",  "velo",     "vlp",     "vls",       "hdl",
                                         "os",     "ouster",   "hesai",   "pandar",    "livox",
                                         "mid360", "unilidar", "rslidar", "robosense", NULL};
    return has_word(frame, starts, FALSE);
}
