#include "loops/place-descriptor.h"

#define FORMAT 0x314B5753 /* "SWK1", in the byte order of the machine that wrote it */

/* The image is a grid of columns, each cut into 64 layers of half a cell. */
#define CELLS_PER_SCENE 16
#define SIDE 64
#define LAYERS 64
#define LAYERS_BELOW 24

/* The key's rings begin at this many metres, and each is this much larger than the last. */
#define RINGS 12
#define FIRST_RING 0.8
#define RING_GROWTH 1.5
G_STATIC_ASSERT(2 * RINGS == SW_DESCRIPTOR_KEY_SIZE);

#define FARTHEST 1e6f /* beyond any number in a sound descriptor */

typedef struct {
    guint64 layers; /* a bit for each that holds a point */
    float x, y, z;  /* the sums over the upright part */
    guint count;
} Column;

/* The layers that have points both above and below, as no floor or ceiling has. */
static guint64 upright_layers(const Column *column)
{
    return column->layers & column->layers << 1 & column->layers >> 1;
}

static void fill_columns(const SwCloud *cloud, SwQuat level_from_keyframe, double cell,
                         Column *columns)
{
    SwMat3 to_cells = sw_mat3_scale(sw_quat_to_mat3(level_from_keyframe), 1 / cell);
    g_autofree int *slots = g_new(int, cloud->count);
    for (guint i = 0; i < cloud->count; i++) {
        SwVec3 p = sw_mat3_apply(to_cells, sw_cloud_position(cloud, i));
        double layer = 2 * p.z + LAYERS_BELOW;
        slots[i] = -1;
        if (p.x * p.x + p.y * p.y < SIDE * SIDE / 4.0 - 1 && layer >= 0 && layer < LAYERS) {
            int column = (int)(p.x + SIDE / 2.0) * SIDE + (int)(p.y + SIDE / 2.0);
            columns[column].layers |= (guint64)1 << (int)layer;
            slots[i] = column * LAYERS + (int)layer;
        }
    }
    for (guint i = 0; i < cloud->count; i++) {
        if (slots[i] < 0 || !(upright_layers(&columns[slots[i] / LAYERS]) >> slots[i] % LAYERS & 1))
            continue;
        Column *column = &columns[slots[i] / LAYERS];
        column->x += cloud->x[i];
        column->y += cloud->y[i];
        column->z += cloud->z[i];
        column->count++;
    }
}

/* Each column is shared between two rings, and counts by the part of the horizon that it hides. */
static void add_to_key(SwPlaceDescriptor *descriptor, int index, const Column *column)
{
    int row = index / SIDE, place_in_row = index % SIDE;
    double cells = hypot(row + 0.5 - SIDE / 2.0, place_in_row + 0.5 - SIDE / 2.0);
    double place = log(cells * descriptor->cell / FIRST_RING) / log(RING_GROWTH);
    place = CLAMP(place, 0, RINGS - 1.001);
    int ring = (int)place;
    double angle = 1 / (2 * G_PI * cells);
    double rise = __builtin_popcountll(upright_layers(column)) / cells;
    for (int next = 0; next < 2; next++) {
        double share = next ? place - ring : 1 + ring - place;
        descriptor->key[ring + next] += (float)(share * angle);
        descriptor->key[RINGS + ring + next] += (float)(share * angle * rise);
    }
}

/* Where there are too many, every so many are kept. */
static void add_marks(SwPlaceDescriptor *descriptor, const Column *columns)
{
    guint total = 0, credit = 0;
    for (int i = 0; i < SIDE * SIDE; i++)
        total += columns[i].count > 0;
    for (int i = 0; i < SIDE * SIDE; i++) {
        const Column *column = &columns[i];
        if (column->count == 0)
            continue;
        add_to_key(descriptor, i, column);
        credit += MIN(total, SW_DESCRIPTOR_MAX_MARKS);
        if (credit < total)
            continue;
        credit -= total;
        float *mark = descriptor->marks[descriptor->n_marks++];
        mark[0] = column->x / (float)column->count;
        mark[1] = column->y / (float)column->count;
        mark[2] = column->z / (float)column->count;
    }
    for (int i = 0; i < SW_DESCRIPTOR_KEY_SIZE; i++)
        descriptor->key[i] = sqrtf(descriptor->key[i]);
}

static gsize size_for(gsize n_marks)
{
    return sizeof(SwPlaceDescriptor) + n_marks * sizeof(float[3]);
}

GBytes *sw_place_descriptor_new(const SwKeyframe *keyframe, const SwGround *ground)
{
    double cell = fmax(keyframe->scene_size / CELLS_PER_SCENE, fmax(4 * keyframe->voxel, 0.01));
    SwVec3 up = sw_ground_was_seen(ground) ? ground->normal : sw_vec3(0, 0, 1);
    g_autofree Column *columns = g_new0(Column, (gsize)SIDE * SIDE);
    fill_columns(keyframe->cloud, sw_quat_between(up, sw_vec3(0, 0, 1)), cell, columns);

    g_autofree SwPlaceDescriptor *descriptor = g_malloc(size_for(SW_DESCRIPTOR_MAX_MARKS));
    *descriptor = (SwPlaceDescriptor){FORMAT, .up = {(float)up.x, (float)up.y, (float)up.z},
                                      .height = (float)ground->height, .cell = (float)cell};
    add_marks(descriptor, columns);
    return g_bytes_new(descriptor, size_for(descriptor->n_marks));
}

const SwPlaceDescriptor *sw_place_descriptor_from(GBytes *stored)
{
    gsize size = 0;
    const SwPlaceDescriptor *descriptor = stored ? g_bytes_get_data(stored, &size) : NULL;
    if (size < sizeof *descriptor || descriptor->format != FORMAT ||
        descriptor->n_marks > SW_DESCRIPTOR_MAX_MARKS || size != size_for(descriptor->n_marks))
        return NULL;
    const float *numbers =
        (const float *)((const char *)descriptor + offsetof(SwPlaceDescriptor, key));
    for (gsize i = 0; i < (size - offsetof(SwPlaceDescriptor, key)) / sizeof(float); i++)
        if (!(fabsf(numbers[i]) < FARTHEST))
            return NULL;
    return descriptor->cell > 0.001 && sw_vec3_norm(sw_place_descriptor_up(descriptor)) > 0.5
               ? descriptor
               : NULL;
}
