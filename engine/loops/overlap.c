#include "loops/overlap.h"

#include "loops/patches.h"

#define DIRECTIONS 3
#define TRIALS 24
#define PARALLEL 0.9     /* the cosine between normals that count as one direction */
#define PLANE_GAP 0.1    /* in cells, between planes that coincide */
#define CLUTTER_GAP 0.35 /* the same between the means of clutter */
#define LEAST_PATCHES 20 /* a share is of at least this many, so that a handful proves nothing */

typedef struct {
    SwVec3 normal; /* zero for clutter */
    gboolean shared;
    gboolean assigned; /* to a direction already tried */
} Item;

typedef struct {
    const SwVoxelMap *map;
    const SwPatch *patches;
} Side;

/* Whether the patch of this number lies on what the other side has in the same cell. */
static gboolean coincides(Side own, guint number, Side others)
{
    const SwVoxel *voxel = sw_voxel_map_lookup(others.map, own.map->voxels[number].key);
    if (!voxel)
        return FALSE;
    const SwPatch *patch = &own.patches[number],
                  *other = &others.patches[voxel - others.map->voxels];
    double cell = own.map->edge;
    SwVec3 gap = sw_vec3_sub(patch->mean, other->mean);
    if (patch->form == SW_FORM_CLUTTER)
        return sw_voxel_count(voxel) > 1 && sw_vec3_norm(gap) < CLUTTER_GAP * cell;
    gboolean crosses =
        other->form == SW_FORM_PLANE && fabs(sw_vec3_dot(patch->normal, other->normal)) < PARALLEL;
    return !crosses && fabs(sw_vec3_dot(gap, patch->normal)) < PLANE_GAP * cell;
}

static gboolean faces(const Item *item, SwVec3 direction)
{
    return fabs(sw_vec3_dot(item->normal, direction)) > PARALLEL;
}

/* The normal that most planes not yet assigned share, or zero. */
static SwVec3 commonest_direction(const Item *items, guint count)
{
    SwVec3 best = {0};
    guint best_support = 0;
    for (guint trial = 0; trial < count; trial += count / TRIALS + 1) {
        guint support = 0;
        for (guint i = 0; i < count; i++)
            support += !items[i].assigned && faces(&items[i], items[trial].normal);
        if (support > best_support) {
            best_support = support;
            best = items[trial].normal;
        }
    }
    return best;
}

static double share_without(Item *items, guint count, SwVec3 direction)
{
    guint total = 0, shared = 0;
    for (guint i = 0; i < count; i++) {
        if (faces(&items[i], direction)) {
            items[i].assigned = TRUE;
        } else {
            total++;
            shared += items[i].shared;
        }
    }
    return (double)shared / MAX(total, LEAST_PATCHES);
}

static double share_of(Side own, Side others, double range)
{
    g_autofree Item *items = g_new(Item, own.map->table.count);
    guint count = 0;
    for (guint i = 0; i < own.map->table.count; i++) {
        const SwPatch *patch = &own.patches[i];
        if (patch->form == SW_FORM_UNKNOWN || sw_vec3_norm(patch->mean) > range)
            continue;

        items[count++] = (Item){patch->form == SW_FORM_PLANE ? patch->normal : (SwVec3){0},
                                coincides(own, i, others)};
    }
    double worst = 1;
    for (int i = 0; i < DIRECTIONS; i++)
        worst = fmin(worst, share_without(items, count, commonest_direction(items, count)));
    return worst;
}

double sw_overlap(const SwVoxelMap *first, const SwVoxelMap *second, double range)
{
    g_autofree SwPatch *of_first = sw_patches_of(first), *of_second = sw_patches_of(second);
    Side a = {first, of_first}, b = {second, of_second};
    return fmax(share_of(a, b, range), share_of(b, a, range));
}
