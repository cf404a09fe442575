#include "odometry/tracker/matches.h"
#include "odometry/tune.h"

#define NOISE T(NOISE, 0.03) /* metres, of a point about its surface */

typedef struct {
    SwSurfaceMap *map;
    SwMatchMode mode;
    float sensor[3], spin_axis[3];
    float direction[3]; /* along which paint is used */
    guint min_scans;
} Context;

typedef enum {
    UNFIT,
    PASSABLE,
    FIT
} Verdict;

void sw_matches_clear(SwMatches *matches)
{
    for (guint i = 0; i < G_N_ELEMENTS(matches->rows); i++)
        g_free(matches->rows[i].blocks);
    sw_cloud_clear(&matches->placed);
    g_free(matches->pairings);
}

static inline float dot(const float a[3], const float b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static float variance_along(const SwSurfel *surfel, const float direction[3])
{
    float variance = 0;
    for (int i = 0; i < 3; i++)
        variance += surfel->variance[i] * powf(dot(surfel->axes[i], direction), 2);
    return variance;
}

static inline Verdict judge(const Context *context, const SwSurfel *surfel, float edge)
{
    if (context->mode == SW_MATCH_PAINT)
        return variance_along(surfel, context->direction) < powf(T(PAINTW, 0.15) * edge, 2) ? FIT
                                                                                            : UNFIT;
    if (context->mode != SW_MATCH_FINE)
        return FIT;
    if (surfel->scans < context->min_scans)
        return UNFIT;
    /* A line across the beams is a pole; one along a beam's path is that beam's trace. */
    if (surfel->shape == SW_SURFEL_LINE)
        return fabsf(dot(surfel->axes[2], context->spin_axis)) > 0.8F ? FIT : UNFIT;
    if (surfel->shape == SW_SURFEL_BLOB)
        return surfel->count >= T(BLOBN, 8) ? PASSABLE : UNFIT;
    return FIT;
}

/* Gives each pairing the finest surfel that is fit, or else the finest that is passable. */
static void pair_up(const Context *context, SwPairing **pairings, guint count)
{
    const int lowest[] = {[SW_MATCH_COARSE] = 2, [SW_MATCH_COARSEST] = 3, [SW_MATCH_PAINT] = 0};
    const int highest[] = {[SW_MATCH_FINE] = T(UPS, 3),
                           [SW_MATCH_COARSE] = 3,
                           [SW_MATCH_COARSEST] = 3,
                           [SW_MATCH_PAINT] = 1};
    SwVoxelKey keys[SW_MAP_BATCH];
    for (guint i = 0; i < count; i++) {
        keys[i] = pairings[i]->key;
        for (int up = 0; up < lowest[context->mode]; up++)
            keys[i] = sw_voxel_key_parent(keys[i]);
    }
    for (int up = lowest[context->mode]; up <= highest[context->mode]; up++) {
        const SwSurfel *surfels[SW_MAP_BATCH];
        int level = context->map->finest + up;
        sw_surface_map_find(context->map, level, keys, count, surfels);
        guint left = 0;
        for (guint i = 0; i < count; i++) {
            Verdict verdict = surfels[i] ? judge(context, surfels[i], sw_map_edge(level)) : UNFIT;
            if (verdict == FIT || (verdict == PASSABLE && !pairings[i]->surfel))
                *pairings[i] = (SwPairing){pairings[i]->key, surfels[i], up};
            pairings[left] = pairings[i];
            keys[left] = sw_voxel_key_parent(keys[i]);
            left += verdict != FIT;
        }
        count = left;
    }
}

static inline void add_row(SwRows *rows, SwPoint point, const float mean[3], const float normal[3],
                           float variance, float trust)
{
    variance += (float)(NOISE * NOISE);
    SwRowBlock *block = &rows->blocks[rows->count / SW_ROW_BLOCK];
    guint i = rows->count++ % SW_ROW_BLOCK;
    block->x[i] = point.x;
    block->y[i] = point.y;
    block->z[i] = point.z;
    block->time[i] = point.time;
    block->nx[i] = normal[0];
    block->ny[i] = normal[1];
    block->nz[i] = normal[2];
    block->offset[i] = dot(normal, mean);
    block->weight[i] = trust / variance;
    block->tolerance[i] = (float)T(TOL, 4) * variance;
}

/* The trace of one beam fits a plane that contains the ray, and would tie each scan to the one
 * before. So a plane counts for less the more nearly the ray grazes it. */
static inline float facing_trust(const Context *context, const float placed[3],
                                 const float normal[3], float sine)
{
    const float ray[3] = {placed[0] - context->sensor[0], placed[1] - context->sensor[1],
                          placed[2] - context->sensor[2]};
    float across = dot(ray, normal), facing = across * across;
    float grazing = sine * sine * dot(ray, ray);
    return facing * facing / (facing * facing + grazing * grazing + 1e-12F);
}

static inline void add_rows(const Context *context, SwRows *rows, SwPoint point,
                            const float placed[3], const SwPairing *pairing)
{
    const SwSurfel *surfel = pairing->surfel;
    float edge = sw_map_edge(context->map->finest + pairing->up), inverse_edge = 1 / edge, mean[3];
    for (int k = 0; k < 3; k++)
        mean[k] = (float)sw_voxel_floor(placed[k] * inverse_edge) * edge + surfel->mean[k];
    if (context->mode == SW_MATCH_PAINT) {
        add_row(rows, point, mean, context->direction, variance_along(surfel, context->direction),
                1);
        return;
    }

    /* A shape's number is that of the directions that it holds. */
    gboolean fine = context->mode == SW_MATCH_FINE;
    float blur = fine ? 0 : (float)T(BLUR, 0.1) * edge;
    for (int i = 0; i < surfel->shape; i++) {
        float trust = surfel->shape == SW_SURFEL_BLOB && fine ? T(BLOBW, 0.2) : 1;
        if (surfel->shape != SW_SURFEL_LINE && (fine || T(CG, 0)))
            trust *= facing_trust(context, placed, surfel->axes[i],
                                  surfel->shape == SW_SURFEL_BLOB ? T(BGRAZE, 0.5) : T(GRAZE, 0.1));
        add_row(rows, point, mean, surfel->axes[i], surfel->variance[i] + blur * blur, trust);
    }
}

static SwSweep from_origin(const SwMatches *matches, const SwSweep *sweep)
{
    return sw_sweep_move(sweep, (SwPose){sw_vec3_scale(matches->origin, -1), SW_QUAT_IDENTITY});
}

static void reserve(SwRows *rows, guint more)
{
    if (rows->count + more <= rows->capacity)
        return;
    guint n_blocks = (rows->count + more) * 3 / 2 / SW_ROW_BLOCK + 1;
    rows->blocks = g_renew(SwRowBlock, rows->blocks, n_blocks);
    rows->capacity = n_blocks * SW_ROW_BLOCK;
}

/* Fills the rest of the last block with rows of no weight. */
static void pad(SwRows *rows)
{
    for (guint i = rows->count % SW_ROW_BLOCK; i % SW_ROW_BLOCK != 0; i++) {
        SwRowBlock *block = &rows->blocks[rows->count / SW_ROW_BLOCK];
        block->x[i] = block->y[i] = block->z[i] = block->time[i] = 0;
        block->nx[i] = block->ny[i] = block->nz[i] = block->offset[i] = block->weight[i] = 0;
        block->tolerance[i] = 1;
    }
}

static void pair_all(const Context *context, const SwCloud *placed, SwVec3 origin,
                     SwPairing *pairings)
{
    SwGrid grid = sw_surface_map_grid(context->map, origin);
    SwPairing *changed[SW_MAP_BATCH];
    guint n_changed = 0;
    for (guint first = 0; first < placed->count; first += SW_MAP_BATCH) {
        SwVoxelKey keys[SW_MAP_BATCH];
        guint count = MIN(SW_MAP_BATCH, placed->count - first);
        sw_kernels()->locate(placed, first, count, &grid, keys);
        for (guint i = 0; i < count; i++) {
            if (pairings[first + i].key == keys[i])
                continue;
            pairings[first + i] = (SwPairing){keys[i]};
            changed[n_changed++] = &pairings[first + i];
            if (n_changed == SW_MAP_BATCH) {
                pair_up(context, changed, n_changed);
                n_changed = 0;
            }
        }
    }
    pair_up(context, changed, n_changed);
}

static void match_all(SwMatches *matches, Context context, const SwCloud *points,
                      const SwSweep *sweep, SwPairing *pairings)
{
    SwSweep local = from_origin(matches, sweep);
    SwCloud *placed = &matches->placed;
    sw_sweep_deskew_into(&local, points, placed);
    SwPose middle = local.knots[local.n_knots / 2];
    SwVec3 axis = sw_quat_apply(middle.rotation, sw_vec3(0, 0, 1));
    memcpy(context.spin_axis, (float[3]){axis.x, axis.y, axis.z}, sizeof context.spin_axis);
    memcpy(context.sensor,
           (float[3]){middle.translation.x, middle.translation.y, middle.translation.z},
           sizeof context.sensor);
    context.min_scans = context.map->scans < 3 ? 1 : T(SEEN, 2);
    pair_all(&context, placed, matches->origin, pairings);

    int last = MAX(0, sweep->n_knots - 2);
    for (int i = 0; i <= last; i++)
        reserve(&matches->rows[i], 3 * points->count);
    float rate = last > 0 ? (last + 1) / (sweep->end - sweep->begin) : 0, begin = sweep->begin;
    for (guint i = 0; i < points->count; i++) {
        if (!pairings[i].surfel)
            continue;
        int segment = (int)((points->time[i] - begin) * rate);
        add_rows(&context, &matches->rows[CLAMP(segment, 0, last)], sw_cloud_get(points, i),
                 (float[3]){placed->x[i], placed->y[i], placed->z[i]}, &pairings[i]);
    }
    for (int i = 0; i <= last; i++)
        pad(&matches->rows[i]);
}

/* Returns `count` pairings from `first` on that hold no cell yet. */
static SwPairing *fresh_pairings(SwMatches *matches, guint first, guint count)
{
    if (first + count >= matches->capacity) {
        matches->capacity = 2 * (first + count) + 1;
        matches->pairings = g_renew(SwPairing, matches->pairings, matches->capacity);
    }
    for (guint i = first; i < first + count; i++)
        matches->pairings[i] = (SwPairing){SW_OUT_OF_RANGE};
    return matches->pairings + first;
}

static void replace_rows(SwMatches *matches, Context context, const SwCloud *points,
                         const SwSweep *sweep)
{
    for (guint i = 0; i < G_N_ELEMENTS(matches->rows); i++)
        matches->rows[i].count = 0;
    matches->origin = sw_surface_map_origin(sweep->knots[0].translation);
    match_all(matches, context, points, sweep, matches->pairings);
}

void sw_matches_find(SwMatches *matches, SwSurfaceMap *map, const SwCloud *points,
                     const SwSweep *sweep, SwMatchMode mode)
{
    fresh_pairings(matches, 0, points->count);
    matches->n_points = points->count;
    replace_rows(matches, (Context){map, mode}, points, sweep);
}

void sw_matches_update(SwMatches *matches, SwSurfaceMap *map, const SwCloud *points,
                       const SwSweep *sweep)
{
    replace_rows(matches, (Context){map, SW_MATCH_FINE}, points, sweep);
}

static guint count_rows(const SwMatches *matches)
{
    guint count = 0;
    for (guint i = 0; i < G_N_ELEMENTS(matches->rows); i++)
        count += matches->rows[i].count;
    return count;
}

guint sw_matches_add_paint(SwMatches *matches, SwSurfaceMap *paint, const SwCloud *borders,
                           const SwSweep *sweep, SwVec3 direction)
{
    guint before = count_rows(matches);
    Context context = {paint, SW_MATCH_PAINT, .direction = {direction.x, direction.y, direction.z}};
    match_all(matches, context, borders, sweep,
              fresh_pairings(matches, matches->n_points, borders->count));
    return count_rows(matches) - before;
}

int sw_matches_sum(const SwMatches *matches, const SwSweep *sweep, const SwRowOptions *options,
                   SwSegmentSums sums[SW_SWEEP_MAX_KNOTS - 1])
{
    SwSweep local = from_origin(matches, sweep);
    SwSegment segments[SW_SWEEP_MAX_KNOTS - 1];
    int count = sw_sweep_segments(&local, segments);
    for (int i = 0; i < count; i++) {
        const SwRows *rows = &matches->rows[i];
        sw_kernels()->sum_rows(&segments[i], rows->blocks,
                               (rows->count + SW_ROW_BLOCK - 1) / SW_ROW_BLOCK, options, &sums[i]);
    }
    return count;
}

/* The sum of weight * normal normal' over the rows that hold. */
static SwMat3 sum_normals(const SwMatches *matches, const SwSweep *sweep, SwVec3 free)
{
    SwRowOptions options = {0, {free.x, free.y, free.z}};
    SwSegmentSums sums[SW_SWEEP_MAX_KNOTS - 1];
    int count = sw_matches_sum(matches, sweep, &options, sums);
    SwMat3 normals = {0};
    for (int k = 0; k < count; k++)
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                normals.m[i][j] += sums[k].hessian[0][i][j] + 2 * sums[k].hessian[1][i][j] +
                                   sums[k].hessian[2][i][j];
    return sw_mat3_scale(normals, NOISE * NOISE);
}

SwFit sw_matches_judge(const SwMatches *matches, const SwSweep *sweep, guint n_points)
{
    SwEigen3 eigen = sw_mat3_eigen(sum_normals(matches, sweep, sw_vec3(0, 0, 0)));
    SwVec3 weakest = eigen.vectors[0];
    double support =
        sw_vec3_dot(weakest, sw_mat3_apply(sum_normals(matches, sweep, weakest), weakest));
    return (SwFit){(eigen.values[0] + eigen.values[1]) / MAX(n_points, 1), support, weakest};
}
