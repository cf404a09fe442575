#include "input/gnss/track.h"

#include "base/sort.h"

#define SHORTEST_INTERVAL 0.08 /* seconds */
#define LEAST_DEVIATION 0.005  /* metres; no moving antenna is known better */
#define MOST_DEVIATION 1000
#define MOST_HEIGHT 1e5
#define LATEST_TIME 1e12

SwGnssTrack *sw_gnss_track_new(const char *name, SwHeights heights)
{
    SwGnssTrack *track = g_new(SwGnssTrack, 1);
    *track = (SwGnssTrack){g_utf8_make_valid(name, -1), g_array_new(FALSE, FALSE, sizeof(SwFix)),
                           heights, .warnings = g_ptr_array_new_with_free_func(g_free)};
    return track;
}

void sw_gnss_track_free(SwGnssTrack *track)
{
    if (!track)
        return;
    g_free(track->name);
    g_array_unref(track->fixes);
    g_ptr_array_unref(track->warnings);
    g_free(track);
}

void sw_gnss_track_add(SwGnssTrack *track, SwFix fix)
{
    /* Receivers without a fix write zeros. */
    if (!isfinite(fix.time) || !(fabs(fix.latitude) <= 90 && fabs(fix.longitude) <= 360) ||
        (fix.latitude == 0 && fix.longitude == 0) || fix.horizontal > MOST_DEVIATION)
        return;
    fix.longitude = remainder(fix.longitude, 360);
    fix.horizontal =
        fix.horizontal > 0 ? MAX(fix.horizontal, LEAST_DEVIATION) : SW_PLAIN_FIX_DEVIATION;
    fix.vertical = fix.vertical > 0 ? CLAMP(fix.vertical, LEAST_DEVIATION, MOST_DEVIATION)
                                    : SW_VERTICAL_DILUTION * fix.horizontal;
    if (!(fabs(fix.height) < MOST_HEIGHT))
        fix.height = fix.vertical = 0;
    g_array_append_val(track->fixes, fix);
}

static int compare_times(gconstpointer a, gconstpointer b)
{
    return sw_compare_doubles(&((const SwFix *)a)->time, &((const SwFix *)b)->time);
}

void sw_gnss_track_tidy(SwGnssTrack *track)
{
    g_array_sort(track->fixes, compare_times);
    SwFix *fixes = (SwFix *)track->fixes->data;
    guint kept = 0;
    gboolean has_heights = FALSE;
    for (guint i = 0; i < track->fixes->len; i++) {
        if (fabs(fixes[i].time) > LATEST_TIME ||
            (kept > 0 && fixes[i].time < fixes[kept - 1].time + SHORTEST_INTERVAL))
            continue;
        has_heights |= fixes[i].vertical > 0;
        fixes[kept++] = fixes[i];
    }
    g_array_set_size(track->fixes, kept);
    if (!has_heights)
        track->heights = SW_HEIGHTS_NONE;
}

double sw_gnss_track_get_accuracy(const SwGnssTrack *track)
{
    guint count = track->fixes->len;
    g_autofree double *deviations = g_new(double, count);
    for (guint i = 0; i < count; i++)
        deviations[i] = g_array_index(track->fixes, SwFix, i).horizontal;
    return count > 0 ? sw_median(deviations, count) : INFINITY;
}
