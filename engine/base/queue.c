#include "base/queue.h"

struct SwQueue {
    GMutex mutex;
    GCond changed;
    GDestroyNotify free_item;
    gboolean closed;
    guint first, count, capacity;
    gpointer items[];
};

SwQueue *sw_queue_new(guint capacity, GDestroyNotify free_item)
{
    SwQueue *queue = g_malloc0(sizeof(SwQueue) + capacity * sizeof(gpointer));
    g_mutex_init(&queue->mutex);
    g_cond_init(&queue->changed);
    queue->free_item = free_item;
    queue->capacity = capacity;
    return queue;
}

void sw_queue_free(SwQueue *queue)
{
    if (!queue)
        return;
    for (guint i = 0; queue->free_item && i < queue->count; i++)
        queue->free_item(queue->items[(queue->first + i) % queue->capacity]);
    g_mutex_clear(&queue->mutex);
    g_cond_clear(&queue->changed);
    g_free(queue);
}

gboolean sw_queue_push(SwQueue *queue, gpointer item)
{
    g_mutex_lock(&queue->mutex);
    while (queue->count == queue->capacity && !queue->closed)
        g_cond_wait(&queue->changed, &queue->mutex);
    gboolean taken = !queue->closed;
    if (taken)
        queue->items[(queue->first + queue->count++) % queue->capacity] = item;
    g_cond_broadcast(&queue->changed);
    g_mutex_unlock(&queue->mutex);
    return taken;
}

gpointer sw_queue_pop(SwQueue *queue)
{
    gpointer item = NULL;
    g_mutex_lock(&queue->mutex);
    while (queue->count == 0 && !queue->closed)
        g_cond_wait(&queue->changed, &queue->mutex);
    if (queue->count > 0) {
        item = queue->items[queue->first];
        queue->first = (queue->first + 1) % queue->capacity;
        queue->count--;
    }
    g_cond_broadcast(&queue->changed);
    g_mutex_unlock(&queue->mutex);
    return item;
}

void sw_queue_close(SwQueue *queue)
{
    g_mutex_lock(&queue->mutex);
    queue->closed = TRUE;
    g_cond_broadcast(&queue->changed);
    g_mutex_unlock(&queue->mutex);
}
