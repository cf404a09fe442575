#include "input/scans/gathering.h"

#include "base/random.h"
#include "base/voxel-table.h"
#include "input/clock.h"
#include "input/clouds/point-times.h"

#include <math.h>

#define HORIZON 0.8 /* seconds that are looked at */
#define MOST_MESSAGES 4000
#define FEWEST_MESSAGES 5
#define USUAL_PERIOD 0.1
#define SLOW_PERIOD 0.2  /* of the slowest spinning sensor */
#define QUICK_STEP 0.045 /* at 20 Hz a Livox has crossed its view, and is tracked well as it is */
#define MOST_PAIRS 3

/* Of a step. The end of a scan lies between two stamps, but off the middle, where a common rate
 * would put a stamp of its own. */
#define SLACK 0.45

/* Directions from the origin, in cells. */
typedef struct {
    double elevation, azimuth; /* a cell's size */
    guint samples;             /* of each message */
    double most_new;           /* the share of new directions up to which a view repeats */
} Grid;

/* A head's next turn brings 0.05 new rays, or 0.35 if they are seen from a vehicle's origin, and a
 * Livox's next message 0.8 or more. */
static const Grid rays = {0.25 * SW_DEGREE, SW_DEGREE, 300000, 0.5};
static const Grid sectors = {15 * SW_DEGREE, 15 * SW_DEGREE, 1000, 1.0 / 3};

typedef struct {
    const SwScan **all; /* by their stamps */
    guint count;
    double step;
} Messages;

static int compare_stamps(gconstpointer a, gconstpointer b)
{
    double first = (*(const SwScan *const *)a)->time, second = (*(const SwScan *const *)b)->time;
    return (first > second) - (first < second);
}

static GPtrArray *peek_horizon(SwLookAhead *ahead)
{
    GPtrArray *all = g_ptr_array_new();
    for (const SwScan *next;
         all->len < MOST_MESSAGES && (next = sw_look_ahead_peek(ahead, all->len));) {
        g_ptr_array_add(all, (gpointer)next);
        if (next->time - ((const SwScan *)all->pdata[0])->time >= HORIZON)
            break;
    }
    g_ptr_array_sort(all, compare_stamps);
    return all;
}

static double measure_step(const Messages *messages)
{
    g_autofree double *stamps = g_new(double, messages->count);
    for (guint i = 0; i < messages->count; i++)
        stamps[i] = messages->all[i]->time;
    return sw_mean_step(stamps, messages->count);
}

static double get_reach(const Messages *messages, double period)
{
    return period - SLACK * MIN(messages->step, period);
}

static guint find_scan_end(const Messages *messages, guint first, double reach)
{
    guint end = first + 1;
    while (end < messages->count && messages->all[end]->time - messages->all[first]->time < reach)
        end++;
    return end;
}

static SwVoxelKey find_direction(const SwCloud *cloud, guint sample, guint samples,
                                 const Grid *grid)
{
    guint i = samples == cloud->count ? sample : sw_scatter(sample, cloud->count);
    float x = cloud->x[i], y = cloud->y[i];
    return sw_voxel_key(sw_voxel_floor(atan2f(cloud->z[i], sqrtf(x * x + y * y)) / grid->elevation),
                        sw_voxel_floor(atan2f(y, x) / grid->azimuth), 0);
}

/* Whether the messages from `middle` look where those before it did not. */
static gboolean widens_view(const Messages *messages, guint first, guint middle, guint end,
                            const Grid *grid)
{
    g_auto(SwVoxelTable) seen = {0};
    guint total = 0, unseen = 0;
    for (guint m = first; m < end; m++) {
        const SwCloud *cloud = &messages->all[m]->cloud;
        guint samples = MIN(cloud->count, m < middle ? grid->samples : sectors.samples);
        for (guint k = 0; k < samples; k++) {
            SwVoxelKey key = find_direction(cloud, k, samples, grid);
            if (m < middle)
                sw_voxel_table_insert(&seen, key);
            else
                unseen += sw_voxel_table_find(&seen, key) == SW_VOXEL_NONE;
        }
        total += m < middle ? 0 : samples;
    }
    return unseen > grid->most_new * total;
}

/* Whether scans of this reach would each lack much of what the next one sees. */
static gboolean are_partial(const Messages *messages, double reach, const Grid *grid)
{
    guint first = 0, middle = find_scan_end(messages, 0, reach), votes[2] = {0};
    while (middle < messages->count && MAX(votes[FALSE], votes[TRUE]) <= MOST_PAIRS / 2) {
        guint end = find_scan_end(messages, middle, reach);
        votes[widens_view(messages, first, middle, end, grid)]++;
        first = middle;
        middle = end;
    }
    return votes[TRUE] > votes[FALSE];
}

/* One sensor's messages follow one another evenly, and do not overlap. */
static gboolean take_turns(const Messages *messages)
{
    guint early = 0;
    for (guint i = 1; i < messages->count; i++) {
        const SwScan *before = messages->all[i - 1];
        SwTimeSpan span = sw_point_times_find_span(before);
        double room = MAX(span.high - span.low, messages->step);
        early += messages->all[i]->time - before->time <= 0.6 * room;
    }
    return 4 * early >= messages->count;
}

/* A sensor that sees only some of its turn has times that begin well after its stamp. Among the
 * quicker stamps of several sensors, these look like the times of a clock that runs on. */
static gboolean count_from_stamps(const Messages *messages, double period)
{
    for (guint i = 0; i < messages->count; i++) {
        SwTimeSpan span = sw_point_times_find_span(messages->all[i]);
        double base = messages->all[i]->time_base;
        if (base + span.low < -1.1 * period || base + span.high > 1.1 * period)
            return FALSE;
    }
    return TRUE;
}

/* 0 if each message is a full view, or as much of one as 0.1 s give. */
static double find_period(const Messages *messages, guint sensors)
{
    double usual = get_reach(messages, USUAL_PERIOD), slow = get_reach(messages, SLOW_PERIOD);
    if (sensors > 1)
        return sensors * messages->step > 1.5 * USUAL_PERIOD ? SLOW_PERIOD : USUAL_PERIOD;
    if (messages->count < FEWEST_MESSAGES || messages->step >= slow)
        return 0;
    if (are_partial(messages, usual, &sectors) && !are_partial(messages, slow, &sectors))
        return SLOW_PERIOD;
    const Grid *grid = messages->step < QUICK_STEP ? &rays : &sectors;
    if (messages->step < usual && (take_turns(messages) || are_partial(messages, 0, grid)))
        return USUAL_PERIOD;
    return 0;
}

SwGathering sw_gathering_plan(SwLookAhead *messages, guint sensors)
{
    g_autoptr(GPtrArray) all = peek_horizon(messages);
    if (all->len == 0)
        return (SwGathering){0};
    Messages first = {(const SwScan **)all->pdata, all->len};
    first.step = measure_step(&first);
    double period = find_period(&first, sensors);
    if (period == 0)
        return (SwGathering){0};
    double reach = get_reach(&first, period);
    return (SwGathering){
        .reach = reach,
        .period = first.step > 0 ? first.step * MAX(ceil(reach / first.step), sensors) : period,
        .first_time = first.all[0]->time,
        .keeps_base = sensors == 1 && take_turns(&first) && count_from_stamps(&first, period),
    };
}
