#include "viewer/loader.h"

#define BATCH_POINTS 1000000

typedef struct {
    SwMap *map;
    GArray *wanted; /* keyframe ids */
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

static void load_in_thread(GTask *task, gpointer mapper, gpointer data, GCancellable *cancellable)
{
    Batch *batch = data;
    g_auto(SwCloud) cloud = {0};
    for (guint i = 0; i < batch->wanted->len && !g_cancellable_is_cancelled(cancellable); i++) {
        int id = g_array_index(batch->wanted, int, i);
        const SwMapKeyframe *keyframe = &batch->map->keyframes[id];
        if (!sw_project_load_cloud(sw_mapper_get_project(mapper), id, &cloud,
                                   batch->error ? NULL : &batch->error))
            cloud.count = 0;
        SwPose pose = sw_pose_compose(batch->map->world_from_map, keyframe->map_from_keyframe);
        g_ptr_array_add(batch->tiles,
                        sw_tile_new(id, &cloud, keyframe->keyframe->voxel, pose.rotation));
    }
    g_task_return_boolean(task, TRUE);
}

static GArray *choose_keyframes(const SwMap *map, const SwScene *scene)
{
    guint64 missing_points = 0;
    for (guint i = 0; i < scene->count; i++)
        missing_points += scene->keyframes[i].tile ? 0 : map->keyframes[i].n_points;

    GArray *wanted = g_array_new(FALSE, FALSE, sizeof(int));
    guint stride = missing_points / BATCH_POINTS + 1, missing = 0;
    for (int i = 0; i < (int)scene->count; i++) {
        if (!scene->keyframes[i].tile && missing++ % stride == 0)
            g_array_append_val(wanted, i);
    }
    return wanted;
}

gboolean sw_load_tiles_async(SwMapper *mapper, SwMap *map, const SwScene *scene,
                             GCancellable *cancellable, GAsyncReadyCallback callback, gpointer data)
{
    g_autoptr(GArray) wanted = choose_keyframes(map, scene);
    if (wanted->len == 0)
        return FALSE;
    Batch *batch = g_new(Batch, 1);
    *batch = (Batch){sw_map_ref(map), g_steal_pointer(&wanted),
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
    for (guint i = 0; i < batch->tiles->len; i++) {
        SwTile *tile = g_steal_pointer(&batch->tiles->pdata[i]);
        scene->keyframes[tile->keyframe].tile = tile;
    }
    if (!batch->error)
        return TRUE;
    g_propagate_error(error, g_steal_pointer(&batch->error));
    return FALSE;
}
