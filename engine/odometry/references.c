#include "odometry/references.h"

#define BASELINE 0.95 /* seconds before the newest */
#define STILL_SECONDS 0.25
#define FEWEST 5 /* that are kept even so, to give a search or a restart some context */

/* A scene size away, two views have little in common. */
static gboolean is_within_baseline(const SwTrackedScan *reference, const SwTrackedScan *newest)
{
    return newest->scan.time - reference->scan.time < BASELINE &&
           sw_vec3_distance(reference->sweep.knots[0].translation,
                            newest->sweep.knots[0].translation) < newest->scan.scene_size;
}

void sw_references_add(SwReferences *references, SwTrackedScan *tracked)
{
    guint gone = references->count == SW_MAX_REFERENCES;
    while (references->count - gone >= FEWEST &&
           !is_within_baseline(references->scans[gone], tracked))
        gone++;
    references->count -= gone;
    memmove(references->scans, references->scans + gone, references->count * sizeof(gpointer));
    references->scans[references->count++] = tracked;
}

/* The oldest, unless the sensor is narrow and looked elsewhere then. */
static guint choose_far_end(const SwReferences *references, const SwTrackedScan *tracked,
                            SwPose odometry_from_view)
{
    guint newest = references->count - 1, chosen = newest;
    double best = 0;
    for (guint i = 0; i < references->count; i++) {
        const SwTrackedScan *reference = references->scans[i];
        if (!is_within_baseline(reference, references->scans[newest]))
            continue;
        SwPose step = sw_pose_between(sw_tracked_scan_pose(reference), odometry_from_view);
        double overlap = sw_views_guess_overlap(&reference->view, &tracked->view, step.rotation);
        double worth = (tracked->scan.time - reference->scan.time) * overlap * overlap;
        if (worth > best) {
            best = worth;
            chosen = i;
        }
    }
    return chosen;
}

static void check_against(const SwReferences *references, guint index, const SwTrackedScan *tracked,
                          SwPose odometry_from_view, SwStepCheck *check)
{
    const SwTrackedScan *reference = references->scans[index];
    SwAgreement agreement =
        sw_free_space_check(&reference->view, &tracked->view,
                            sw_pose_between(sw_tracked_scan_pose(reference), odometry_from_view));
    if (check->contradiction <= SW_CONTRADICTION && agreement.contradiction > check->contradiction)
        check->contradicted = index;
    check->contradiction = MAX(check->contradiction, agreement.contradiction);
    check->coinciding = MAX(check->coinciding, agreement.coinciding);
    check->support = MAX(check->support, agreement.support);
    if (tracked->scan.time - reference->scan.time > STILL_SECONDS)
        check->still = agreement.coinciding_in_b;
}

SwStepCheck sw_references_check(const SwReferences *references, const SwTrackedScan *tracked,
                                SwPose odometry_from_view)
{
    guint newest = references->count - 1;
    guint far_end = choose_far_end(references, tracked, odometry_from_view);
    SwStepCheck check = {.contradicted = newest};
    check_against(references, newest, tracked, odometry_from_view, &check);
    if (far_end != newest)
        check_against(references, far_end, tracked, odometry_from_view, &check);
    return check;
}
