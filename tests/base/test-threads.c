#include "base/parallel.h"
#include "base/queue.h"
#include "support/support.h"

#define ITEMS 1000

static int items[ITEMS];

static gpointer produce(gpointer queue)
{
    for (int i = 0; i < ITEMS; i++)
        g_assert_true(sw_queue_push(queue, &items[i]));
    sw_queue_close(queue);
    return NULL;
}

static void test_queue_keeps_order(void)
{
    g_autoptr(SwQueue) queue = sw_queue_new(3, NULL);
    GThread *producer = g_thread_new("producer", produce, queue);
    for (int i = 0; i < ITEMS; i++)
        g_assert_true(sw_queue_pop(queue) == &items[i]);
    g_assert_null(sw_queue_pop(queue));
    g_thread_join(producer);
    g_assert_false(sw_queue_push(queue, items));
}

static void count_visit(guint chunk, gpointer visits)
{
    ((int *)visits)[chunk]++;
}

static void test_each_chunk_runs_once(void)
{
    int visits[ITEMS] = {0};
    for (int threads = 0; threads < 5; threads++)
        sw_parallel_for(threads, ITEMS, count_visit, visits);
    for (int i = 0; i < ITEMS; i++)
        g_assert_cmpint(visits[i], ==, 5);
}

int main(int argc, char **argv)
{
    sw_test_init(&argc, &argv);
    g_test_add_func("/threads/queue", test_queue_keeps_order);
    g_test_add_func("/threads/parallel", test_each_chunk_runs_once);
    return g_test_run();
}
