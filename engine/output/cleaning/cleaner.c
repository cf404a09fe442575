#include "output/cleaning/cleaner.h"

#include "output/cleaning/dense-range-image.h"
#include "output/cleaning/rig-filter.h"

#define KEPT_IMAGES 64
#define KEPT_CLOUDS 20 /* as far as the farthest neighbour, from any of an export's threads */
#define RIG_RUNS 3
#define RIG_RUN_LENGTH 10

/* How many keyframes away the neighbours are, each way. A later visit to the same place is never
 * asked: if its loop were not closed, it would see through every wall. */
static const int distances[] = {2, 4, 8, 1, 3, 6, 11};
#define MAX_IMAGES ((2 * G_N_ELEMENTS(distances) + 1) * SW_MAX_SENSORS)

/* Only these first keyframes vote on every point; the rest on those that one of them saw through.
 */
#define FIRST_KEYFRAMES 6

typedef struct {
    GMutex mutex;
    int keyframe;
    SwDenseRangeImage *images[SW_MAX_SENSORS];
    guint count;
} Slot;

static void slot_clear(Slot *slot)
{
    while (slot->count > 0)
        sw_dense_range_image_unref(slot->images[--slot->count]);
}

/* A cloud that was unpacked for its range image, and whose own turn is soon to come. */
typedef struct {
    int keyframe;
    SwCloud cloud; /* empty once taken */
} Shelf;

struct SwCleaner {
    SwProject *project;
    SwMap *map;
    Slot slots[KEPT_IMAGES]; /* by the remainder of the keyframe's place in the map's order */
    GMutex shelf_mutex;
    Shelf shelves[KEPT_CLOUDS]; /* likewise */
    GMutex rig_mutex;
    GHashTable *rigs; /* a SwRigFilter by recording, learnt at the first need */
};

/* The range images that vote on one keyframe. */
typedef struct {
    SwPlacedImage images[MAX_IMAGES];
    guint count, n_first, n_keyframes;
} Neighbours;

static void neighbours_clear(Neighbours *neighbours)
{
    for (guint i = 0; i < neighbours->count; i++)
        sw_dense_range_image_unref(neighbours->images[i].image);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Neighbours, neighbours_clear)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwRigFilter, sw_rig_filter_free)

SwCleaner *sw_cleaner_new(SwProject *project, SwMap *map)
{
    SwCleaner *cleaner = g_new0(SwCleaner, 1);
    cleaner->project = project;
    cleaner->map = sw_map_ref(map);
    cleaner->rigs =
        g_hash_table_new_full(g_int_hash, g_int_equal, NULL, (GDestroyNotify)sw_rig_filter_free);
    g_mutex_init(&cleaner->shelf_mutex);
    g_mutex_init(&cleaner->rig_mutex);
    for (int i = 0; i < KEPT_IMAGES; i++)
        g_mutex_init(&cleaner->slots[i].mutex);
    return cleaner;
}

void sw_cleaner_free(SwCleaner *cleaner)
{
    if (!cleaner)
        return;
    for (int i = 0; i < KEPT_IMAGES; i++) {
        slot_clear(&cleaner->slots[i]);
        g_mutex_clear(&cleaner->slots[i].mutex);
    }
    for (int i = 0; i < KEPT_CLOUDS; i++)
        sw_cloud_clear(&cleaner->shelves[i].cloud);
    g_mutex_clear(&cleaner->shelf_mutex);
    g_mutex_clear(&cleaner->rig_mutex);
    g_hash_table_unref(cleaner->rigs);
    sw_map_unref(cleaner->map);
    g_free(cleaner);
}

/* Puts `cloud` on the keyframe's shelf, and gives what lay there. TRUE if that is the keyframe's.
 */
static gboolean swap_with_shelf(SwCleaner *cleaner, int keyframe, SwCloud *cloud)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cleaner->shelf_mutex);
    Shelf *shelf = &cleaner->shelves[cleaner->map->keyframes[keyframe].place % KEPT_CLOUDS],
          before = *shelf;
    *shelf = (Shelf){keyframe, *cloud};
    *cloud = before.cloud;
    return before.keyframe == keyframe && cloud->count > 0;
}

gboolean sw_cleaner_load_cloud(SwCleaner *cleaner, int keyframe, SwCloud *cloud, GError **error)
{
    cloud->count = 0;
    return swap_with_shelf(cleaner, keyframe, cloud) ||
           sw_project_load_map_cloud(cleaner->project, cleaner->map, keyframe, cloud, error);
}

static gboolean add_neighbour(SwCleaner *cleaner, int keyframe, int id, Neighbours *neighbours,
                              GError **error)
{
    const SwMapKeyframe *entries = cleaner->map->keyframes;
    Slot *slot = &cleaner->slots[entries[id].place % KEPT_IMAGES];
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&slot->mutex);
    if (slot->count == 0 || slot->keyframe != id) {
        g_auto(SwCloud) cloud = {0};
        if (!sw_project_load_map_cloud(cleaner->project, cleaner->map, id, &cloud, error))
            return FALSE;
        for (slot_clear(slot); slot->count < sw_sensor_rig_count(&entries[id].keyframe->rig);
             slot->count++)
            slot->images[slot->count] =
                sw_dense_range_image_new(entries[id].keyframe, &cloud, slot->count);
        slot->keyframe = id;
        if (id > keyframe)
            swap_with_shelf(cleaner, id, &cloud);
    }
    SwPose pose =
        sw_pose_between(entries[id].map_from_keyframe, entries[keyframe].map_from_keyframe);
    for (guint i = 0; i < slot->count; i++)
        neighbours->images[neighbours->count++] = sw_dense_range_image_place(slot->images[i], pose);
    if (++neighbours->n_keyframes <= FIRST_KEYFRAMES)
        neighbours->n_first = neighbours->count;
    return TRUE;
}

/* The keyframe so many steps away, or SW_NO_KEYFRAME if the tracker lost its way in between. */
static int find_neighbour(const SwMap *map, int keyframe, int steps)
{
    int neighbour = sw_map_walk(map, keyframe, steps);
    for (int i = MIN(steps, 0); neighbour != SW_NO_KEYFRAME && i < MAX(steps, 0); i++) {
        const GArray *sweeps = map->keyframes[sw_map_walk(map, keyframe, i)].keyframe->sweeps;
        if (g_array_index(sweeps, SwSweep, sweeps->len - 1).health == SW_HEALTH_LOST)
            return SW_NO_KEYFRAME;
    }
    return neighbour;
}

static gboolean gather_neighbours(SwCleaner *cleaner, int keyframe, Neighbours *neighbours,
                                  GError **error)
{
    for (gsize i = 0; i < 2 * G_N_ELEMENTS(distances); i++) {
        int id =
            find_neighbour(cleaner->map, keyframe, i % 2 ? distances[i / 2] : -distances[i / 2]);
        if (id != SW_NO_KEYFRAME && !add_neighbour(cleaner, keyframe, id, neighbours, error))
            return FALSE;
    }
    /* Its own first scan is all that a sensor at rest has, to tell what came by later. */
    return add_neighbour(cleaner, keyframe, keyframe, neighbours, error);
}

/* Points that wait for the rest of the neighbours. */
typedef struct {
    SwVotes votes;
    guint indices[SW_VOTE_BATCH];
    guint count;
} Candidates;

static void judge_candidates(const Neighbours *neighbours, Candidates *candidates, guint8 *moving)
{
    SwVotes *votes = &candidates->votes;
    for (guint i = neighbours->n_first; i < neighbours->count; i++)
        sw_dense_range_image_vote(&neighbours->images[i], votes);

    /* A lone ray may slip through a gap in leaves, so one image is not enough where there are
     * more. Each that saw something at the spot cancels half of one that saw through it. */
    int doubt = neighbours->n_keyframes > 2 ? 2 : 0;
    for (guint i = 0; i < candidates->count; i++)
        moving[candidates->indices[i]] = 2 * votes->seen_through[i] > votes->seen[i] + doubt;
    candidates->count = 0;
}

static void vote_on_batch(const Neighbours *neighbours, const SwCloud *cloud, guint first,
                          Candidates *candidates, guint8 *moving)
{
    guint count = MIN(SW_VOTE_BATCH, cloud->count - first);
    SwVotes batch = {0}, *kept = &candidates->votes;
    memcpy(batch.x, cloud->x + first, count * sizeof(float));
    memcpy(batch.y, cloud->y + first, count * sizeof(float));
    memcpy(batch.z, cloud->z + first, count * sizeof(float));
    memset(moving + first, 0, count);
    for (guint i = 0; i < neighbours->n_first; i++)
        sw_dense_range_image_vote(&neighbours->images[i], &batch);

    for (guint i = 0; i < count; i++) {
        if (batch.seen_through[i] == 0)
            continue;
        guint at = candidates->count++;
        candidates->indices[at] = first + i;
        kept->x[at] = batch.x[i];
        kept->y[at] = batch.y[i];
        kept->z[at] = batch.z[i];
        kept->seen_through[at] = batch.seen_through[i];
        kept->seen[at] = batch.seen[i];
        if (candidates->count == SW_VOTE_BATCH)
            judge_candidates(neighbours, candidates, moving);
    }
}

static gboolean find_moving(SwCleaner *cleaner, int keyframe, const SwCloud *cloud, guint8 *moving,
                            GError **error)
{
    g_auto(Neighbours) neighbours = {0};
    if (cloud->count > 0 && !gather_neighbours(cleaner, keyframe, &neighbours, error))
        return FALSE;
    Candidates candidates = {0};
    for (guint first = 0; first < cloud->count; first += SW_VOTE_BATCH)
        vote_on_batch(&neighbours, cloud, first, &candidates, moving);
    judge_candidates(&neighbours, &candidates, moving);
    return TRUE;
}

/* From a few runs of keyframes, since neighbours share their images. */
static SwRigFilter *learn_rig(SwCleaner *cleaner, int recording, GError **error)
{
    g_autofree int *ids = g_new(int, cleaner->map->n_keyframes);
    guint total = 0;
    for (guint id = 0; id < cleaner->map->n_keyframes; id++) {
        if (cleaner->map->keyframes[id].keyframe->recording == recording)
            ids[total++] = (int)id;
    }
    g_autoptr(SwRigFilter) rig = sw_rig_filter_new();
    g_auto(SwCloud) cloud = {0};
    guint count = MIN(total, RIG_RUNS * RIG_RUN_LENGTH);
    for (guint i = 0; i < count; i++) {
        int id = ids[i + (total - count) * (i / RIG_RUN_LENGTH + 1) / (RIG_RUNS + 1)];
        const SwKeyframe *keyframe = cleaner->map->keyframes[id].keyframe;
        if (!sw_project_load_map_cloud(cleaner->project, cleaner->map, id, &cloud, error))
            return NULL;
        sw_rig_filter_select_near(keyframe, &cloud);
        g_autofree guint8 *moving = g_malloc(cloud.count);
        if (!find_moving(cleaner, id, &cloud, moving, error))
            return NULL;
        sw_rig_filter_observe(rig, keyframe, &cloud, moving);
    }
    sw_rig_filter_settle(rig);
    return g_steal_pointer(&rig);
}

static const SwRigFilter *get_rig(SwCleaner *cleaner, const SwKeyframe *keyframe, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cleaner->rig_mutex);
    SwRigFilter *rig = g_hash_table_lookup(cleaner->rigs, &keyframe->recording);
    if (!rig) {
        rig = learn_rig(cleaner, keyframe->recording, error);
        g_hash_table_insert(cleaner->rigs, (gpointer)&keyframe->recording, rig);
    }
    return rig;
}

gboolean sw_cleaner_judge(SwCleaner *cleaner, int keyframe, const SwCloud *cloud, guint8 *removed,
                          GError **error)
{
    g_assert(keyframe >= 0 && (guint)keyframe < cleaner->map->n_keyframes);
    const SwRigFilter *rig = get_rig(cleaner, cleaner->map->keyframes[keyframe].keyframe, error);
    if (!rig || !find_moving(cleaner, keyframe, cloud, removed, error))
        return FALSE;
    sw_rig_filter_mark(rig, cleaner->map->keyframes[keyframe].keyframe, cloud, removed);
    for (guint i = 0; i < cloud->count; i++)
        removed[i] |= (cloud->ring[i] & SW_RING_SPECK) != 0;
    return TRUE;
}
