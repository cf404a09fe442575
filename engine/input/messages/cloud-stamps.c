#include "input/messages/cloud-stamps.h"

#include "input/clock.h"

#include <math.h>

/* In scans. A step back by no more is a repeated or overtaken message; a step forward by no more is
 * believed whatever the recorder says, since that may have buffered. */
#define LONGEST_OVERTAKING 3.5
#define LONGEST_BELIEVED_GAP 9.5

static SwPacketOrder judge(double step, double recorded_step, double period)
{
    if (step >= -LONGEST_OVERTAKING * period && step <= LONGEST_BELIEVED_GAP * period)
        return SW_PACKET_IN_STEP;
    return step > 0 && step <= 2 * recorded_step ? SW_PACKET_AFTER_GAP : SW_PACKET_AFTER_JUMP;
}

static gboolean is_repeat(const SwCloudStamps *stamps, SwCloudArrival cloud)
{
    for (guint i = 0; i < MIN(stamps->count, SW_REMEMBERED_CLOUDS); i++)
        if (stamps->recent[i].stamp == cloud.stamp && stamps->recent[i].digest == cloud.digest)
            return TRUE;
    return FALSE;
}

SwPacketOrder sw_cloud_stamps_advance(SwCloudStamps *stamps, const SwPointClock *clock,
                                      SwCloudArrival cloud, gint64 *time)
{
    SwPacketOrder order = SW_PACKET_IN_STEP;
    gint64 step = 1;
    *time = clock->real_stamps ? cloud.stamp : cloud.recorded;
    if (stamps->count > 0) {
        double recorded_step = 1e-9 * (double)(cloud.recorded - stamps->latest.recorded);
        step = cloud.stamp - stamps->latest.stamp;
        if (clock->real_stamps)
            order = judge(1e-9 * (double)step, recorded_step, stamps->scan_period);
        if (!clock->real_stamps || order == SW_PACKET_AFTER_JUMP) {
            /* The sensor keeps its rate better than the recorder keeps time. */
            double scans = MAX(round(recorded_step / clock->period), 1);
            step = llround(CLAMP(1e9 * scans * clock->period, 1, (double)SW_MAX_NANOSECONDS));
        }
        if (step <= 0 && is_repeat(stamps, cloud))
            return SW_PACKET_STALE;
        *time = CLAMP(stamps->time + step, 0, SW_MAX_NANOSECONDS);
    }
    stamps->recent[stamps->count++ % SW_REMEMBERED_CLOUDS] = cloud;
    if (step > 0) {
        stamps->time = *time;
        stamps->latest = cloud;
    }
    return order;
}
