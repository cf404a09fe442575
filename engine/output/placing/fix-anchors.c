#include "output/placing/fix-anchors.h"

/* Seconds. The path is known only so far from a scan. */
#define LONGEST_GUESS 0.15

/* Seconds over which a receiver's error stays much the same, as its satellites and their echoes do.
 * All the fixes of that time are worth one. The poorer the receiver, the more of its error is the
 * atmosphere's and the orbits', which change more slowly still. */
#define STEADY_SECONDS 5
#define STEADY_SECONDS_PER_METRE 60

/* What all fixes of a short ride share only moves it. Its shape they still show as this many would.
 */
#define FEWEST_SHARES 6

typedef struct {
    const SwMapKeyframe *entry;
    const SwSweep *sweep;
} Scan;

static GArray *list_scans(const SwMap *map, int recording)
{
    GArray *scans = g_array_new(FALSE, FALSE, sizeof(Scan));
    for (guint place = 0; place < map->n_keyframes; place++) {
        const SwMapKeyframe *entry = &map->keyframes[map->order[place]];
        const GArray *sweeps = entry->keyframe->sweeps;
        for (guint i = 0; entry->keyframe->recording == recording && i < sweeps->len; i++) {
            Scan scan = {entry, &g_array_index(sweeps, SwSweep, i)};
            g_array_append_val(scans, scan);
        }
    }
    return scans;
}

static double start_of(const Scan *scan)
{
    return scan->sweep->time + (scan->sweep->n_knots > 1 ? scan->sweep->begin : 0);
}

static double end_of(const Scan *scan)
{
    return scan->sweep->time + (scan->sweep->n_knots > 1 ? scan->sweep->end : 0);
}

static SwPose pose_in(const Scan *scan, double time)
{
    const SwMapKeyframe *entry = scan->entry;
    SwSweep steady = sw_correction_steady(&entry->correction, entry->keyframe, scan->sweep);
    return sw_pose_compose(entry->map_from_keyframe, sw_sweep_pose_at(&steady, time - steady.time));
}

/* `scan` is the last that begins by `time`, and `next` may be NULL. */
static gboolean find_pose(const Scan *scan, const Scan *next, double time, SwPose *map_from_sensor)
{
    double end = end_of(scan);
    *map_from_sensor = pose_in(scan, MIN(time, end));
    if (scan->sweep->health == SW_HEALTH_LOST || time < start_of(scan))
        return FALSE;
    if (time <= end)
        return TRUE;
    if (!next || next->sweep->health == SW_HEALTH_LOST ||
        MIN(time - end, start_of(next) - time) > LONGEST_GUESS)
        return FALSE;
    *map_from_sensor = sw_pose_interpolate(*map_from_sensor, pose_in(next, start_of(next)),
                                           (time - end) / (start_of(next) - end));
    return TRUE;
}

/* A fix stands for the time to its nearer neighbour. */
static double find_share(const GArray *fixes, guint i, double duration)
{
    const SwFix *fix = &g_array_index(fixes, SwFix, i);
    double span = fmin(i > 0 ? fix->time - fix[-1].time : INFINITY,
                       i + 1 < fixes->len ? fix[1].time - fix->time : INFINITY);
    double steady = STEADY_SECONDS + STEADY_SECONDS_PER_METRE * fmin(fix->horizontal, 1);
    return fmin(span / fmin(steady, duration / FEWEST_SHARES), 1);
}

SwFixAnchors sw_fix_anchors_new(const SwMap *map, int recording, const SwGnssTrack *track,
                                const SwVec3 *places)
{
    SwFixAnchors fixes = {g_array_new(FALSE, FALSE, sizeof(SwAnchor)),
                          g_array_new(FALSE, FALSE, sizeof(double))};
    g_autoptr(GArray) scans = list_scans(map, recording);
    const Scan *all = (const Scan *)scans->data;
    for (guint i = 0, at = 0; scans->len > 0 && i < track->fixes->len; i++) {
        const SwFix *fix = &g_array_index(track->fixes, SwFix, i);
        while (at + 1 < scans->len && start_of(&all[at + 1]) <= fix->time)
            at++;
        SwPose map_from_sensor;
        if (isnan(places[i].x) || !find_pose(&all[at], at + 1 < scans->len ? &all[at + 1] : NULL,
                                             fix->time, &map_from_sensor))
            continue;
        const SwMapKeyframe *entry = all[at].entry;
        SwAnchor anchor = {
            entry->keyframe->id,
            sw_pose_between(entry->map_from_keyframe, map_from_sensor),
            places[i],
            fix->horizontal,
            fix->vertical,
            .is_fix = TRUE,
            .share = find_share(track->fixes, i, end_of(&all[scans->len - 1]) - start_of(all))};
        g_array_append_val(fixes.anchors, anchor);
        g_array_append_val(fixes.times, fix->time);
    }
    return fixes;
}

void sw_fix_anchors_clear(SwFixAnchors *fixes)
{
    g_clear_pointer(&fixes->anchors, g_array_unref);
    g_clear_pointer(&fixes->times, g_array_unref);
}
