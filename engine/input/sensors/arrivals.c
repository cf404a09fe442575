#include "input/sensors/arrivals.h"

#include "input/clock.h"

#include <math.h>

#define LARGEST_JITTER 50e-6   /* seconds; that of a real Helios's own clock is 12 µs */
#define SHORTEST_PACKET 150e-6 /* seconds, of any sensor */
#define LONGEST_DELAY 2.0      /* seconds */

/* Of each packet, counted from the first. Repeats are left out. */
typedef struct {
    double *times, *azimuths; /* seconds; hundredths of a degree, without wrapping */
    guint count;
    double advance; /* the usual step of the azimuths */
} Track;

static void track_clear(Track *track)
{
    g_free(track->times);
    g_free(track->azimuths);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Track, track_clear)

static Track follow(const SwSensorClues *clues, SwPacketFields fields)
{
    Track track = {g_new0(double, clues->count), g_new0(double, clues->count), 1};
    const SwBytes *payloads = clues->payloads;
    for (guint i = 1; i < clues->count; i++) {
        double turned =
            (double)fields.read_azimuth(payloads[i]) - (double)fields.read_azimuth(payloads[i - 1]);
        gint64 time = fields.read_clock(payloads[i]) - fields.read_clock(payloads[0]);
        track.times[track.count] = 1e-9 * (double)time;
        track.azimuths[track.count] = track.azimuths[track.count - 1] + remainder(turned, 36000);
        track.count += turned != 0 || track.times[track.count] != track.times[track.count - 1];
    }
    track.advance = sw_median_step(track.azimuths, track.count);
    return track;
}

/* Whether the motor shows that nothing is missing before packet `i`. */
static gboolean is_in_step(const Track *track, guint i)
{
    return fabs(track->azimuths[i] - track->azimuths[i - 1] - track->advance) <
           0.25 * track->advance;
}

/* From the start of the first whole burst to that of the last, which are about equally late. */
static double measure_between_bursts(const Track *track)
{
    double mean = track->times[track->count - 1] / (track->count - 1);
    guint first = 0, last = 0;
    for (guint i = 1; i < track->count; i++) {
        if (track->times[i] - track->times[i - 1] > mean) {
            first = first > 0 ? first : i;
            last = i;
        }
    }
    return last > first ? (track->times[last] - track->times[first]) / (last - first) : mean;
}

SwPacketPace sw_arrivals_measure_pace(const SwSensorClues *clues, SwPacketFields fields)
{
    g_auto(Track) track = follow(clues, fields);
    double median = sw_median_step(track.times, track.count);
    guint uneven = 0;
    for (guint i = 1; i < track.count; i++) {
        double step = track.times[i] - track.times[i - 1];
        uneven += is_in_step(&track, i) &&
                  (step < SHORTEST_PACKET || fabs(step - median) > LARGEST_JITTER);
    }
    /* A sensor's own clock may be set once. */
    return uneven > 1 ? (SwPacketPace){measure_between_bursts(&track), TRUE}
                      : (SwPacketPace){median};
}

double sw_arrivals_find_first_delay(const SwSensorClues *clues, SwPacketFields fields,
                                    double duration)
{
    g_auto(Track) track = follow(clues, fields);
    double delay = 0;
    for (guint i = 1; i < track.count && is_in_step(&track, i); i++)
        delay = MAX(delay, i * duration - track.times[i]);
    return delay < LONGEST_DELAY ? delay : 0;
}
