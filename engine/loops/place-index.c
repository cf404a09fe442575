#include "loops/place-index.h"

#include "base/voxel-table.h"

#define END (-1)

typedef struct {
    SwVoxelKey key;
    int previous; /* the keyframe before it in the same cell */
} Place;

struct SwPlaceIndex {
    double cell; /* at least the radius, so that a search takes 27 cells */
    SwVoxelTable table;
    GArray *latest; /* int per cell: its last keyframe */
    GArray *places; /* Place per keyframe */
};

SwPlaceIndex *sw_place_index_new(void)
{
    SwPlaceIndex *index = g_new0(SwPlaceIndex, 1);
    index->latest = g_array_new(FALSE, FALSE, sizeof(int));
    index->places = g_array_new(FALSE, FALSE, sizeof(Place));
    return index;
}

void sw_place_index_free(SwPlaceIndex *index)
{
    if (!index)
        return;
    sw_voxel_table_clear(&index->table);
    g_array_unref(index->latest);
    g_array_unref(index->places);
    g_free(index);
}

static SwVec3 position_of(const GArray *poses, guint keyframe)
{
    return g_array_index(poses, SwPose, keyframe).translation;
}

static SwVoxelKey key_of(const SwPlaceIndex *index, const GArray *poses, guint keyframe)
{
    return sw_voxel_key_at(position_of(poses, keyframe), 1 / index->cell);
}

static gboolean is_current(const SwPlaceIndex *index, const GArray *poses, double radius)
{
    if (index->cell < radius || index->cell > 4 * radius || index->places->len > poses->len)
        return FALSE;
    for (guint i = 0; i < index->places->len; i++)
        if (g_array_index(index->places, Place, i).key != key_of(index, poses, i))
            return FALSE;
    return TRUE;
}

static void update(SwPlaceIndex *index, const GArray *poses, double radius)
{
    if (!is_current(index, poses, radius)) {
        index->cell = 1.5 * radius;
        sw_voxel_table_reset(&index->table);
        g_array_set_size(index->latest, 0);
        g_array_set_size(index->places, 0);
    }
    for (guint i = index->places->len; i < poses->len; i++) {
        Place place = {key_of(index, poses, i)};
        guint32 cell = sw_voxel_table_insert(&index->table, place.key);
        if (cell == index->latest->len)
            g_array_append_vals(index->latest, &(int){END}, 1);
        place.previous = g_array_index(index->latest, int, cell);
        g_array_index(index->latest, int, cell) = (int)i;
        g_array_append_val(index->places, place);
    }
}

static int compare_ids(gconstpointer a, gconstpointer b)
{
    return *(const int *)a - *(const int *)b;
}

GArray *sw_place_index_near(SwPlaceIndex *index, const GArray *poses, SwVec3 centre, double radius)
{
    update(index, poses, radius);
    GArray *near = g_array_new(FALSE, FALSE, sizeof(int));
    SwVec3 at = sw_vec3_scale(centre, 1 / index->cell);
    for (int i = 0; i < 27; i++) {
        SwVoxelKey key =
            sw_voxel_key(sw_voxel_floor(at.x) + i % 3 - 1, sw_voxel_floor(at.y) + i / 3 % 3 - 1,
                         sw_voxel_floor(at.z) + i / 9 - 1);
        guint32 cell = sw_voxel_table_find(&index->table, key);
        int keyframe = cell == SW_VOXEL_NONE ? END : g_array_index(index->latest, int, cell);
        for (; keyframe != END; keyframe = g_array_index(index->places, Place, keyframe).previous)
            if (sw_vec3_distance(position_of(poses, keyframe), centre) <= radius)
                g_array_append_val(near, keyframe);
    }
    g_array_sort(near, compare_ids);
    return near;
}
