#include "odometry/references.h"

#define BASELINE 0.95 /* seconds before the newest */
#define STILL_SECONDS 0.25
#define FEWEST 5 /* that are kept even so, to give a search or a restart some context */

/* More than chance gives, or a slide along one wall. */
#define CLEAR_CONTRADICTION 0.03
#define CLEAR_COINCIDING 0.4
#define CLEAR_SUPPORT 2
#define TELLING_SECONDS 0.7 /* over which a wrong speed shows */

static gboolean is_clear(const SwStepCheck *check)
{
    return check->contradiction < CLEAR_CONTRADICTION && check->coinciding > CLEAR_COINCIDING;
}

gboolean sw_step_check_proves_pose(const SwStepCheck *check)
{
    return is_clear(check) && check->support >= CLEAR_SUPPORT;
}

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

static SwStepCheck check_against(const SwReferences *references, guint index,
                                 const SwTrackedScan *tracked, SwPose odometry_from_view)
{
    const SwTrackedScan *reference = references->scans[index];
    SwPose step = sw_pose_between(sw_tracked_scan_pose(reference), odometry_from_view);
    SwAgreement agreement = sw_free_space_check(&reference->view, &tracked->view, step);
    SwStepCheck check = {agreement.contradiction, index, agreement.coinciding, agreement.support};
    double seconds = tracked->scan.time - reference->scan.time;
    if (seconds > STILL_SECONDS)
        check.still = agreement.coinciding_in_b;
    check.proves_speed = seconds > TELLING_SECONDS && sw_step_check_proves_pose(&check);
    return check;
}

static SwStepCheck add_newest(const SwReferences *references, const SwTrackedScan *tracked,
                              SwPose odometry_from_view, SwStepCheck far)
{
    guint newest = references->count - 1;
    if (far.contradicted == newest)
        return far;
    SwStepCheck near = check_against(references, newest, tracked, odometry_from_view);
    gboolean blames_newest = near.contradiction >= MIN(far.contradiction, SW_CONTRADICTION);
    return (SwStepCheck){MAX(near.contradiction, far.contradiction),
                         blames_newest ? newest : far.contradicted,
                         MAX(near.coinciding, far.coinciding),
                         MAX(near.support, far.support),
                         far.still,
                         far.proves_speed};
}

SwStepCheck sw_references_check(const SwReferences *references, const SwTrackedScan *tracked,
                                SwPose odometry_from_view, gboolean is_thorough)
{
    guint far_end = choose_far_end(references, tracked, odometry_from_view);
    SwStepCheck far = check_against(references, far_end, tracked, odometry_from_view);
    if (!is_thorough && is_clear(&far))
        return far;
    return add_newest(references, tracked, odometry_from_view, far);
}
