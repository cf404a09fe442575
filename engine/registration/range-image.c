#include "registration/range-image.h"

#include <string.h>

#define ROWS SW_RANGE_IMAGE_ROWS
#define COLUMNS SW_RANGE_IMAGE_COLUMNS
#define WRAP 32 /* columns */
#define BATCH 256
#define STEPS_PER_METRE 128.0F
#define NO_RAY G_MAXUINT32

#define ROWS_PER_RADIAN (ROWS / 2.0)
#define COLUMNS_PER_RADIAN (COLUMNS / 4.0) /* at most */

/* In pixels. Rays farther than about five degrees from a direction say nothing of it. */
#define ROW_REACH 11
#define COLUMN_REACH 8
#define WIDEST 28 /* what one load of a row's bits holds, to either side */

typedef struct {
    int row, column;
} Pixel;

/* Columns follow the way around a diamond and rows the sine of the elevation, which spares the
 * trigonometry. Both stay just inside the image. */
static inline Pixel pixel_of(float x, float y, float z, float range)
{
    float around = copysignf(1 - x / (fabsf(x) + fabsf(y) + 1e-6F), y);
    return (Pixel){(int)(z / (range + 1e-6F) * (ROWS / 2.0F - 0.01F) + ROWS / 2.0F),
                   (int)(around * (COLUMNS / 4.0F - 0.01F) + COLUMNS / 2.0F)};
}

static inline float range_of(guint32 ray)
{
    return (float)(ray >> 16) * (1 / STEPS_PER_METRE);
}

typedef struct {
    float x[BATCH], y[BATCH], z[BATCH];
    guint32 rows[BATCH], columns[BATCH], steps[BATCH];
} Batch;

/* Of a fixed length and without branches, so that the compiler vectorises it. */
static void project(Batch *batch, SwVec3 origin)
{
    const float from[3] = {(float)origin.x, (float)origin.y, (float)origin.z};
    for (int i = 0; i < BATCH; i++) {
        float x = batch->x[i] - from[0], y = batch->y[i] - from[1], z = batch->z[i] - from[2];
        float range = sqrtf(x * x + y * y + z * z);
        Pixel pixel = pixel_of(x, y, z, range);
        batch->rows[i] = (guint32)pixel.row % ROWS;
        batch->columns[i] = (guint32)pixel.column % COLUMNS;
        batch->steps[i] = (guint32)(gint32)(range * STEPS_PER_METRE);
    }
}

static inline void add_ray(SwRangeImage *image, guint row, guint column, guint32 ray)
{
    guint8 *bits = &image->occupied[row][(column + WRAP) / 8];
    guint32 *pixel = &image->rays[row][column];
    guint32 old = *pixel | ((guint32)(*bits >> column % 8 & 1) - 1);
    *pixel = MIN(old, ray);
    *bits |= 1 << column % 8;
}

void sw_range_image_fill(SwRangeImage *image, const SwCloud *points, const SwSensorRig *rig,
                         guint sensor)
{
    image->origin = rig->origins[sensor];
    memset(image->occupied, 0, sizeof image->occupied);
    Batch batch = {0};
    guint total = MIN(points->count, SW_RANGE_IMAGE_MAX_POINTS);
    for (guint first = 0; first < total; first += BATCH) {
        guint count = MIN(BATCH, total - first);
        memcpy(batch.x, points->x + first, count * sizeof(float));
        memcpy(batch.y, points->y + first, count * sizeof(float));
        memcpy(batch.z, points->z + first, count * sizeof(float));
        project(&batch, image->origin);
        for (guint i = 0; i < count; i++) {
            if (sw_sensor_rig_sensor_of(rig, points, first + i) == sensor)
                add_ray(image, batch.rows[i], batch.columns[i],
                        MIN(batch.steps[i], G_MAXUINT16 - 1) << 16 | (first + i));
        }
    }
    for (int row = 0; row < ROWS; row++) {
        guint8 *bits = image->occupied[row];
        memcpy(bits, bits + COLUMNS / 8, WRAP / 8);
        memcpy(bits + (WRAP + COLUMNS) / 8, bits + WRAP / 8, WRAP / 8);
    }
}

/* Bit WIDEST + k tells whether the pixel k columns on has a ray. */
static inline guint64 bits_around(const SwRangeImage *image, int row, int column)
{
    if (row < 0 || row >= ROWS)
        return 0;
    guint first = (guint)(column + WRAP - WIDEST);
    guint64 bits;
    memcpy(&bits, &image->occupied[row][first / 8], sizeof bits);
    return GUINT64_FROM_LE(bits) >> first % 8;
}

/* The bits of the columns from `first` to `last`, counted from the middle. */
static inline guint64 columns_between(int first, int last)
{
    return ((G_GUINT64_CONSTANT(2) << (last - first)) - 1) << (WIDEST + first);
}

static inline guint32 ray_at(const SwRangeImage *image, int row, int column, int bit)
{
    return image->rays[row][(guint)(column + bit - WIDEST) % COLUMNS];
}

/* Going from row to row by `step`, the first ray on the left and on the right, each the nearest in
 * its row that is at least `skip` columns off. */
static inline void find_pair(const SwRangeImage *image, Pixel from, int step, int rows, int skip,
                             guint32 pair[2])
{
    guint64 left = columns_between(-skip - COLUMN_REACH, -skip);
    guint64 right = columns_between(MAX(skip, 1), skip + COLUMN_REACH);
    pair[0] = pair[1] = NO_RAY;
    for (int row = from.row; rows-- > 0 && (left | right); row += step) {
        guint64 bits = bits_around(image, row, from.column);
        if (bits & left) {
            pair[0] = ray_at(image, row, from.column, 63 - __builtin_clzll(bits & left));
            left = 0;
        }
        if (bits & right) {
            pair[1] = ray_at(image, row, from.column, __builtin_ctzll(bits & right));
            right = 0;
        }
    }
}

/* Whether any ray within `angle` of the pixel ends before `range`. */
static gboolean is_blocked(const SwRangeImage *image, Pixel pixel, double angle, float range)
{
    int rows = (int)MIN(angle * ROWS_PER_RADIAN + 1, WIDEST);
    int columns = (int)MIN(angle * COLUMNS_PER_RADIAN + 1, WIDEST);
    for (int row = pixel.row - rows; row <= pixel.row + rows; row++) {
        guint64 bits = bits_around(image, row, pixel.column) & columns_between(-columns, columns);
        for (; bits; bits &= bits - 1)
            if (range_of(ray_at(image, row, pixel.column, __builtin_ctzll(bits))) < range)
                return TRUE;
    }
    return FALSE;
}

static inline Pixel locate(const SwRangeImage *image, SwVec3 position, float *range)
{
    SwVec3 ray = sw_vec3_sub(position, image->origin);
    float x = (float)ray.x, y = (float)ray.y, z = (float)ray.z;
    *range = sqrtf(x * x + y * y + z * z);
    Pixel pixel = pixel_of(x, y, z, *range);
    return (Pixel){(int)((guint)pixel.row % ROWS), (int)((guint)pixel.column % COLUMNS)};
}

SwSight sw_range_image_look(const SwRangeImage *image, SwVec3 position, double radius,
                            double margin)
{
    float range;
    Pixel pixel = locate(image, position, &range);
    guint32 rays[6];
    find_pair(image, (Pixel){pixel.row - 1, pixel.column}, -1, ROW_REACH, 0, rays);
    find_pair(image, (Pixel){pixel.row + 1, pixel.column}, 1, ROW_REACH, 0, rays + 2);
    if (MAX(MAX(rays[0], rays[1]), MAX(rays[2], rays[3])) == NO_RAY)
        return SW_SIGHT_NONE;
    find_pair(image, pixel, 0, 1, 0, rays + 4);

    float nearest = INFINITY, closest = INFINITY;
    for (guint i = 0; i < G_N_ELEMENTS(rays); i++) {
        float beyond = range_of(rays[i]) - range;
        nearest = MIN(nearest, beyond);
        closest = MIN(closest, fabsf(beyond));
    }
    if (closest <= margin)
        return SW_SIGHT_SURFACE;

    /* A thinned pole or edge can lie between the rays that were found, and just beside the point.
     */
    if (nearest < 0 || is_blocked(image, pixel, radius / (range + radius), range + (float)margin))
        return SW_SIGHT_NONE;
    return SW_SIGHT_FREE;
}

gboolean sw_range_image_normal(const SwRangeImage *image, const SwCloud *points, SwVec3 position,
                               double spacing, SwVec3 *normal)
{
    float range;
    Pixel pixel = locate(image, position, &range);
    int skip = (int)MIN(spacing / (range + spacing) * ROWS_PER_RADIAN + 1, WIDEST - COLUMN_REACH);
    guint32 rays[4];
    find_pair(image, (Pixel){pixel.row - skip, pixel.column}, -1, ROW_REACH, skip, rays);
    find_pair(image, (Pixel){pixel.row + skip, pixel.column}, 1, ROW_REACH, skip, rays + 2);

    /* The point itself stands in for a missing corner. */
    SwVec3 corners[4];
    for (int i = 0; i < 4; i++)
        corners[i] = rays[i] == NO_RAY ? position : sw_cloud_position(points, rays[i] & 0xFFFF);
    SwVec3 across =
        sw_vec3_cross(sw_vec3_sub(corners[3], corners[0]), sw_vec3_sub(corners[2], corners[1]));
    double area = sw_vec3_norm(across);
    if (!(area > 1e-6))
        return FALSE;
    *normal = sw_vec3_scale(across, 1 / area);
    return TRUE;
}
