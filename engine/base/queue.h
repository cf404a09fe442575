/* A bounded first-in, first-out queue of pointers between threads. */
#pragma once

#include <glib.h>

typedef struct SwQueue SwQueue;

/* `free_item`, if given, releases what is still queued when the queue is freed. */
SwQueue *sw_queue_new(guint capacity, GDestroyNotify free_item);
void sw_queue_free(SwQueue *queue);

/* Waits for room. FALSE if the queue is closed, and the item is then still the caller's. */
gboolean sw_queue_push(SwQueue *queue, gpointer item);

/* Waits for an item. NULL once the queue is closed and empty. */
gpointer sw_queue_pop(SwQueue *queue);

/* Refuses further items and wakes every thread that waits. */
void sw_queue_close(SwQueue *queue);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SwQueue, sw_queue_free)
