#include "odometry/imu/feed.h"

#include "base/i18n.h"

/* In seconds. */
#define LOOK_AHEAD 0.25 /* past a scan's end, for the noise and for a change of the offset */
#define MOST_DELAY 2.0  /* by which samples may follow their scan in a recording */
#define MEMORY 10.0
#define RESPITE 1.0 /* of use, that ends a stretch without */
#define EDGE 1.25   /* at each end of a recording, where a gap goes without saying */

/* The stretches in which the IMU was left out for one cause. */
typedef struct {
    guint count;
    double seconds, first, last; /* the latter two count from the first scan */
} Absences;

struct SwImuFeed {
    SwImuFinding finding;
    SwImuSamples *samples;
    SwImu imu;
    double newest; /* stamp */

    double start, reviewed;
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
    if (absences->count == 0)
        absences->first = from;
    absences->count += absences->count == 0 || from > absences->last + RESPITE;
    absences->seconds += to - from;
    absences->last = to;
}

void sw_imu_feed_review(SwImuFeed *feed, const SwTrackedScan *tracked)
{
    const SwInertialEstimate *estimate = &tracked->inertial;
    double time = tracked->scan.time - feed->start;
    feed->n_asked += estimate->use != SW_IMU_UNASKED;
    feed->n_fused += estimate->use == SW_IMU_FUSED;
    if (estimate->use > SW_IMU_FUSED && (estimate->use != SW_IMU_GAP || time > EDGE))
        note_absence(&feed->absences[estimate->use], feed->reviewed, time);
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

static const char *describe_cause(SwImuUse cause)
{
    if (cause == SW_IMU_GAP)
        return _("The IMU is left out where it has no samples.");
    if (cause == SW_IMU_SATURATED)
        return _("The IMU is left out where it is saturated.");
    return _("The IMU is left out where it disagrees with well-held scans.");
}

void sw_imu_feed_warn(const SwImuFeed *feed, GQueue *warnings)
{
    for (SwImuUse cause = SW_IMU_GAP; cause < SW_IMU_USES; cause++) {
        const Absences *absences = &feed->absences[cause];
        if (absences->count == 0 ||
            (cause == SW_IMU_GAP && absences->first > feed->reviewed - EDGE))
            continue;
        /* Translators: the first value is a sentence on why the IMU is left out. */
        const char *format = ngettext("%s That is %u stretch of %.1f s, from %.1f s to %.1f s.",
                                      "%s These are %u stretches of %.1f s in all, from %.1f s to "
                                      "%.1f s.",
                                      absences->count);
        g_queue_push_tail(warnings,
                          sw_warning_new(FALSE, format, describe_cause(cause), absences->count,
                                         absences->seconds, absences->first, absences->last));
    }
}
