/* A range image, as in Kim and Kim, "Remove, then Revert", 2020, but made to err on the near side:
 * each point covers the whole voxel that it stands for, and a gap between two beams takes the
 * nearer of the two. So ground that is met at a grazing angle, a pole and a crown of leaves all
 * hide what lies in and behind them, and none of them is ever seen through. */
#include "output/cleaning/dense-range-image.h"

#include "odometry/viewpoint.h"

#define COLUMNS 512
#define ROWS 256
#define BATCH SW_VOTE_BATCH
#define NARROW 8  /* columns */
#define UNKNOWN 0 /* no empty space */
#define UNSEEN G_MAXINT16
#define STEPS_PER_METRE 100.0F

#define POINT_RADIUS 0.5F /* in voxels */
#define MAX_GAP 12        /* rows, about 5 degrees */
#define MARGIN 1.25F      /* in voxels */
#define MARGIN_PER_METRE 0.01F

struct SwDenseRangeImage {
    SwPose sensor_from_keyframe;
    float margin;
    gint16 ranges[ROWS][COLUMNS];
};

/* Columns follow the way around a diamond and rows the sine of the elevation, which spares the
 * trigonometry. Both stay just inside the image. */

static inline float column_of(float x, float y)
{
    float around = copysignf(1 - x / (fabsf(x) + fabsf(y) + 1e-6F), y);
    return around * (COLUMNS / 4.0F - 0.01F) + COLUMNS / 2.0F;
}

static inline float row_of(float z, float range)
{
    return z / (range + 1e-6F) * (ROWS / 2.0F - 0.01F) + ROWS / 2.0F;
}

/* The pixels that a point's voxel covers. Columns run on past the image's edge, and wrap. */
typedef struct {
    gint32 left[BATCH], right[BATCH], bottom[BATCH], top[BATCH], steps[BATCH];
} Patches;

/* Without branches, so that the compiler vectorises it. */
static void find_patches(const SwVotes *restrict points, float radius, Patches *restrict patches)
{
    for (int i = 0; i < BATCH; i++) {
        float x = points->x[i], y = points->y[i], z = points->z[i];
        float across = sqrtf(x * x + y * y), range = sqrtf(x * x + y * y + z * z);
        float diamond = fabsf(x) + fabsf(y), least = radius * radius;
        float half_width = radius * across / (diamond * diamond + least) * (COLUMNS / 4.0F);
        float half_height = radius * across / (range * range + least) * (ROWS / 2.0F);
        float column = column_of(x, y) + COLUMNS, row = row_of(z, range);
        patches->left[i] = (gint32)(column - half_width);
        patches->right[i] = (gint32)(column + half_width);
        patches->bottom[i] = (gint32)(row - half_height);
        patches->top[i] = (gint32)(row + half_height);
        patches->steps[i] = (gint32)(range * STEPS_PER_METRE);
    }
}

static void cover(SwDenseRangeImage *image, const Patches *patches, guint i)
{
    gint16 steps = (gint16)CLAMP(patches->steps[i], 0, UNSEEN - 1);
    guint left = (guint)patches->left[i] % COLUMNS;
    guint width = ((guint)patches->right[i] - (guint)patches->left[i]) % COLUMNS + 1;
    int bottom = MAX(patches->bottom[i], 0), top = MIN(patches->top[i], ROWS - 1);

    /* Nearly every patch is narrow, and a row of it then takes one vector. */
    if (width <= NARROW && left + NARROW <= COLUMNS) {
        gint16 patch[NARROW];
        for (gint16 u = 0; u < NARROW; u++)
            patch[u] = (gint16)(u < (gint16)width ? steps : UNSEEN);
        for (int v = bottom; v <= top; v++) {
            gint16 *line = &image->ranges[v][left];
            for (int u = 0; u < NARROW; u++)
                line[u] = MIN(line[u], patch[u]);
        }
        return;
    }
    for (int v = bottom; v <= top; v++) {
        gint16 *line = image->ranges[v];
        for (guint u = left; u < left + width; u++)
            line[u % COLUMNS] = MIN(line[u % COLUMNS], steps);
    }
}

static void cover_points(SwDenseRangeImage *image, const SwCloud *cloud, guint begin, guint end,
                         float radius)
{
    SwMat3 turn = sw_quat_to_mat3(image->sensor_from_keyframe.rotation);
    SwVotes points = {0};
    Patches patches;
    for (guint first = begin; first < end; first += BATCH) {
        guint size = MIN(BATCH, end - first);
        for (guint i = 0; i < size; i++) {
            SwVec3 at = sw_vec3_add(sw_mat3_apply(turn, sw_cloud_position(cloud, first + i)),
                                    image->sensor_from_keyframe.translation);
            points.x[i] = (float)at.x;
            points.y[i] = (float)at.y;
            points.z[i] = (float)at.z;
        }
        find_patches(&points, radius, &patches);
        for (guint i = 0; i < size; i++)
            cover(image, &patches, i);
    }
}

/* For each pixel, the first range that lies beyond it in one vertical direction, or UNKNOWN. */
static void look_along_columns(const SwDenseRangeImage *image, int first, int step,
                               gint16 (*restrict found)[COLUMNS])
{
    gint16 last[COLUMNS] = {UNKNOWN}, age[COLUMNS] = {0};
    for (int v = first; v >= 0 && v < ROWS; v += step) {
        for (int u = 0; u < COLUMNS; u++) {
            gint16 range = image->ranges[v][u], before = last[u], gap = (gint16)(age[u] + 1);
            found[v][u] = (gint16)(gap <= MAX_GAP ? before : UNKNOWN);
            last[u] = (gint16)(range == UNSEEN ? before : range);
            age[u] = (gint16)(range == UNSEEN ? gap : 0);
        }
    }
}

/* A pixel counts as empty only as far as the rays on all four sides of it went. */
static void close_gaps(SwDenseRangeImage *image)
{
    g_autofree gint16(*below)[COLUMNS] = g_malloc(sizeof image->ranges);
    g_autofree gint16(*above)[COLUMNS] = g_malloc(sizeof image->ranges);
    look_along_columns(image, 0, 1, below);
    look_along_columns(image, ROWS - 1, -1, above);
    for (int v = 0; v < ROWS; v++) {
        gint16 line[COLUMNS + 2];
        for (int u = 0; u < COLUMNS; u++) {
            gint16 own = image->ranges[v][u], around = MIN(below[v][u], above[v][u]);
            line[u + 1] = MIN(own, around);
        }
        line[0] = line[COLUMNS];
        line[COLUMNS + 1] = line[1];
        for (int u = 0; u < COLUMNS; u++) {
            gint16 own = line[u + 1], beside = MIN(line[u], line[u + 2]);
            image->ranges[v][u] = MIN(own, beside);
        }
    }
}

SwDenseRangeImage *sw_dense_range_image_new(const SwKeyframe *keyframe, const SwCloud *cloud,
                                            guint sensor)
{
    SwDenseRangeImage *image = g_atomic_rc_box_new(SwDenseRangeImage);
    float time = cloud->count > 0 ? cloud->time[0] : 0;
    image->sensor_from_keyframe = sw_pose_inverse(sw_viewpoint_at(keyframe, time, sensor));
    /* A finely stored cloud is no more exact, nor its rays any closer, than a usual one. */
    float voxel = (float)MAX(keyframe->voxel, MIN(keyframe->scene_size / 75, 0.25));
    image->margin = MARGIN * voxel;
    for (int v = 0; v < ROWS; v++)
        for (int u = 0; u < COLUMNS; u++)
            image->ranges[v][u] = UNSEEN;
    for (guint first = 0, end; first < cloud->count && cloud->time[first] == time; first = end) {
        end = sw_viewpoint_run_end(cloud, first);
        if (cloud->ring[first] == sw_ring_of_sensor(sensor, 0))
            cover_points(image, cloud, first, end, POINT_RADIUS * voxel);
    }
    close_gaps(image);
    return image;
}

void sw_dense_range_image_unref(SwDenseRangeImage *image)
{
    g_atomic_rc_box_release(image);
}

SwPlacedImage sw_dense_range_image_place(SwDenseRangeImage *image, SwPose keyframe_from_points)
{
    SwPose pose = sw_pose_compose(image->sensor_from_keyframe, keyframe_from_points);
    SwMat3 turn = sw_quat_to_mat3(pose.rotation);
    SwVec3 at = pose.translation;
    SwPlacedImage placed = {g_atomic_rc_box_acquire(image),
                            {(float)at.x, (float)at.y, (float)at.z}};
    for (int i = 0; i < 9; i++)
        placed.rotation[i] = (float)turn.m[i / 3][i % 3];
    return placed;
}

/* Three loops of a fixed length and without branches, so that the compiler vectorises them. */
static inline __attribute__((always_inline)) void vote(const SwPlacedImage *placed, SwVotes *votes)
{
    const SwDenseRangeImage *image = placed->image;
    float m[9], t[3], margin = image->margin;
    memcpy(m, placed->rotation, sizeof m);
    memcpy(t, placed->translation, sizeof t);

    float ranges[SW_VOTE_BATCH];
    gint32 pixels[SW_VOTE_BATCH], empty[SW_VOTE_BATCH];
    for (int i = 0; i < SW_VOTE_BATCH; i++) {
        float a = votes->x[i], b = votes->y[i], c = votes->z[i];
        float x = m[0] * a + m[1] * b + m[2] * c + t[0];
        float y = m[3] * a + m[4] * b + m[5] * c + t[1];
        float z = m[6] * a + m[7] * b + m[8] * c + t[2];
        ranges[i] = sqrtf(x * x + y * y + z * z);
        pixels[i] = (gint32)row_of(z, ranges[i]) * COLUMNS + (gint32)column_of(x, y);
    }
    /* The remainder only matters for the absurd coordinates of a damaged file. */
    const gint16 *flat = (const gint16 *)image->ranges;
    for (int i = 0; i < SW_VOTE_BATCH; i++)
        empty[i] = flat[(guint32)pixels[i] % (ROWS * COLUMNS)];
    for (int i = 0; i < SW_VOTE_BATCH; i++) {
        float beyond = (float)empty[i] * (1 / STEPS_PER_METRE) - ranges[i];
        float tolerance = margin + MARGIN_PER_METRE * ranges[i];
        votes->seen_through[i] += beyond > tolerance;
        votes->seen[i] += fabsf(beyond) <= tolerance;
    }
}

#ifdef __x86_64__
__attribute__((target("avx2"))) static void vote_avx2(const SwPlacedImage *placed, SwVotes *votes)
{
    vote(placed, votes);
}
#endif

void sw_dense_range_image_vote(const SwPlacedImage *placed, SwVotes *votes)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        vote_avx2(placed, votes);
        return;
    }
#endif
    vote(placed, votes);
}
