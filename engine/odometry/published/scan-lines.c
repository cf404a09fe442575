#include "odometry/published/scan-lines.h"

#include "base/error.h"
#include "base/i18n.h"

#include <stdlib.h>

#define MAX_LINES (SW_FAN_BINS / 2)
#define PATIENCE 3 /* more failures than successes */
#define TRIAL 30   /* successes, after which no failure is an error */
#define SAMPLES 1021
#define NARROW_VIEW (60 * SW_DEGREE)
#define NARROW_LINE 512 /* points: about one petal of a rosette */
#define SMALL_STEP (1.5 * SW_DEGREE)
#define MOST_BEAMS 8 /* that take turns in a narrow view */

struct SwSortKey {
    float key;
    guint index; /* in the scan's cloud */
};

void sw_scan_lines_clear(SwScanLines *lines)
{
    sw_cloud_clear(&lines->points);
    g_free(lines->starts);
    g_free(lines->order);
    g_free(lines->labels);
}

static int compare_keys(const void *a, const void *b)
{
    const SwSortKey *first = a, *second = b;
    if (first->key != second->key)
        return first->key < second->key ? -1 : 1;
    return (first->index > second->index) - (first->index < second->index);
}

/* Lists the points in range, by time if the file has them shuffled, and returns how many. */
static guint list_points(SwScanLines *lines, const SwSettings *settings, const SwCloud *cloud)
{
    if (cloud->count > lines->capacity) {
        lines->capacity = cloud->count + cloud->count / 4;
        lines->order = g_renew(SwSortKey, lines->order, lines->capacity);
        lines->labels = g_renew(guint16, lines->labels, lines->capacity);
    }
    float nearest = (float)pow(settings->min_range, 2),
          farthest = (float)pow(settings->max_range, 2);
    float least_forward = 1; /* the squared cosine of the angle from x, with its sign */
    guint count = 0, back_steps = 0;
    for (guint i = 0; i < cloud->count; i++) {
        float x = cloud->x[i],
              squared = x * x + cloud->y[i] * cloud->y[i] + cloud->z[i] * cloud->z[i];
        if (squared < nearest || squared > farthest)
            continue;
        if (x * fabsf(x) < least_forward * squared)
            least_forward = x * fabsf(x) / squared;
        back_steps += count > 0 && cloud->time[i] < lines->order[count - 1].key;
        lines->order[count++] = (SwSortKey){cloud->time[i], i};
    }
    double view = acos(sqrt(MAX(least_forward, 0.0)));
    lines->view = view < NARROW_VIEW ? view : 0;
    if (back_steps > count / 4)
        qsort(lines->order, count, sizeof(SwSortKey), compare_keys);
    return count;
}

static gboolean label_by_rings(SwScanLines *lines, const SwCloud *cloud, guint count)
{
    gboolean several = FALSE;
    for (guint i = 0; i < count; i++) {
        lines->labels[i] = cloud->ring[lines->order[i].index] % MAX_LINES;
        several |= lines->labels[i] != lines->labels[0];
    }
    return several;
}

static SwVec3 direction_of(const SwScanLines *lines, const SwCloud *cloud, guint i)
{
    return sw_vec3_normalize(sw_cloud_position(cloud, lines->order[i].index));
}

/* Sets the step to point `i` from the one `stride` before it, and tells whether it is small and
 * keeps the course of the step before. */
static gboolean steps_smoothly(const SwScanLines *lines, const SwCloud *cloud, guint i,
                               guint stride, SwVec3 *step)
{
    SwVec3 middle = direction_of(lines, cloud, i - stride);
    SwVec3 before = sw_vec3_sub(middle, direction_of(lines, cloud, i - 2 * stride));
    *step = sw_vec3_sub(direction_of(lines, cloud, i), middle);
    double length = sw_vec3_norm(*step);
    return length < SMALL_STEP && sw_vec3_dot(*step, before) > 0.8 * length * sw_vec3_norm(before);
}

/* The share of the points that follow a beam, if `beams` of them take turns. A column of beams
 * takes small steps too, but nearly all of them up or down. */
static double share_on_beams(const SwScanLines *lines, const SwCloud *cloud, guint count,
                             guint beams)
{
    guint smooth = 0, upright = 0, first = 2 * beams;
    for (guint sample = 0; sample < SAMPLES && count > first; sample++) {
        guint i = first + (guint)((guint64)sample * (count - first) / SAMPLES);
        SwVec3 step;
        smooth += steps_smoothly(lines, cloud, i, beams, &step);
        upright += fabs(step.z) > 0.8 * sw_vec3_norm(step);
    }
    return upright < 0.75 * SAMPLES ? (double)smooth / SAMPLES : 0;
}

/* How many beams take turns, or 0 if the order shows none. A missing return breaks the rhythm, and
 * the more so the more beams there are. */
static guint count_beams(const SwScanLines *lines, const SwCloud *cloud, guint count)
{
    double best = share_on_beams(lines, cloud, count, 1);
    if (best > 0.8)
        return 1;
    guint found = 0;
    for (guint beams = 2; beams <= MOST_BEAMS && lines->view > 0; beams++) {
        double share = share_on_beams(lines, cloud, count, beams);
        if (share > MAX(0.5, 1.1 * best)) {
            best = share;
            found = beams;
        }
    }
    return found;
}

/* A line ends where the beam has come round to the first point's azimuth, or jumps back to it. */
static void label_turns(SwScanLines *lines, const SwCloud *cloud, guint count)
{
    SwVec3 start = sw_cloud_position(cloud, lines->order[0].index), last = start;
    gboolean was_behind = FALSE;
    for (guint i = 0, line = 0; i < count; i++) {
        SwVec3 point = sw_cloud_position(cloud, lines->order[i].index);
        gboolean behind = point.x * start.x + point.y * start.y < 0;
        gboolean crossed =
            (start.x * point.y > start.y * point.x) != (start.x * last.y > start.y * last.x);
        gboolean jumped = point.x * last.x + point.y * last.y < 0;
        if (!behind && (jumped || (was_behind && crossed))) {
            line = MIN(line + 1, MAX_LINES - 1);
            was_behind = FALSE;
        }
        was_behind |= behind;
        lines->labels[i] = (guint16)line;
        last = point;
    }
}

/* All beams sweep alike, so a point belongs to the one that their common step leads to it. Failing
 * that, it belongs to the one that has waited longest. */
static void follow_beams(SwScanLines *lines, const SwCloud *cloud, guint count, guint beams)
{
    SwVec3 tips[MOST_BEAMS] = {0}, common = {0}, step;
    guint turns[MOST_BEAMS] = {0}, last_led = 0;
    for (guint i = 0; i < count; i++) {
        if (i >= last_led + 2 * beams && steps_smoothly(lines, cloud, i, beams, &step))
            common = step;
        SwVec3 direction = direction_of(lines, cloud, i), from = sw_vec3_sub(direction, common);
        guint nearest = 0, idlest = 0;
        for (guint beam = 1; beam < beams; beam++) {
            if (sw_vec3_distance(tips[beam], from) < sw_vec3_distance(tips[nearest], from))
                nearest = beam;
            if (turns[beam] < turns[idlest])
                idlest = beam;
        }
        guint beam = idlest;
        if (sw_vec3_distance(tips[nearest], from) < sw_vec3_norm(common) / 3) {
            beam = nearest;
            common = sw_vec3_sub(direction, tips[beam]);
            last_led = i;
        }
        tips[beam] = direction;
        turns[beam] = i + 1;
        lines->labels[i] = (guint16)beam;
    }
}

/* A narrow view's beams never come round, and are cut into lines of a fixed length. */
static void label_petals(SwScanLines *lines, const SwCloud *cloud, guint count, guint beams)
{
    if (beams > 1)
        follow_beams(lines, cloud, count, beams);
    for (guint i = 0; i < count; i++) {
        guint line = i / (NARROW_LINE * beams) * beams + (beams > 1 ? lines->labels[i] : 0);
        lines->labels[i] = (guint16)MIN(line, MAX_LINES - 1);
    }
}

static gboolean label_by_order(SwScanLines *lines, const SwCloud *cloud, guint count)
{
    guint beams = count_beams(lines, cloud, count);
    if (beams == 0)
        return FALSE;
    if (lines->view > 0)
        label_petals(lines, cloud, count, beams);
    else
        label_turns(lines, cloud, count);
    return TRUE;
}

static gboolean label_by_elevation(SwScanLines *lines, const SwCloud *cloud, guint count)
{
    if (!sw_fan_learn(&lines->fan, cloud))
        return FALSE;
    for (guint i = 0; i < count; i++)
        lines->labels[i] =
            sw_fan_beam_of(&lines->fan, sw_cloud_position(cloud, lines->order[i].index));
    return TRUE;
}

static void gather(SwScanLines *lines, const SwCloud *cloud, guint count)
{
    guint next[MAX_LINES] = {0};
    for (guint i = 0; i < count; i++) {
        next[lines->labels[i]]++;
        lines->n_lines = MAX(lines->n_lines, lines->labels[i] + 1U);
    }
    for (guint line = 0; line < lines->n_lines; line++) {
        lines->starts[line + 1] = lines->starts[line] + next[line];
        next[line] = lines->starts[line];
    }
    sw_cloud_reserve(&lines->points, count);
    lines->points.count = count;
    for (guint i = 0; i < count; i++) {
        SwPoint point = sw_cloud_get(cloud, lines->order[i].index);
        point.ring = lines->labels[i];
        sw_cloud_set(&lines->points, next[point.ring]++, point);
    }
}

static gboolean turns_one_way(const SwCloud *points, guint first, guint last)
{
    guint left = 0, right = 0;
    for (guint i = first + 1; i < last; i += 4) {
        float turn = points->x[i - 1] * points->y[i] - points->y[i - 1] * points->x[i];
        left += turn > 0;
        right += turn < 0;
    }
    return MIN(left, right) <= (left + right) / 8;
}

static void sort_by_azimuth(SwScanLines *lines, guint first, guint last)
{
    SwCloud *points = &lines->points;
    for (guint i = first; i < last; i++)
        lines->order[i] = (SwSortKey){atan2f(points->y[i], points->x[i]), i};
    qsort(lines->order + first, last - first, sizeof(SwSortKey), compare_keys);

    guint spare = points->count;
    sw_cloud_reserve(points, spare + last - first);
    for (guint i = first; i < last; i++)
        sw_cloud_set(points, spare + i - first, sw_cloud_get(points, lines->order[i].index));
    for (guint i = first; i < last; i++)
        sw_cloud_set(points, i, sw_cloud_get(points, spare + i - first));
}

gboolean sw_scan_lines_trace(SwScanLines *lines, const SwSettings *settings, const SwScan *scan,
                             GError **error)
{
    if (!lines->starts)
        lines->starts = g_new0(guint, MAX_LINES + 1);
    lines->n_lines = lines->points.count = 0;

    const SwCloud *cloud = &scan->cloud;
    guint count = list_points(lines, settings, cloud);
    if (count > 2 &&
        ((scan->has_rings && label_by_rings(lines, cloud, count)) ||
         label_by_order(lines, cloud, count) || label_by_elevation(lines, cloud, count))) {
        gather(lines, cloud, count);
        for (guint line = 0; line < lines->n_lines && lines->view == 0; line++)
            if (!turns_one_way(&lines->points, lines->starts[line], lines->starts[line + 1]))
                sort_by_azimuth(lines, lines->starts[line], lines->starts[line + 1]);
        lines->successes++;
    } else if (lines->successes < TRIAL && ++lines->failures >= lines->successes + PATIENCE) {
        g_set_error_literal(
            error, SW_ERROR, SW_ERROR_UNSUPPORTED,
            _("this method needs scan lines, but the points have no rings, and neither their order "
              "nor their elevations show any; use the method “auto” or “litamin” instead"));
        return FALSE;
    }
    return TRUE;
}
