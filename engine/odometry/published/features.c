#include "odometry/published/features.h"

#define REACH 5 /* neighbours on each side of a point */
#define SECTORS 6
#define EDGES_PER_SECTOR 10
#define FLATS_PER_SECTOR 4
#define CONTRASTS_PER_SECTOR 4
#define MOST_PER_SECTOR EDGES_PER_SECTOR

#define EDGE_ROUGHNESS 0.002
#define EDGE_OFFSET 0.07 /* metres, which range noise alone does not reach */
#define STRAIGHT 0.97    /* the cosine of a bend of 14 degrees */
#define FLAT_ROUGHNESS 0.004
#define GRAZING (5 * SW_DEGREE)
#define HIDING_GAP 0.1F /* of the range */
#define CONTRAST 0.2    /* of the line's mean intensity */

#define WIDEST_STEP 0.3 /* metres between the points on either side of a contrast */

typedef struct {
    guint first, last; /* the points that have all their neighbours */
} Span;

void sw_extractor_clear(SwExtractor *extractor)
{
    sw_scan_lines_clear(&extractor->lines);
    g_free(extractor->uses);
    g_free(extractor->ranges);
    g_free(extractor->scores);
    g_free(extractor->filtered);
    sw_cloud_clear(&extractor->smooth);
    sw_voxel_filter_clear(&extractor->filter);
}

static Span inner_span(const SwScanLines *lines, guint line)
{
    guint first = lines->starts[line], last = lines->starts[line + 1];
    return last - first > 2 * REACH ? (Span){first + REACH, last - REACH} : (Span){first, first};
}

static void reserve(SwExtractor *extractor, guint count)
{
    if (count < extractor->capacity)
        return;
    extractor->capacity = count + count / 4 + 1;
    extractor->uses = g_renew(guint8, extractor->uses, extractor->capacity);
    extractor->ranges = g_renew(float, extractor->ranges, extractor->capacity);
    extractor->scores = g_renew(float, extractor->scores, extractor->capacity);
    extractor->filtered = g_renew(float, extractor->filtered, extractor->capacity);
}

static float squared_gap(const SwCloud *points, guint a, guint b)
{
    float x = points->x[a] - points->x[b], y = points->y[a] - points->y[b];
    float z = points->z[a] - points->z[b];
    return x * x + y * y + z * z;
}

/* Loam_livox's equation 4, on both sides, so that the rim of a nearer object stays. Range noise
 * alone tilts a short step, so only a long one can graze. */
static gboolean grazes(const SwExtractor *extractor, guint i, float squared_cosine)
{
    for (guint other = i - 1; other <= i + 1; other += 2) {
        float along = extractor->ranges[other] - extractor->ranges[i];
        if (fabsf(along) < 0.1F ||
            along * along < squared_cosine * squared_gap(&extractor->lines.points, i, other))
            return FALSE;
    }
    return TRUE;
}

/* Loam_livox's rule 4. The points that have the nearer thing among their neighbours would look like
 * edges too. `away` is 1 or -1. */
static void hide(SwExtractor *extractor, guint hidden, int away)
{
    extractor->uses[hidden] = SW_STRUCK_OUT;
    for (int i = 0; i < REACH; i++) {
        guint8 *use = &extractor->uses[(int)hidden + away * i];
        *use = MIN(*use, SW_PLANE_ONLY);
    }
}

static void strike_out(SwExtractor *extractor, Span span)
{
    const float *ranges = extractor->ranges;
    float squared_cosine = (float)pow(cos(GRAZING), 2);
    for (guint i = span.first; i < span.last; i++)
        extractor->uses[i] = grazes(extractor, i, squared_cosine) ? SW_STRUCK_OUT : SW_ANY_FEATURE;
    for (guint i = span.first; i < span.last; i++) {
        if (ranges[i] - ranges[i - 1] > HIDING_GAP * ranges[i])
            hide(extractor, i, 1);
        if (ranges[i] - ranges[i + 1] > HIDING_GAP * ranges[i])
            hide(extractor, i, -1);
    }
}

gboolean sw_extractor_begin(SwExtractor *extractor, const SwSettings *settings, const SwScan *scan,
                            GError **error)
{
    if (!sw_scan_lines_trace(&extractor->lines, settings, scan, error))
        return FALSE;
    const SwCloud *points = &extractor->lines.points;
    reserve(extractor, points->count);
    memset(extractor->uses, SW_PLANE_ONLY, points->count);
    for (guint i = 0; i < points->count; i++)
        extractor->ranges[i] = sqrtf(points->x[i] * points->x[i] + points->y[i] * points->y[i] +
                                     points->z[i] * points->z[i]);
    for (guint line = 0; line < extractor->lines.n_lines; line++)
        strike_out(extractor, inner_span(&extractor->lines, line));
    return TRUE;
}

static gboolean is_peak(const SwExtractor *extractor, Span line, guint at, float sign)
{
    for (guint i = MAX(at - REACH, line.first); i <= MIN(at + REACH, line.last - 1); i++) {
        float lead = sign * (extractor->scores[i] - extractor->scores[at]);
        if (extractor->uses[i] == SW_ANY_FEATURE && (lead > 0 || (lead == 0 && i < at)))
            return FALSE;
    }
    return TRUE;
}

/* In each sector, the `wanted` usable points whose score times `sign` is highest, above that of the
 * threshold and of their neighbours. Returns how many there are in all. */
static guint pick(const SwExtractor *extractor, Span line, float sign, double threshold,
                  guint wanted, guint picked[SECTORS * MOST_PER_SECTOR])
{
    guint total = 0, length = line.last - line.first;
    for (guint sector = 0; sector < SECTORS; sector++) {
        guint *best = picked + total, found = 0;
        float bar = sign * (float)threshold;
        for (guint i = line.first + length * sector / SECTORS;
             i < line.first + length * (sector + 1) / SECTORS; i++) {
            float score = sign * extractor->scores[i];
            if (score <= bar || extractor->uses[i] != SW_ANY_FEATURE ||
                !is_peak(extractor, line, i, sign))
                continue;
            guint at = found < wanted ? found++ : found - 1;
            for (; at > 0 && sign * extractor->scores[best[at - 1]] < score; at--)
                best[at] = best[at - 1];
            best[at] = i;
            if (found == wanted)
                bar = sign * extractor->scores[best[found - 1]];
        }
        total += found;
    }
    return total;
}

/* E-LOAM's equation 1 and AGPC's equation 2. */
static void score_roughness(SwExtractor *extractor, Span line)
{
    const SwCloud *points = &extractor->lines.points;
    SwVec3 sum = {0};
    for (guint i = line.first - REACH; i < line.first + REACH; i++)
        sum = sw_vec3_add(sum, sw_cloud_position(points, i));
    for (guint i = line.first; i < line.last; i++) {
        sum = sw_vec3_add(sum, sw_cloud_position(points, i + REACH));
        SwVec3 offset =
            sw_vec3_sub(sum, sw_vec3_scale(sw_cloud_position(points, i), 2 * REACH + 1));
        extractor->scores[i] =
            sqrtf((float)sw_vec3_dot(offset, offset)) / (2 * REACH * extractor->ranges[i]);
        sum = sw_vec3_sub(sum, sw_cloud_position(points, i - REACH));
    }
}

/* Points spread out along a wall as it recedes, which scores as rough. Such edges would travel with
 * the sensor. */
static gboolean is_straight(const SwCloud *points, guint i)
{
    SwVec3 before = sw_vec3_sub(sw_cloud_position(points, i), sw_cloud_position(points, i - REACH));
    SwVec3 after = sw_vec3_sub(sw_cloud_position(points, i + REACH), sw_cloud_position(points, i));
    double dot = sw_vec3_dot(before, after);
    return dot * fabs(dot) >
           STRAIGHT * STRAIGHT * sw_vec3_dot(before, before) * sw_vec3_dot(after, after);
}

static void find_shapes_on_line(SwExtractor *extractor, Span line, SwCloud *features)
{
    const SwCloud *points = &extractor->lines.points;
    guint picked[SECTORS * MOST_PER_SECTOR];
    score_roughness(extractor, line);
    guint flats = pick(extractor, line, -1, FLAT_ROUGHNESS, FLATS_PER_SECTOR, picked);
    sw_cloud_append_some(&features[SW_FLATS], points, picked, flats);

    for (guint i = line.first; i < line.last; i++)
        if (extractor->scores[i] * extractor->ranges[i] < EDGE_OFFSET || is_straight(points, i))
            extractor->scores[i] = 0;
    guint edges = pick(extractor, line, 1, EDGE_ROUGHNESS, EDGES_PER_SECTOR, picked);
    sw_cloud_append_some(&features[SW_EDGES], points, picked, edges);

    for (guint i = 0; i < edges; i++)
        extractor->scores[picked[i]] = INFINITY;
}

/* The points of a whole line that were not found to be edges. */
static void append_planes(SwExtractor *extractor, guint line, SwCloud *planes)
{
    const SwScanLines *lines = &extractor->lines;
    extractor->smooth.count = 0;
    for (guint i = lines->starts[line]; i < lines->starts[line + 1]; i++)
        if (extractor->uses[i] == SW_PLANE_ONLY ||
            (extractor->uses[i] == SW_ANY_FEATURE && extractor->scores[i] < INFINITY))
            sw_cloud_append(&extractor->smooth, sw_cloud_get(&lines->points, i));
    sw_voxel_filter_pass(&extractor->filter, &extractor->smooth, planes);
}

void sw_extractor_find_shapes(SwExtractor *extractor, SwPreparedScan *prepared)
{
    sw_voxel_filter_reset(&extractor->filter, prepared->voxel, prepared->thinned.count);
    for (guint line = 0; line < extractor->lines.n_lines; line++) {
        Span span = inner_span(&extractor->lines, line);
        if (span.last > span.first)
            find_shapes_on_line(extractor, span, prepared->features);
        append_planes(extractor, line, &prepared->features[SW_PLANES]);
    }
}

/* E-LOAM's equation 4 after a mean filter. Returns the line's mean intensity. */
static double score_contrast(SwExtractor *extractor, Span line)
{
    const float *raw = extractor->lines.points.intensity;
    float *filtered = extractor->filtered;
    guint first = line.first - REACH, last = line.last + REACH - 1;
    double total = 0, sum = 0, squares = 0;
    for (guint i = first; i <= last; i++) {
        filtered[i] = (raw[i - (i > first)] + raw[i] + raw[i + (i < last)]) / 3;
        total += raw[i];
    }
    for (guint i = first; i <= last; i++) {
        sum += filtered[i];
        squares += (double)filtered[i] * filtered[i];
        if (i < line.first + REACH)
            continue;
        double own = filtered[i - REACH], oldest = filtered[i - 2 * REACH];
        extractor->scores[i - REACH] =
            (float)((squares - 2 * own * sum + (2 * REACH + 1) * own * own) / (2 * REACH));
        sum -= oldest;
        squares -= oldest * oldest;
    }
    return total / (last - first + 1);
}

/* The variance peaks on the shoulder of a filtered step, so this goes on to the step itself. One
 * that is also a step in range is no change of material, and gives nothing. */
static void append_step(const SwExtractor *extractor, guint shoulder, SwCloud *found)
{
    const SwCloud *points = &extractor->lines.points;
    const float *raw = points->intensity;
    guint at = shoulder;
    for (guint i = shoulder - 3; i < shoulder + 3; i++)
        if (fabsf(raw[i + 1] - raw[i]) > fabsf(raw[at + 1] - raw[at]))
            at = i;
    if (squared_gap(points, at, at + 1) > WIDEST_STEP * WIDEST_STEP)
        return;
    sw_cloud_append(found, sw_cloud_get(points, at));
    sw_cloud_set_position(
        found, found->count - 1,
        sw_vec3_lerp(sw_cloud_position(points, at), sw_cloud_position(points, at + 1), 0.5));
}

void sw_extractor_find_contrasts(SwExtractor *extractor, SwCloud *found)
{
    for (guint line = 0; line < extractor->lines.n_lines; line++) {
        Span span = inner_span(&extractor->lines, line);
        if (span.last == span.first)
            continue;
        double threshold = pow(CONTRAST * score_contrast(extractor, span), 2);
        guint picked[SECTORS * MOST_PER_SECTOR];
        guint count = pick(extractor, span, 1, threshold, CONTRASTS_PER_SECTOR, picked);
        for (guint i = 0; i < count; i++)
            append_step(extractor, picked[i], found);
    }
}
