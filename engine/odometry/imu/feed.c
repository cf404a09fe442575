#include "odometry/imu/feed.h"

#include "base/i18n.h"

/* In seconds. */
#define LOOK_AHEAD 0.25 /* past a scan's end, for the noise and for a change of the offset */
#define MOST_DELAY 2.0  /* by which samples may follow their scan in a recording */
#define MEMORY 10.0
#define EDGE 1.25 /* at each end of a recording, where a gap goes without saying */

/* Where the IMU was left out for one cause. Times count from the first scan. */
typedef struct {
    double seconds, first, last;
} Absences;

struct SwImuFeed {
    SwImuFinding finding;
    SwImuSamples *samples;
    SwImu imu;
    double newest; /* stamp */

    double start, reviewed;
    double gap_began; /* the present one, which is not yet among the absences */
    guint n_asked, n_fused;
    Absences absences[SW_IMU_USES];
};

SwImuFeed *sw_imu_feed_new(const SwImuFinding *finding)
{
    SwImuFeed *feed = g_new0(SwImuFeed, 1);
    feed->finding = *finding;
    feed->samples = sw_imu_samples_new();
    feed->imu = (SwImu){feed->samples, finding->calibration};
    feed->start = NAN;
    return feed;
}

void sw_imu_feed_free(SwImuFeed *feed)
{
    if (feed)
        sw_imu_samples_free(feed->samples);
    g_free(feed);
}

void sw_imu_feed_add(SwImuFeed *feed, SwTrackedScan *tracked)
{
    sw_imu_samples_add(feed->samples, tracked->scan.time, tracked->scan.measurements);
    tracked->imu = &feed->imu;
    feed->newest = tracked->scan.time;
    if (isnan(feed->start))
        feed->start = feed->newest;
}

gboolean sw_imu_feed_is_ready(const SwImuFeed *feed, const SwPreparedScan *scan)
{
    double needed = scan->time + scan->end + feed->imu.calibration.time_offset + LOOK_AHEAD;
    return sw_imu_samples_end(feed->samples) > needed ||
           feed->newest > scan->time + LOOK_AHEAD + MOST_DELAY;
}

static void note_absence(Absences *absences, double from, double to)
{
    if (to > from)
        *absences = (Absences){absences->seconds + to - from,
                               absences->seconds > 0 ? absences->first : from, to};
}

void sw_imu_feed_review(SwImuFeed *feed, const SwTrackedScan *tracked)
{
    const SwInertialEstimate *estimate = &tracked->inertial;
    double time = tracked->scan.time - feed->start;
    feed->n_asked += estimate->use != SW_IMU_UNASKED;
    feed->n_fused += estimate->use == SW_IMU_FUSED;
    if (estimate->use > SW_IMU_GAP)
        note_absence(&feed->absences[estimate->use], feed->reviewed, time);
    if (estimate->use != SW_IMU_GAP) {
        if (feed->reviewed > EDGE)
            note_absence(&feed->absences[SW_IMU_GAP], feed->gap_began, feed->reviewed);
        feed->gap_began = time;
    }
    feed->reviewed = time;
    if (estimate->is_settled && tracked->sweep.health == SW_HEALTH_GOOD)
        feed->imu.calibration = estimate->calibration;
    sw_imu_samples_forget(feed->samples, tracked->scan.time - MEMORY);
}

SwImuFinding sw_imu_feed_get_finding(const SwImuFeed *feed)
{
    SwImuFinding finding = feed->finding;
    finding.calibration = feed->imu.calibration;
    finding.used_share = feed->n_asked > 0 ? (double)feed->n_fused / feed->n_asked : 0;
    return finding;
}

static SwWarning *explain(SwImuUse cause, Absences absences)
{
    const char *text = _("The IMU is left out where it disagrees with well-held scans.");
    if (cause == SW_IMU_GAP)
        text = _("The IMU is left out where it has no samples.");
    else if (cause == SW_IMU_SATURATED)
        text = _("The IMU is left out where it is saturated.");
    /* Translators: the first value is a sentence on where the IMU is left out. */
    return sw_warning_new(FALSE, _("%s That is %.1f s in all, between %.1f s and %.1f s."), text,
                          absences.seconds, absences.first, absences.last);
}

void sw_imu_feed_warn(const SwImuFeed *feed, GQueue *warnings)
{
    for (SwImuUse cause = SW_IMU_GAP; cause < SW_IMU_USES; cause++) {
        Absences absences = feed->absences[cause];
        if (cause == SW_IMU_GAP && feed->reviewed > feed->gap_began + EDGE)
            note_absence(&absences, feed->gap_began, feed->reviewed);
        if (absences.seconds > 0)
            g_queue_push_tail(warnings, explain(cause, absences));
    }
}
