#include "viewer/loader.h"

#include "output/cleaning/cleaner.h"

#define BATCH_POINTS 1000000
#define MAX_POINTS 1e8 /* 800 MB; a larger map is shown thinned */

typedef struct {
    SwMap *map;
    GArray *wanted; /* keyframe ids */
    gboolean judges;
    GPtrArray *tiles;
    GError *error; /* the first */
} Batch;

static void batch_free(gpointer data)
{
    Batch *batch = data;
    sw_map_unref(batch->map);
    g_array_unref(batch->wanted);
    g_ptr_array_unref(batch->tiles);
    g_clear_error(&batch->error);
    g_free(batch);
}

static SwTile *load_tile(Batch *batch, SwProject *project, SwCleaner *cleaner, int id,
                         SwCloud *cloud)
{
    GError **error = batch->error ? NULL : &batch->error;
    if (cleaner ? !sw_cleaner_load_cloud(cleaner, id, cloud, error)
                : !sw_project_load_map_cloud(project, batch->map, id, cloud, error))
        cloud->count = 0;
    g_autofree guint8 *removed = cleaner ? g_malloc(cloud->count) : NULL;
    if (removed && !sw_cleaner_judge(cleaner, id, cloud, removed, error))
        g_clear_pointer(&removed, g_free);
    SwTile *tile = sw_tile_new(id, cloud, removed, batch->map->keyframes[id].keyframe->voxel,
                               fmin(1, MAX_POINTS / batch->map->n_points));
    tile->is_judged = cleaner != NULL;
    return tile;
}

static void load_in_thread(GTask *task, gpointer mapper, gpointer data, GCancellable *cancellable)
{
    Batch *batch = data;
    SwProject *project = sw_mapper_get_project(mapper);
    g_autoptr(SwCleaner) cleaner = batch->judges ? sw_cleaner_new(project, batch->map) : NULL;
    g_auto(SwCloud) cloud = {0};
    for (guint i = 0; i < batch->wanted->len && !g_cancellable_is_cancelled(cancellable); i++) {
        int id = g_array_index(batch->wanted, int, i);
        g_ptr_array_add(batch->tiles, load_tile(batch, project, cleaner, id, &cloud));
    }
    g_task_return_boolean(task, TRUE);
}

static void choose_missing(const SwMap *map, const SwScene *scene, GArray *wanted)
{
    guint64 missing_points = 0;
    for (guint i = 0; i < scene->count; i++)
        missing_points += scene->keyframes[i].tile ? 0 : map->keyframes[i].n_points;
    guint stride = missing_points / BATCH_POINTS + 1, missing = 0;
    for (int i = 0; i < (int)scene->count; i++) {
        if (!scene->keyframes[i].tile && missing++ % stride == 0)
            g_array_append_val(wanted, i);
    }
}

/* In their order, in which the cleaner is quickest. */
static void choose_outdated(const SwMap *map, const SwScene *scene, gboolean judges, GArray *wanted)
{
    guint64 points = 0;
    for (int i = 0; i < (int)scene->count && points < BATCH_POINTS; i++) {
        const SwTile *tile = scene->keyframes[i].tile;
        if (tile->is_stale || (judges && !tile->is_judged)) {
            g_array_append_val(wanted, i);
            points += map->keyframes[i].n_points;
        }
    }
}

gboolean sw_load_tiles_async(SwMapper *mapper, SwMap *map, const SwScene *scene, gboolean judges,
                             GCancellable *cancellable, GAsyncReadyCallback callback, gpointer data)
{
    g_autoptr(GArray) wanted = g_array_new(FALSE, FALSE, sizeof(int));
    choose_missing(map, scene, wanted);
    judges = judges && wanted->len == 0;
    if (wanted->len == 0)
        choose_outdated(map, scene, judges, wanted);
    if (wanted->len == 0)
        return FALSE;
    Batch *batch = g_new(Batch, 1);
    *batch = (Batch){sw_map_ref(map), g_steal_pointer(&wanted), judges,
                     g_ptr_array_new_with_free_func((GDestroyNotify)sw_tile_free)};
    g_autoptr(GTask) task = g_task_new(mapper, cancellable, callback, data);
    g_task_set_task_data(task, batch, batch_free);
    g_task_run_in_thread(task, load_in_thread);
    return TRUE;
}

gboolean sw_load_tiles_finish(GAsyncResult *result, SwScene *scene, GError **error)
{
    if (!g_task_propagate_boolean(G_TASK(result), error))
        return FALSE;
    Batch *batch = g_task_get_task_data(G_TASK(result));
    for (guint i = 0; i < batch->tiles->len; i++)
        sw_scene_take_tile(scene, g_steal_pointer(&batch->tiles->pdata[i]));
    if (!batch->error)
        return TRUE;
    g_propagate_error(error, g_steal_pointer(&batch->error));
    return FALSE;
}
