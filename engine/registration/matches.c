#include "registration/matches.h"

#define TOLERANCE 4 /* variances, at which a miss has lost three quarters of its weight */
#define BLOB_TRUST 0.6F

/* Cosines between a line and the sensor's axis. */
#define POLE_RISE 0.8F
#define FLOOR_RISE 0.05F

#define COARSE_BLUR 0.1F            /* edges */
#define WIDEST_INTENSITY_EDGE 0.15F /* edges */

const SwSurfelRules sw_surfel_rules = {.plane_grazing = 0.1F,
                                       .blob_grazing = 0.5F,
                                       .speck_width = 0.015F,
                                       .outline_trust = 0.03F,
                                       .floor_trust = 0.3F,
                                       .planes_lead = TRUE,
                                       .least_scans = 2};

typedef struct {
    SwSurfelRules rules;
    SwSurfelMap *map;
    SwMatchMode mode;
    float sensor[3], spin_axis[3];
    float direction[3];
} Context;

typedef enum {
    UNFIT,
    PASSABLE,
    FIT
} Verdict;

void sw_matches_clear(SwMatches *matches)
{
    for (guint i = 0; i < G_N_ELEMENTS(matches->residuals); i++)
        g_free(matches->residuals[i].blocks);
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

static inline gboolean is_coarse(SwMatchMode mode)
{
    return mode == SW_MATCH_COARSE || mode == SW_MATCH_COARSEST;
}

static inline Verdict judge(const Context *context, const SwSurfel *surfel, float edge)
{
    if (context->mode == SW_MATCH_INTENSITY) {
        float widest = WIDEST_INTENSITY_EDGE * edge;
        return variance_along(surfel, context->direction) < widest * widest ? FIT : UNFIT;
    }
    if (is_coarse(context->mode))
        return FIT;
    if (surfel->scans < context->rules.least_scans)
        return UNFIT;
    if (surfel->shape == SW_SURFEL_PLANE)
        return FIT;
    if (surfel->shape == SW_SURFEL_BLOB)
        return surfel->variance[1] < powf(context->rules.speck_width, 2) ? UNFIT : PASSABLE;

    /* A line across the beams is a pole; one along a beam's path is that beam's trace. */
    float rise = fabsf(dot(surfel->axes[2], context->spin_axis));
    return rise > POLE_RISE || (rise < FLOOR_RISE && context->map->finest == 0) ? PASSABLE : UNFIT;
}

/* Gives each pairing the finest surfel that is fit, or else the finest passable line or blob. */
static void pair_up(const Context *context, SwPairing **pairings, guint count)
{
    int lowest =
        is_coarse(context->mode) ? SW_MAP_DEPTH - 1 - (context->mode == SW_MATCH_COARSE) : 0;
    int highest = context->mode == SW_MATCH_INTENSITY ? 1 : SW_MAP_DEPTH - 1;
    SwVoxelKey keys[SW_VOXEL_BATCH];
    for (guint i = 0; i < count; i++) {
        keys[i] = pairings[i]->key;
        for (int up = 0; up < lowest; up++)
            keys[i] = sw_voxel_key_parent(keys[i]);
    }
    for (int up = lowest; up <= highest; up++) {
        const SwSurfel *surfels[SW_VOXEL_BATCH];
        int level = context->map->finest + up;
        sw_voxel_map_find_surfels(&context->map->levels[level], keys, count, surfels);
        guint left = 0;
        for (guint i = 0; i < count; i++) {
            Verdict verdict = surfels[i] ? judge(context, surfels[i], sw_map_edge(level)) : UNFIT;
            if (verdict == FIT ||
                (verdict == PASSABLE &&
                 (!pairings[i]->surfel || surfels[i]->shape < pairings[i]->surfel->shape)))
                *pairings[i] = (SwPairing){pairings[i]->key, surfels[i], up};
            pairings[left] = pairings[i];
            keys[left] = sw_voxel_key_parent(keys[i]);
            left += verdict != FIT;
        }
        count = left;
    }
}

static inline void add_residual(SwResiduals *residuals, SwPoint point, const float mean[3],
                                const float normal[3], float variance, float trust)
{
    variance += SW_POINT_VARIANCE;
    SwResidualBlock *block = &residuals->blocks[residuals->count / SW_RESIDUAL_BLOCK];
    guint i = residuals->count++ % SW_RESIDUAL_BLOCK;
    block->x[i] = point.x;
    block->y[i] = point.y;
    block->z[i] = point.z;
    block->time[i] = point.time;
    block->nx[i] = normal[0];
    block->ny[i] = normal[1];
    block->nz[i] = normal[2];
    block->offset[i] = dot(normal, mean);
    block->weight[i] = trust / variance;
    block->tolerance[i] = TOLERANCE * variance;
}

static inline float facing_trust(const Context *context, const float placed[3],
                                 const float normal[3], float sine)
{
    const float ray[3] = {placed[0] - context->sensor[0], placed[1] - context->sensor[1],
                          placed[2] - context->sensor[2]};
    float across = dot(ray, normal), facing = across * across;
    float grazing = sine * sine * dot(ray, ray);
    return facing * facing / (facing * facing + grazing * grazing + 1e-12F);
}

static inline float plane_trust(const Context *context, const SwPairing *pairing)
{
    gboolean is_outline = context->map->finest == 0 && pairing->up > 0 &&
                          pairing->surfel->variance[0] > SW_POINT_VARIANCE;
    return is_outline ? context->rules.outline_trust : 1;
}

static void add_floor_residual(const Context *context, SwResiduals *residuals, SwPoint point,
                               const float mean[3], const SwSurfel *trace)
{
    const float ray[3] = {mean[0] - context->sensor[0], mean[1] - context->sensor[1],
                          mean[2] - context->sensor[2]};
    if (powf(dot(ray, trace->axes[2]), 2) < 0.05F * dot(ray, ray))
        add_residual(residuals, point, mean, context->spin_axis,
                     variance_along(trace, context->spin_axis), context->rules.floor_trust);
}

static inline void add_residuals(const Context *context, SwResiduals *residuals, SwPoint point,
                                 const float placed[3], const SwPairing *pairing)
{
    const SwSurfel *surfel = pairing->surfel;
    float edge = sw_map_edge(context->map->finest + pairing->up), inverse_edge = 1 / edge, mean[3];
    for (int k = 0; k < 3; k++)
        mean[k] = (float)sw_voxel_floor(placed[k] * inverse_edge) * edge + surfel->mean[k];
    if (context->mode == SW_MATCH_INTENSITY) {
        add_residual(residuals, point, mean, context->direction,
                     variance_along(surfel, context->direction), 1);
        return;
    }

    gboolean coarse = is_coarse(context->mode);
    if (!coarse && surfel->shape == SW_SURFEL_LINE &&
        fabsf(dot(surfel->axes[2], context->spin_axis)) < POLE_RISE) {
        add_floor_residual(context, residuals, point, mean, surfel);
        return;
    }

    /* A shape's number is that of the directions that it holds. */
    float blur = coarse ? COARSE_BLUR * edge : 0;
    for (int i = 0; i < surfel->shape; i++) {
        if (context->rules.planes_lead && surfel->shape != SW_SURFEL_PLANE &&
            fabsf(dot(surfel->axes[i], context->direction)) > SW_NOISY_LEAN)
            continue;
        float trust = 1;
        if (!coarse && surfel->shape == SW_SURFEL_PLANE)
            trust = plane_trust(context, pairing) *
                    facing_trust(context, placed, surfel->axes[i], context->rules.plane_grazing);
        else if (!coarse && surfel->shape == SW_SURFEL_BLOB)
            trust = BLOB_TRUST *
                    facing_trust(context, placed, surfel->axes[i], context->rules.blob_grazing);
        add_residual(residuals, point, mean, surfel->axes[i], surfel->variance[i] + blur * blur,
                     trust);
    }
}

static void reserve(SwResiduals *residuals, guint more)
{
    if (residuals->count + more <= residuals->capacity)
        return;
    guint n_blocks = (residuals->count + more) * 3 / 2 / SW_RESIDUAL_BLOCK + 1;
    residuals->blocks = g_renew(SwResidualBlock, residuals->blocks, n_blocks);
    residuals->capacity = n_blocks * SW_RESIDUAL_BLOCK;
}

/* Fills the rest of the last block with residuals of no weight. */
static void pad(SwResiduals *residuals)
{
    for (guint i = residuals->count % SW_RESIDUAL_BLOCK; i % SW_RESIDUAL_BLOCK != 0; i++) {
        SwResidualBlock *block = &residuals->blocks[residuals->count / SW_RESIDUAL_BLOCK];
        block->x[i] = block->y[i] = block->z[i] = block->time[i] = 0;
        block->nx[i] = block->ny[i] = block->nz[i] = block->offset[i] = block->weight[i] = 0;
        block->tolerance[i] = 1;
    }
}

static void pair_all(const Context *context, const SwCloud *placed, SwVec3 origin,
                     SwPairing *pairings)
{
    SwGrid grid = sw_surfel_map_grid(context->map, origin);
    SwPairing *changed[SW_VOXEL_BATCH];
    guint n_changed = 0;
    for (guint first = 0; first < placed->count; first += SW_VOXEL_BATCH) {
        SwVoxelKey keys[SW_VOXEL_BATCH];
        guint count = MIN(SW_VOXEL_BATCH, placed->count - first);
        sw_kernels()->locate(placed, first, count, &grid, keys);
        for (guint i = 0; i < count; i++) {
            if (pairings[first + i].key == keys[i])
                continue;
            pairings[first + i] = (SwPairing){keys[i]};
            changed[n_changed++] = &pairings[first + i];
            if (n_changed == SW_VOXEL_BATCH) {
                pair_up(context, changed, n_changed);
                n_changed = 0;
            }
        }
    }
    pair_up(context, changed, n_changed);
}

static Context make_context(const SwMatches *matches, SwSurfelMap *map, SwPose middle,
                            gboolean rigid)
{
    SwVec3 at = middle.translation, axis = sw_quat_apply(middle.rotation, sw_vec3(0, 0, 1));
    SwVec3 along = matches->direction;

    /* Rigid scans may lie too far apart for two to see a place, and be too thin to spare a blob. */
    SwSurfelRules rules = matches->rules ? *matches->rules : sw_surfel_rules;
    rules.least_scans = map->scans < 3 || rigid ? 1 : rules.least_scans;
    rules.planes_lead &= map->finest == 0 && !rigid;
    return (Context){rules,
                     map,
                     matches->mode,
                     {at.x, at.y, at.z},
                     {axis.x, axis.y, axis.z},
                     {along.x, along.y, along.z}};
}

void sw_matches_update(SwMatches *matches, SwSurfelMap *map, const SwCloud *points,
                       const SwSweep *sweep)
{
    matches->origin = sw_surfel_map_origin(sweep->knots[0].translation);
    SwSweep local = sw_sweep_from_origin(sweep, matches->origin);
    SwCloud *placed = &matches->placed;
    sw_sweep_deskew_into(&local, points, placed);
    const Context context =
        make_context(matches, map, local.knots[local.n_knots / 2], sweep->n_knots == 1);
    pair_all(&context, placed, matches->origin, matches->pairings);

    int last = MAX(0, sweep->n_knots - 2);
    for (guint i = 0; i < G_N_ELEMENTS(matches->residuals); i++)
        matches->residuals[i].count = 0;
    for (int i = 0; i <= last; i++)
        reserve(&matches->residuals[i], 3 * points->count);
    float rate = last > 0 ? (last + 1) / (sweep->end - sweep->begin) : 0, begin = sweep->begin;
    for (guint i = 0; i < points->count; i++) {
        if (!matches->pairings[i].surfel)
            continue;
        int segment = (int)((points->time[i] - begin) * rate);
        add_residuals(&context, &matches->residuals[CLAMP(segment, 0, last)],
                      sw_cloud_get(points, i), (float[3]){placed->x[i], placed->y[i], placed->z[i]},
                      &matches->pairings[i]);
    }
    for (int i = 0; i <= last; i++)
        pad(&matches->residuals[i]);
}

void sw_matches_find(SwMatches *matches, SwSurfelMap *map, const SwCloud *points,
                     const SwSweep *sweep, SwMatchMode mode)
{
    if (points->count > matches->capacity) {
        matches->capacity = 2 * points->count;
        matches->pairings = g_renew(SwPairing, matches->pairings, matches->capacity);
    }
    for (guint i = 0; i < points->count; i++)
        matches->pairings[i] = (SwPairing){SW_OUT_OF_RANGE};
    matches->mode = mode;
    sw_matches_update(matches, map, points, sweep);
}

static guint count_residuals(const SwMatches *matches)
{
    guint count = 0;
    for (guint i = 0; i < G_N_ELEMENTS(matches->residuals); i++)
        count += matches->residuals[i].count;
    return count;
}

int sw_matches_sum(const SwMatches *matches, const SwSweep *sweep, const SwResidualOptions *options,
                   SwSegmentSums sums[SW_SWEEP_MAX_KNOTS - 1])
{
    if (count_residuals(matches) == 0)
        return 0;
    SwSweep local = sw_sweep_from_origin(sweep, matches->origin);
    SwSegment segments[SW_SWEEP_MAX_KNOTS - 1];
    int count = sw_sweep_segments(&local, segments);
    for (int i = 0; i < count; i++) {
        const SwResiduals *residuals = &matches->residuals[i];
        sw_kernels()->sum_residuals(&segments[i], residuals->blocks,
                                    (residuals->count + SW_RESIDUAL_BLOCK - 1) / SW_RESIDUAL_BLOCK,
                                    options, &sums[i]);
    }
    return count;
}
