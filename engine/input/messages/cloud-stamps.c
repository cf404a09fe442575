#include "input/messages/cloud-stamps.h"

#include "input/clock.h"

#include <math.h>

/* In scans. A step back by no more is a repeated or overtaken message; a step forward by no more is
 * believed whatever the recorder says, since that may have buffered. */
#define LONGEST_OVERTAKING 3.5
#define LONGEST_BELIEVED_GAP 9.5

static SwPacketOrder judge(double step, double recorded_step, double period)
{
    if (step <= 0)
        return step >= -LONGEST_OVERTAKING * period ? SW_PACKET_STALE : SW_PACKET_AFTER_JUMP;
    if (step <= LONGEST_BELIEVED_GAP * period)
        return SW_PACKET_IN_STEP;
    return step <= 2 * recorded_step ? SW_PACKET_AFTER_GAP : SW_PACKET_AFTER_JUMP;
}

SwPacketOrder sw_cloud_stamps_advance(SwCloudStamps *stamps, const SwPointClock *clock,
                                      gint64 stamp, gint64 recorded)
{
    gint64 time = clock->real_stamps ? stamp : recorded;
    SwPacketOrder order = SW_PACKET_IN_STEP;
    if (stamps->has_started) {
        gint64 step = stamp - stamps->stamp;
        double recorded_step = 1e-9 * (double)(recorded - stamps->recorded);
        if (clock->real_stamps)
            order = judge(1e-9 * (double)step, recorded_step, clock->period);
        if (order == SW_PACKET_STALE)
            return order;
        if (!clock->real_stamps || order == SW_PACKET_AFTER_JUMP) {
            /* The sensor keeps its rate better than the recorder keeps time. */
            double scans = MAX(round(recorded_step / clock->period), 1);
            step = llround(MIN(1e9 * scans * clock->period, (double)SW_MAX_NANOSECONDS));
        }
        time = MIN(stamps->time + step, SW_MAX_NANOSECONDS);
    }
    *stamps = (SwCloudStamps){time, TRUE, stamp, recorded};
    return order;
}
