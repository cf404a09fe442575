#include "odometry/start/speed-vote.h"

#define FASTEST 20 /* voxels an interval: 180 km/h in the open */
#define BINS_PER_VOXEL 4
#define ZERO_BIN (FASTEST * BINS_PER_VOXEL)
#define BINS (2 * ZERO_BIN + 1)

#define LANE_WIDTH 2     /* voxels */
#define CROWDED_LANE 400 /* points; such a lane runs along a surface */

/* In bins: the half width of a peak, and how far out the votes that it must exceed lie. */
#define PEAK 1
#define SURROUNDINGS 5

/* By which a peak exceeds its surroundings: in votes, and as a share of them. */
#define LEAST_VOTES 1.5
#define LEAST_RISE 0.12

/* Intensity edges are the same thing only if both turn bright or both turn dark. */
typedef enum {
    SHAPE,
    TURNS_BRIGHT,
    TURNS_DARK
} Kind;

typedef struct {
    SwVoxelKey lane;
    float place; /* along the lane, in voxels */
    float time;  /* in intervals */
    int scan;
} Mark;

typedef struct {
    SwVec3 along, across, up;
    double voxel, interval, start;
} Frame;

static int compare_marks(gconstpointer first, gconstpointer second)
{
    const Mark *a = first, *b = second;
    return (a->lane > b->lane) - (a->lane < b->lane);
}

static SwVec3 up_from(SwVec3 along)
{
    return sw_vec3_normalize(sw_vec3_sub(sw_vec3(0, 0, 1), sw_vec3_scale(along, along.z)));
}

SwSweep sw_sweep_at_speed(const SwSweep *sweep, SwVec3 along, double speed, double start)
{
    SwSweep moved = *sweep;
    SwVec3 up = up_from(along);
    double spacing = (sweep->end - sweep->begin) / MAX(sweep->n_knots - 1, 1);
    for (int i = 0; i < sweep->n_knots; i++) {
        SwVec3 *at = &moved.knots[i].translation;
        double way = speed * (sweep->time - start + sweep->begin + i * spacing);
        *at = sw_vec3_add(sw_vec3_scale(up, sw_vec3_dot(*at, up)), sw_vec3_scale(along, way));
    }
    return moved;
}

static Frame frame_along(SwVec3 along, const SwPreparedScan *first, double interval)
{
    SwVec3 up = up_from(along);
    return (Frame){along, sw_vec3_cross(up, along), up, first->voxel, interval, first->time};
}

static SwVoxelKey lane_of(const Frame *frame, SwVec3 point, Kind kind)
{
    double width = LANE_WIDTH * frame->voxel;
    return sw_voxel_key((gint32)kind, sw_voxel_floor(sw_vec3_dot(point, frame->across) / width),
                        sw_voxel_floor(sw_vec3_dot(point, frame->up) / width));
}

static void add_marks(GArray *marks, const Frame *frame, const SwPreparedScan *scan, int number,
                      const SwSweep *sweep, gboolean of_edges)
{
    SwSweep standing = sw_sweep_at_speed(sweep, frame->along, 0, 0);
    const SwCloud *points = of_edges ? &scan->intensity_edges : &scan->picked;
    g_auto(SwCloud) placed = {0};
    sw_sweep_deskew_into(&standing, points, &placed);
    for (guint i = 0; i < points->count; i++) {
        SwVec3 point = sw_cloud_position(&placed, i);
        Kind kind = points->intensity[i] > 0 ? TURNS_BRIGHT : TURNS_DARK;
        Mark mark = {lane_of(frame, point, of_edges ? kind : SHAPE),
                     (float)(sw_vec3_dot(point, frame->along) / frame->voxel),
                     (float)((scan->time + points->time[i] - frame->start) / frame->interval),
                     number};
        g_array_append_val(marks, mark);
    }
}

/* The marks are in the order of their scans. A lane has as many votes to give as it has marks. */
static void vote_in_lane(const Mark *marks, guint count, double votes[BINS])
{
    for (guint i = 0; i < count; i++) {
        for (guint j = i + 1; j < count; j++) {
            float time = marks[j].time - marks[i].time;
            if (marks[j].scan == marks[i].scan || time < 0.5F)
                continue;
            float bin = (marks[i].place - marks[j].place) / time * BINS_PER_VOXEL + ZERO_BIN + 0.5F;
            if (bin >= 0 && bin < BINS)
                votes[(int)bin] += 2.0 / count;
        }
    }
}

static void vote(GArray *marks, double votes[BINS])
{
    g_array_sort(marks, compare_marks);
    const Mark *first = (const Mark *)marks->data, *end = first + marks->len;
    while (first < end) {
        guint count = 1;
        while (first + count < end && first[count].lane == first->lane)
            count++;
        if (count < CROWDED_LANE)
            vote_in_lane(first, count, votes);
        first += count;
    }
}

static double sum_around(const double votes[BINS], int bin)
{
    double sum = 0;
    for (int i = bin - PEAK; i <= bin + PEAK; i++)
        sum += votes[i];
    return sum;
}

/* Zero for what is no peak. */
static double prominence(const double votes[BINS], int bin)
{
    double around =
        (sum_around(votes, bin - SURROUNDINGS) + sum_around(votes, bin + SURROUNDINGS)) / 2;
    double rise = sum_around(votes, bin) - around;
    gboolean is_top = votes[bin] >= MAX(votes[bin - 1], votes[bin + 1]);
    return is_top && rise > MAX(LEAST_VOTES, LEAST_RISE * around) ? rise : 0;
}

static gboolean is_new(const SwVotedSpeeds *found, double speed, double voxel)
{
    for (int i = 0; i < found->count; i++)
        if (fabs(found->speeds[i].speed - speed) < voxel)
            return FALSE;
    return fabs(speed) > 0.6 * voxel;
}

/* The speed at the votes' centre of mass. */
static double speed_near(const double votes[BINS], int bin, double voxel)
{
    double lean = (votes[bin + 1] - votes[bin - 1]) / MAX(sum_around(votes, bin), LEAST_VOTES);
    return (bin + lean - ZERO_BIN) * voxel / BINS_PER_VOXEL;
}

static void add_peaks(SwVotedSpeeds *found, const double votes[BINS], double voxel, int wanted)
{
    double first = 0;
    while (found->count < wanted) {
        double most = 0, best = 0;
        for (int bin = SURROUNDINGS + PEAK; bin < BINS - SURROUNDINGS - PEAK; bin++) {
            double speed = speed_near(votes, bin, voxel);
            if (prominence(votes, bin) > most && is_new(found, speed, voxel)) {
                most = prominence(votes, bin);
                best = speed;
            }
        }
        if (most == 0)
            return;
        first = MAX(first, most);
        found->speeds[found->count++] = (SwVotedSpeed){best, sqrt(most / first)};
    }
}

SwVotedSpeeds sw_vote_speeds(SwTrackedScan *const *scans, const SwSweep *sweeps, int count,
                             SwVec3 along, double interval)
{
    const Frame frame = frame_along(along, &scans[0]->scan, interval);
    SwVotedSpeeds found = {0};
    for (int of_edges = TRUE; of_edges >= FALSE; of_edges--) {
        g_autoptr(GArray) marks = g_array_new(FALSE, FALSE, sizeof(Mark));
        for (int scan = 0; scan < count; scan++)
            add_marks(marks, &frame, &scans[scan]->scan, scan, &sweeps[scan], of_edges);
        double votes[BINS] = {0};
        vote(marks, votes);
        add_peaks(&found, votes, frame.voxel, of_edges ? 1 : SW_MAX_VOTED_SPEEDS);
    }
    return found;
}
