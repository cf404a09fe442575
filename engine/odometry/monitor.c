#include "odometry/monitor.h"

#include "odometry/relocation.h"

/* Across a gap, a search is worth its time from this contradiction on. Between scans that adjoin,
 * an error that matters soon grows past SW_CONTRADICTION. */
#define SUSPICION 0.09

/* Where a search finds no better pose, a contradiction is put down to heavy traffic: so much for
 * each time that the pose outdoes all others, up to a limit. */
#define TRAFFIC_PER_LEAD 0.14
#define MOST_TRAFFIC 0.35

#define USUAL_TRAFFIC 0.2 /* the contradiction that a busy motorway gives a right step */

#define SEARCH_INTERVAL 0.5 /* seconds for which a search's outcome stands, if scans adjoin */

/* After so long a loss a method's pose is a guess, and so many places must hold it every way. */
#define LONG_LOSS_SCANS 3
#define LONG_LOSS_SECONDS 1.0
#define GUESS_SUPPORT 2

/* With less, the check has too little to go by, and a step is weak. Across a gap it takes more,
 * since nothing else ties the two scans together. */
#define LEAST_COINCIDING 0.03
#define THIN_COINCIDING 0.3
#define THIN_SUPPORT 2.5
#define NO_SUPPORT 0.1

#define CONVINCING 0.15 /* the share of the probes that must coincide to end a loss */

void sw_monitor_clear(SwMonitor *monitor)
{
    sw_cloud_clear(&monitor->scratch);
}

/* Whether the method has had to do without the scene for long, so that its pose needs proof. */
static gboolean is_guess(const SwMonitor *monitor, const SwTrackedScan *tracked)
{
    const SwTrackedScan *newest = monitor->references.scans[monitor->references.count - 1];
    gboolean is_late = tracked->scan.time > newest->scan.time + LONG_LOSS_SECONDS;
    return tracked->sweep.health == SW_HEALTH_LOST ||
           monitor->guesses >= (is_late ? 1 : LONG_LOSS_SCANS);
}

/* Whether all that faces some way may be traffic, as on a motorway. No search could tell. */
static gboolean is_outnumbered(const SwMonitor *monitor, const SwTrackedScan *tracked,
                               const SwStepCheck *check)
{
    return !tracked->follows_gap && !sw_view_is_narrow(&tracked->view) &&
           !is_guess(monitor, tracked) && check->support < THIN_SUPPORT;
}

static gboolean has_just_searched(const SwMonitor *monitor, const SwTrackedScan *tracked)
{
    return monitor->has_searched && tracked->scan.time < monitor->searched_time + SEARCH_INTERVAL;
}

static gboolean passes(const SwMonitor *monitor, const SwTrackedScan *tracked,
                       const SwStepCheck *check)
{
    if (tracked->sweep.health == SW_HEALTH_LOST ||
        (is_guess(monitor, tracked) && check->support < GUESS_SUPPORT))
        return FALSE;

    /* Among the many scans of a slip, one may scrape through. */
    gboolean ends_slip = monitor->failures > monitor->guesses;
    if (ends_slip && check->coinciding < CONVINCING)
        return FALSE;

    /* A narrow view sees one wall and some ground, and those fit in many places. */
    if (monitor->failures >= LONG_LOSS_SCANS && !tracked->follows_gap &&
        sw_view_is_narrow(&tracked->view))
        return sw_step_check_proves_pose(check);
    if (is_outnumbered(monitor, tracked, check))
        return check->contradiction <= MOST_TRAFFIC;
    double traffic = has_just_searched(monitor, tracked) ? monitor->traffic : 0;
    return check->contradiction <= (ends_slip && !tracked->follows_gap
                                        ? SW_CONTRADICTION / 2
                                        : MAX(SW_CONTRADICTION, traffic));
}

static gboolean is_unclear(const SwMonitor *monitor, const SwTrackedScan *tracked,
                           const SwStepCheck *check)
{
    if (tracked->follows_gap)
        return check->coinciding < THIN_COINCIDING && check->support < THIN_SUPPORT;
    if (check->coinciding < LEAST_COINCIDING || monitor->doubts_speed)
        return TRUE;

    /* A uniform corridor looks the same at any speed, and the beams' own pattern then holds a
     * method still. So standing still proves nothing along a direction that no surface faces. */
    double moved = sw_vec3_distance(sw_tracked_scan_pose(monitor->references.scans[0]).translation,
                                    sw_tracked_scan_pose(tracked).translation);
    gboolean may_be_held = moved < tracked->scan.voxel && check->support < NO_SUPPORT;
    return is_outnumbered(monitor, tracked, check) &&
           (may_be_held || check->contradiction > USUAL_TRAFFIC);
}

/* Scans that adjoin are too many, and too alike, to search for each. */
static gboolean wants_search(const SwMonitor *monitor, const SwTrackedScan *tracked,
                             const SwStepCheck *check)
{
    gboolean is_doubted = is_guess(monitor, tracked) || !passes(monitor, tracked, check);
    if (tracked->follows_gap)
        return is_doubted || check->contradiction > SUSPICION;
    gboolean is_found_again = is_guess(monitor, tracked) && tracked->sweep.health != SW_HEALTH_LOST;
    return is_found_again || (is_doubted && !has_just_searched(monitor, tracked));
}

SwFinding sw_monitor_check(SwMonitor *monitor, SwTrackedScan *tracked, gboolean may_search)
{
    const SwReferences *references = &monitor->references;
    gboolean is_placed = tracked->sweep.health != SW_HEALTH_LOST;
    sw_tracked_scan_fill_view(tracked, &monitor->scratch);
    if (references->count == 0)
        return (SwFinding){is_placed ? SW_HEALTH_GOOD : SW_HEALTH_LOST};
    SwStepCheck check =
        sw_references_check(references, tracked, sw_tracked_scan_pose(tracked),
                            monitor->failures > 0 || tracked->sweep.health != SW_HEALTH_GOOD);

    if (may_search && wants_search(monitor, tracked, &check)) {
        SwReferences sound = *references;
        sound.count = check.contradicted + 1;
        SwRelocation relocation = sw_relocate(&sound, tracked, is_guess(monitor, tracked));
        monitor->has_searched = TRUE;
        monitor->searched_time = tracked->scan.time;
        monitor->traffic = MIN(TRAFFIC_PER_LEAD * relocation.lead, MOST_TRAFFIC);
        if (relocation.has_moved)
            return (SwFinding){SW_HEALTH_RECOVERED, relocation.odometry_from_view,
                               check.contradicted};
    }
    if (passes(monitor, tracked, &check)) {
        tracked->view.still = check.still;
        monitor->doubts_speed &= !check.proves_speed;
        return (SwFinding){is_unclear(monitor, tracked, &check) ? SW_HEALTH_WEAK : SW_HEALTH_GOOD};
    }

    monitor->doubts_speed |= ++monitor->failures >= LONG_LOSS_SCANS;
    monitor->guesses += !is_placed;
    return (SwFinding){SW_HEALTH_LOST,
                       .last_sound = is_placed ? check.contradicted : references->count - 1};
}

void sw_monitor_trust(SwMonitor *monitor, SwTrackedScan *tracked)
{
    tracked->is_checked = monitor->references.count > 0;
    sw_references_add(&monitor->references, tracked);
    monitor->failures = monitor->guesses = 0;
}
