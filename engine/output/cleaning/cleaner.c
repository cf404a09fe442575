#include "output/cleaning/cleaner.h"

#include "output/cleaning/rig-filter.h"
#include "output/cleaning/witness.h"

#define KEPT_WITNESSES 64
#define KEPT_CLOUDS 20 /* as far as the farthest witness, from any of an export's threads */
#define RIG_RUNS 3
#define RIG_RUN_LENGTH 10

/* How many keyframes away the witnesses are, each way. A later visit to the same place is never
 * asked: if its loop were not closed, it would see through every wall. */
static const int distances[] = {2, 4, 8, 1, 3, 6, 11};
#define MAX_WITNESSES ((2 * G_N_ELEMENTS(distances) + 1) * SW_MAX_SENSORS)

/* Only these first keyframes hear every point. The rest hear those that one of them saw through. */
#define FIRST_KEYFRAMES 6

typedef struct {
    GMutex mutex;
    int keyframe;
    SwWitness *witnesses[SW_MAX_SENSORS];
    guint count;
} Seat;

static void vacate(Seat *seat)
{
    while (seat->count > 0)
        sw_witness_unref(seat->witnesses[--seat->count]);
}

/* A cloud that was unpacked for its witness, and whose own turn is soon to come. */
typedef struct {
    int keyframe;
    SwCloud cloud; /* empty once taken */
} Shelf;

struct SwCleaner {
    SwProject *project;
    SwMap *map;
    Seat seats[KEPT_WITNESSES]; /* by the remainder of the keyframe's id */
    GMutex shelf_mutex;
    Shelf shelves[KEPT_CLOUDS]; /* likewise */
    GMutex rig_mutex;
    SwRigFilter *rig; /* learnt at the first need */
};

/* The witnesses for one keyframe. */
typedef struct {
    SwStand stands[MAX_WITNESSES];
    guint count, n_first, n_keyframes;
} Panel;

static void panel_clear(Panel *panel)
{
    for (guint i = 0; i < panel->count; i++)
        sw_witness_unref(panel->stands[i].witness);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Panel, panel_clear)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwRigFilter, sw_rig_filter_free)

SwCleaner *sw_cleaner_new(SwProject *project, SwMap *map)
{
    SwCleaner *cleaner = g_new0(SwCleaner, 1);
    cleaner->project = project;
    cleaner->map = sw_map_ref(map);
    g_mutex_init(&cleaner->shelf_mutex);
    g_mutex_init(&cleaner->rig_mutex);
    for (int i = 0; i < KEPT_WITNESSES; i++)
        g_mutex_init(&cleaner->seats[i].mutex);
    return cleaner;
}

void sw_cleaner_free(SwCleaner *cleaner)
{
    if (!cleaner)
        return;
    for (int i = 0; i < KEPT_WITNESSES; i++) {
        vacate(&cleaner->seats[i]);
        g_mutex_clear(&cleaner->seats[i].mutex);
    }
    for (int i = 0; i < KEPT_CLOUDS; i++)
        sw_cloud_clear(&cleaner->shelves[i].cloud);
    g_mutex_clear(&cleaner->shelf_mutex);
    g_mutex_clear(&cleaner->rig_mutex);
    sw_rig_filter_free(cleaner->rig);
    sw_map_unref(cleaner->map);
    g_free(cleaner);
}

/* Puts `cloud` on the keyframe's shelf, and gives what lay there. TRUE if that is the keyframe's.
 */
static gboolean swap_with_shelf(SwCleaner *cleaner, int keyframe, SwCloud *cloud)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cleaner->shelf_mutex);
    Shelf *shelf = &cleaner->shelves[keyframe % KEPT_CLOUDS], before = *shelf;
    *shelf = (Shelf){keyframe, *cloud};
    *cloud = before.cloud;
    return before.keyframe == keyframe && cloud->count > 0;
}

gboolean sw_cleaner_load_cloud(SwCleaner *cleaner, int keyframe, SwCloud *cloud, GError **error)
{
    cloud->count = 0;
    return swap_with_shelf(cleaner, keyframe, cloud) ||
           sw_project_load_cloud(cleaner->project, keyframe, cloud, error);
}

static gboolean call_witness(SwCleaner *cleaner, int keyframe, int id, Panel *panel, GError **error)
{
    const SwMapKeyframe *entries = cleaner->map->keyframes;
    Seat *seat = &cleaner->seats[id % KEPT_WITNESSES];
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&seat->mutex);
    if (seat->count == 0 || seat->keyframe != id) {
        g_auto(SwCloud) cloud = {0};
        if (!sw_project_load_cloud(cleaner->project, id, &cloud, error))
            return FALSE;
        for (vacate(seat); seat->count < sw_sensor_rig_count(&entries[id].keyframe->rig);
             seat->count++)
            seat->witnesses[seat->count] =
                sw_witness_new(entries[id].keyframe, &cloud, seat->count);
        seat->keyframe = id;
        if (id > keyframe)
            swap_with_shelf(cleaner, id, &cloud);
    }
    SwPose pose =
        sw_pose_between(entries[id].map_from_keyframe, entries[keyframe].map_from_keyframe);
    for (guint i = 0; i < seat->count; i++)
        panel->stands[panel->count++] = sw_witness_take_stand(seat->witnesses[i], pose);
    if (++panel->n_keyframes <= FIRST_KEYFRAMES)
        panel->n_first = panel->count;
    return TRUE;
}

/* Whether both keyframes exist, and the tracker never lost its way between them. */
static gboolean are_joined(const SwMap *map, int a, int b)
{
    if (MIN(a, b) < 0 || MAX(a, b) >= (int)map->n_keyframes)
        return FALSE;
    for (int id = MIN(a, b); id < MAX(a, b); id++) {
        const GArray *sweeps = map->keyframes[id].keyframe->sweeps;
        if (sweeps->len > 0 &&
            g_array_index(sweeps, SwSweep, sweeps->len - 1).health == SW_HEALTH_LOST)
            return FALSE;
    }
    return TRUE;
}

static gboolean gather_panel(SwCleaner *cleaner, int keyframe, Panel *panel, GError **error)
{
    for (gsize i = 0; i < 2 * G_N_ELEMENTS(distances); i++) {
        int id = keyframe + (i % 2 ? distances[i / 2] : -distances[i / 2]);
        if (are_joined(cleaner->map, keyframe, id) &&
            !call_witness(cleaner, keyframe, id, panel, error))
            return FALSE;
    }
    /* Its own first scan is all that a sensor at rest has, to tell what came by later. */
    return call_witness(cleaner, keyframe, keyframe, panel, error);
}

/* Points that wait for the rest of the panel. */
typedef struct {
    SwTestimony testimony;
    guint indices[SW_WITNESS_BATCH];
    guint count;
} Suspects;

static void judge_suspects(const Panel *panel, Suspects *suspects, guint8 *moving)
{
    SwTestimony *testimony = &suspects->testimony;
    for (guint i = panel->n_first; i < panel->count; i++)
        sw_witness_testify(&panel->stands[i], testimony);

    /* A lone ray may slip through a gap in leaves, so one witness is not enough where there are
     * more. Each that saw something at the spot cancels half of one that saw through it. */
    int doubt = panel->n_keyframes > 2 ? 2 : 0;
    for (guint i = 0; i < suspects->count; i++)
        moving[suspects->indices[i]] = 2 * testimony->seen_through[i] > testimony->seen[i] + doubt;
    suspects->count = 0;
}

static void hear_batch(const Panel *panel, const SwCloud *cloud, guint first, Suspects *suspects,
                       guint8 *moving)
{
    guint count = MIN(SW_WITNESS_BATCH, cloud->count - first);
    SwTestimony heard = {0}, *kept = &suspects->testimony;
    memcpy(heard.x, cloud->x + first, count * sizeof(float));
    memcpy(heard.y, cloud->y + first, count * sizeof(float));
    memcpy(heard.z, cloud->z + first, count * sizeof(float));
    memset(moving + first, 0, count);
    for (guint i = 0; i < panel->n_first; i++)
        sw_witness_testify(&panel->stands[i], &heard);

    for (guint i = 0; i < count; i++) {
        if (heard.seen_through[i] == 0)
            continue;
        guint at = suspects->count++;
        suspects->indices[at] = first + i;
        kept->x[at] = heard.x[i];
        kept->y[at] = heard.y[i];
        kept->z[at] = heard.z[i];
        kept->seen_through[at] = heard.seen_through[i];
        kept->seen[at] = heard.seen[i];
        if (suspects->count == SW_WITNESS_BATCH)
            judge_suspects(panel, suspects, moving);
    }
}

static gboolean find_moving(SwCleaner *cleaner, int keyframe, const SwCloud *cloud, guint8 *moving,
                            GError **error)
{
    g_auto(Panel) panel = {0};
    if (cloud->count > 0 && !gather_panel(cleaner, keyframe, &panel, error))
        return FALSE;
    Suspects suspects = {0};
    for (guint first = 0; first < cloud->count; first += SW_WITNESS_BATCH)
        hear_batch(&panel, cloud, first, &suspects, moving);
    judge_suspects(&panel, &suspects, moving);
    return TRUE;
}

/* From a few runs of keyframes, since neighbours share their witnesses. */
static SwRigFilter *learn_rig(SwCleaner *cleaner, GError **error)
{
    g_autoptr(SwRigFilter) rig = sw_rig_filter_new();
    g_auto(SwCloud) cloud = {0};
    guint total = cleaner->map->n_keyframes, count = MIN(total, RIG_RUNS * RIG_RUN_LENGTH);
    for (guint i = 0; i < count; i++) {
        int id = (int)(i + (total - count) * (i / RIG_RUN_LENGTH + 1) / (RIG_RUNS + 1));
        const SwKeyframe *keyframe = cleaner->map->keyframes[id].keyframe;
        if (!sw_project_load_cloud(cleaner->project, id, &cloud, error))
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

static const SwRigFilter *get_rig(SwCleaner *cleaner, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cleaner->rig_mutex);
    if (!cleaner->rig)
        cleaner->rig = learn_rig(cleaner, error);
    return cleaner->rig;
}

gboolean sw_cleaner_judge(SwCleaner *cleaner, int keyframe, const SwCloud *cloud, guint8 *removed,
                          GError **error)
{
    g_assert(keyframe >= 0 && (guint)keyframe < cleaner->map->n_keyframes);
    const SwRigFilter *rig = get_rig(cleaner, error);
    if (!rig || !find_moving(cleaner, keyframe, cloud, removed, error))
        return FALSE;
    sw_rig_filter_mark(rig, cleaner->map->keyframes[keyframe].keyframe, cloud, removed);
    for (guint i = 0; i < cloud->count; i++)
        removed[i] |= (cloud->ring[i] & SW_RING_SPECK) != 0;
    return TRUE;
}
