#include "odometry/tracker/matches.h"
#include "odometry/tune.h"

#define BATCH 256
#define NOISE T(NOISE, 0.03) /* metres, of a point about its surface */

/* One point on its way to becoming rows. */
typedef struct {
    SwPoint measured;
    float placed[3], ray[3]; /* along the map's axes; the ray is a unit vector */
    gint32 cell[3];          /* in the finest level, counted from the origin */
    SwRows *rows;
} Query;

typedef struct {
    SwSurfaceMap *map;
    gint32 origin_cell[3];
    float spin_axis[3], direction[3];
    int first_up;
} Context;

typedef void (*MatchFunc)(const Context *context, const Query *query);

void sw_matches_clear(SwMatches *matches)
{
    for (guint i = 0; i < G_N_ELEMENTS(matches->rows); i++)
        g_free(matches->rows[i].blocks);
    sw_cloud_clear(&matches->placed);
}

static inline float dot(const float a[3], const float b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline const SwSurfel *look_up(const Context *context, const Query *query, int up)
{
    return sw_surface_map_find(context->map, context->map->finest + up,
                               (query->cell[0] + context->origin_cell[0]) >> up,
                               (query->cell[1] + context->origin_cell[1]) >> up,
                               (query->cell[2] + context->origin_cell[2]) >> up);
}

static inline void add_row(const Context *context, const Query *query, const SwSurfel *surfel,
                           int up, const float normal[3], float variance, float trust)
{
    float edge = sw_map_edge(context->map->finest + up), mean[3];
    for (int axis = 0; axis < 3; axis++)
        mean[axis] = (float)(query->cell[axis] >> up) * edge + surfel->mean[axis];
    variance += (float)(NOISE * NOISE);

    SwRowBlock *block = &query->rows->blocks[query->rows->count / SW_ROW_BLOCK];
    guint i = query->rows->count++ % SW_ROW_BLOCK;
    block->x[i] = query->measured.x;
    block->y[i] = query->measured.y;
    block->z[i] = query->measured.z;
    block->time[i] = query->measured.time;
    block->nx[i] = normal[0];
    block->ny[i] = normal[1];
    block->nz[i] = normal[2];
    block->offset[i] = dot(normal, mean);
    block->weight[i] = trust / variance;
    block->tolerance[i] = (float)T(TOL, 4) * variance;
}

static inline void add_axes(const Context *context, const Query *query, const SwSurfel *surfel,
                            int up, int count, float trust)
{
    for (int i = 0; i < count; i++)
        add_row(context, query, surfel, up, surfel->axes[i], surfel->variance[i], trust);
}

/* The trace of one beam fits a plane that contains the ray, and would tie each scan to the one
 * before. So a plane counts for less the more nearly the ray grazes it. */
static inline float facing_trust(const Query *query, const float normal[3])
{
    float sine = dot(query->ray, normal), squared = sine * sine;
    float half = (float)(T(GRAZE, 0.1) * T(GRAZE, 0.1));
    return squared * squared / (squared * squared + half * half);
}

static void match_finely(const Context *context, const Query *query)
{
    const SwSurfel *blob = NULL;
    int blob_up = 0;
    for (int up = 0; up < T(UPS, 3); up++) {
        const SwSurfel *surfel = look_up(context, query, up);
        if (!surfel || surfel->scans < MIN(T(SEEN, 2), (context->map->scans + 1) / 2))
            continue;
        if (surfel->shape == SW_SURFEL_PLANE) {
            add_axes(context, query, surfel, up, 1, facing_trust(query, surfel->axes[0]));
            return;
        }
        /* A line across the beams is a pole; one along a beam's path is that beam's trace. */
        if (surfel->shape == SW_SURFEL_LINE &&
            fabsf(dot(surfel->axes[2], context->spin_axis)) > 0.8F) {
            add_axes(context, query, surfel, up, 2, T(LINEW, 1));
            return;
        }
        if (surfel->shape == SW_SURFEL_BLOB && !blob && surfel->count >= T(BLOBN, 8)) {
            blob = surfel;
            blob_up = up;
        }
    }
    if (blob && T(BLOBW, 0.5) > 0)
        add_axes(context, query, blob, blob_up, T(BLOBA, 3), T(BLOBW, 0.5));
}

static void match_coarsely(const Context *context, const Query *query)
{
    for (int up = context->first_up; up < SW_MAP_DEPTH; up++) {
        const SwSurfel *surfel = look_up(context, query, up);
        if (!surfel)
            continue;
        float blur = (float)T(BLUR, 0.1) * sw_map_edge(context->map->finest + up);
        int count = surfel->shape == SW_SURFEL_PLANE ? 1 : (surfel->shape == SW_SURFEL_LINE ? 2 : 3);
        for (int i = 0; i < count; i++)
            add_row(context, query, surfel, up, surfel->axes[i], surfel->variance[i] + blur * blur,
                    1);
        return;
    }
}

static void match_paint(const Context *context, const Query *query)
{
    for (int up = 0; up < 2; up++) {
        const SwSurfel *surfel = look_up(context, query, up);
        if (!surfel)
            continue;
        float variance = 0, limit = (float)T(PAINTW, 0.15) * sw_map_edge(context->map->finest + up);
        for (int i = 0; i < 3; i++)
            variance += surfel->variance[i] * powf(dot(surfel->axes[i], context->direction), 2);
        if (variance < limit * limit) {
            add_row(context, query, surfel, up, context->direction, variance, 1);
            return;
        }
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

G_ALWAYS_INLINE static inline void match_all(SwMatches *matches, Context *context,
                                             const SwCloud *points, const SwSweep *sweep,
                                             MatchFunc match)
{
    SwSweep local = from_origin(matches, sweep);
    SwCloud *placed = &matches->placed;
    sw_sweep_deskew_into(&local, points, placed);

    int last = MAX(0, sweep->n_knots - 2);
    for (int i = 0; i <= last; i++)
        reserve(&matches->rows[i], 3 * points->count);
    float rate = last > 0 ? (last + 1) / (sweep->end - sweep->begin) : 0, begin = sweep->begin;
    float inverse_edge = 1 / sw_map_edge(context->map->finest);
    SwPose middle = local.knots[local.n_knots / 2];
    SwVec3 axis = sw_quat_apply(middle.rotation, sw_vec3(0, 0, 1));
    const float sensor[3] = {middle.translation.x, middle.translation.y, middle.translation.z};
    context->spin_axis[0] = axis.x;
    context->spin_axis[1] = axis.y;
    context->spin_axis[2] = axis.z;
    context->origin_cell[0] = (gint32)(matches->origin.x * inverse_edge);
    context->origin_cell[1] = (gint32)(matches->origin.y * inverse_edge);
    context->origin_cell[2] = (gint32)(matches->origin.z * inverse_edge);

    for (guint i = 0; i < points->count; i++) {
        Query query = {sw_cloud_get(points, i), {placed->x[i], placed->y[i], placed->z[i]}};
        for (int k = 0; k < 3; k++) {
            query.cell[k] = sw_voxel_floor(query.placed[k] * inverse_edge);
            query.ray[k] = query.placed[k] - sensor[k];
        }
        float inverse_range = 1 / sqrtf(dot(query.ray, query.ray) + 1e-6F);
        for (int k = 0; k < 3; k++)
            query.ray[k] *= inverse_range;
        int segment = (int)((query.measured.time - begin) * rate);
        query.rows = &matches->rows[CLAMP(segment, 0, last)];
        match(context, &query);
    }
    for (int i = 0; i <= last; i++)
        pad(&matches->rows[i]);
}

void sw_matches_find(SwMatches *matches, SwSurfaceMap *map, const SwCloud *points,
                     const SwSweep *sweep, SwMatchMode mode)
{
    for (guint i = 0; i < G_N_ELEMENTS(matches->rows); i++)
        matches->rows[i].count = 0;
    matches->origin = sw_surface_map_origin(sweep->knots[0].translation);
    Context context = {map, .first_up = SW_MAP_DEPTH - (mode == SW_MATCH_COARSE ? 2 : 1)};
    if (mode == SW_MATCH_FINE)
        match_all(matches, &context, points, sweep, match_finely);
    else
        match_all(matches, &context, points, sweep, match_coarsely);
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
    Context context = {paint, .direction = {direction.x, direction.y, direction.z}};
    match_all(matches, &context, borders, sweep, match_paint);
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
